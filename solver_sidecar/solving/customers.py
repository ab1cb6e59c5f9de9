"""How customers are assumed to order. Bid prices and network plans must agree on it."""

from collections.abc import Sequence

EARLY_ORDER_MULTIPLE = 2.0
"""Orders beyond this multiple of those expected by now were placed early, so consume a forecast."""
MAX_WHOLE_LINES = 6
"""Order lines of a class in a period. With more, they are so small that they count as divisible."""
MAX_OCCURRENCE_SHARE = 0.75
"""The most of demand's variance that comes from whether lines occur, rather than their sizes."""


def by_age(values: Sequence[float], age: int) -> float:
    """A class's price or acceptance. The last value holds for all greater ages."""
    return values[min(age, len(values) - 1)]
