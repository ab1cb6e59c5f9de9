"""Tells a corrected typo from a quantity that was really cut."""

import math
from datetime import timedelta

TYPO_WINDOW = timedelta(minutes=15)  # A later correction counts as a cut.


def is_typo(typed: float, meant: float) -> bool:
    """Whether `typed` has zeros too many, a lost decimal point, or a digit struck twice."""
    if not 0 < meant < typed:
        return False
    if math.isclose(typed, meant * 10 ** round(math.log10(typed / meant))):
        return True
    long, short = f"{typed:.12g}", f"{meant:.12g}"
    return any(long == short[: at + 1] + short[at:] for at in range(len(short)))
