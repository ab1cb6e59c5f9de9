"""Learns a subtype's share from past gradings, and the safe share that can be promised.

In: what each grading yielded. Out: the mean share, its spread, and a lower prediction bound.

The bound is an order statistic, which holds whatever the distribution, as soon as there are enough
gradings for one: nine for 90%. Until then it is Student's bound for one more observation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import fmean, median, stdev

from .sublot import TOLERANCE

HISTORY = 50  # The latest gradings, so that the shares follow the season.
USUAL_CONFIDENCE = 0.9
CUT_SHORT = 0.75  # Of the expected yield. Less than that is a part delivery, not grading loss.
MIN_DEGREES = 2  # Of freedom. With fewer, the variance is pooled with the assumed one.
ASSUMED_SPREAD = 0.1  # Times the root of share × (1 − share): 5 points on a share of a half.


@dataclass(frozen=True)
class Estimate:
    """One subtype's share in each of at least one grading, and its share of them all together."""

    shares: Sequence[float]
    mean: float

    @classmethod
    def of(cls, gradings: Sequence[tuple[float, float]]) -> "Estimate":
        """Each grading is the subtype's quantity and the `base` that it is a share of."""
        total, graded = map(sum, zip(*gradings, strict=True))
        return cls([quantity / whole for quantity, whole in gradings], total / graded)

    @property
    def spread(self) -> float:
        return stdev(self.shares) if len(self.shares) > 1 else 0.0

    def safe_share(self, confidence: float) -> float:
        """The share that the next grading reaches with that probability, of a half or more."""
        ranked, count = sorted(self.shares), len(self.shares)
        rank, part = divmod(round((count + 1) * (1 - confidence), 9), 1)
        if rank:
            below, above = ranked[int(rank) - 1], ranked[min(int(rank), count - 1)]
            return min(below + part * (above - below), self.mean)
        centre, degrees = fmean(ranked), max(count - 1, MIN_DEGREES)
        squares = (count - 1) * self.spread**2
        squares += (degrees - count + 1) * ASSUMED_SPREAD**2 * centre * (1 - centre)
        error = math.sqrt(max(squares, 0.0) / degrees * (1 + 1 / count))
        return max(min(centre - student_quantile(confidence, degrees) * error, ranked[0]), 0.0)

    def margin(self, share: float, usual: float, confidence: float) -> float:
        """By how much an order's `share` is lowered for promising. `usual` is the product's.

        Any share between the usual and the learnt one is lowered to the safe share. One outside
        them tells of a better or worse harvest, and is lowered in proportion to the nearer of them.
        """
        if share > 1 - TOLERANCE:  # An order for one subtype is not graded.
            return 0.0
        nearest = median([share, usual, self.mean])
        return share * max(1 - self.safe_share(confidence) / nearest, 0.0) if nearest else share


def base(came: float, ordered: float, expected_yield: float, *, is_part: bool) -> float:
    """The quantity of which a grading's lots are shares.

    What a closed order did not bring is grading loss. A part delivery cannot show its loss, so it
    is taken to have had the expected yield.
    """
    if is_part or came < CUT_SHORT * expected_yield * ordered:
        return came / expected_yield
    return max(came, ordered)


def rounded(shares: Sequence[float], room: float) -> list[float]:
    """In tenths of a percent, and together no more than `room`."""
    scale = min(room / (sum(shares) or 1), 1.0)
    parts, total, given = [], 0.0, 0
    for share in shares:
        total += share * scale
        reached = min(round(total * 1000), math.floor(room * 1000 + TOLERANCE))
        parts.append((reached - given) / 1000)
        given = reached
    return parts


@lru_cache(maxsize=256)
def student_quantile(probability: float, degrees: int) -> float:
    """By bisection on θ, where t = √degrees × tan θ. Odoo has no SciPy."""
    low, high = 0.0, math.pi / 2
    for _step in range(40):
        angle = (low + high) / 2
        within = _cosine_integral(angle, degrees - 1) / _cosine_integral(math.pi / 2, degrees - 1)
        low, high = (angle, high) if within < 2 * probability - 1 else (low, angle)
    return math.sqrt(degrees) * math.tan(low)


def _cosine_integral(angle: float, power: int) -> float:
    """Of cos θ to that power, from 0 to the angle, by the reduction formula."""
    if power < 2:
        return math.sin(angle) if power else angle
    rest = (power - 1) * _cosine_integral(angle, power - 2)
    return (math.cos(angle) ** (power - 1) * math.sin(angle) + rest) / power
