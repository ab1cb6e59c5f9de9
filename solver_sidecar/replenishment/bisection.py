"""Bisection: from a monotone test and a bracket, the lowest amount that passes the test."""

import math
from collections.abc import Callable

PRECISION = 2e-4


def lowest(
    meets: Callable[[float], bool],
    lower: float,
    upper: float,
    *,
    integer: bool,
    precision: float = PRECISION,
) -> float:
    """`upper` meets the target and `lower` does not. With a negative `lower`, zero is tried too."""
    tolerance = max(precision * upper, 1 if integer else 1e-9)
    if lower < 0 and meets(0.0):
        return 0.0
    lower = max(lower, 0.0)
    while upper - lower > tolerance:
        middle = (lower + upper) / 2
        middle = float(math.ceil(middle)) if integer else middle
        if middle >= upper:
            break
        lower, upper = (lower, middle) if meets(middle) else (middle, upper)
    return upper
