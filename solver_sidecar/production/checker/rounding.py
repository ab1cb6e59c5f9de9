"""The checker's tolerances for rounding errors."""

from solver_sidecar.formats.schema import ZERO_TOLERANCE


def exceeds(value: float, limit: float) -> bool:
    return value > limit + 10 * ZERO_TOLERANCE + 1e-9 * abs(limit)


def remainder(quantity: float, taken: float) -> float:
    """What is left, ignoring the last digits of a very large quantity."""
    return quantity - taken if quantity - taken > 1e-12 * quantity else 0


def zero_if_negligible(quantity: float) -> float:
    return quantity if quantity >= ZERO_TOLERANCE else 0
