"""Samples demand that is skewed, and correlated from one period to the next.

A Gaussian copula joins the periods: standard normal scores follow an AR(1) process, and each
period's quantile function turns its scores into quantities.
"""

from functools import lru_cache

import numpy as np
from scipy.special import gammaincinv, ndtr

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.solving.arrays import FloatArray

SCORES = np.linspace(-5, 5, 201)  # At which quantiles are worked out; the rest is interpolated.
MIN_SKEW, MAX_SKEW = 0.001, 40


def normal_scores(
    shape: tuple[int, ...], correlation: float, rng: np.random.Generator
) -> FloatArray:
    """The first axis is that of the periods."""
    scores = rng.standard_normal(shape)
    correlate(scores, correlation)
    return scores


def correlate(scores: FloatArray, correlation: float) -> None:
    """Turn independent scores into an AR(1) process along their first axis, in place."""
    for period in range(1, len(scores)):
        scores[period] *= (1 - correlation**2) ** 0.5
        scores[period] += correlation * scores[period - 1]


def shifted_gamma(scores: FloatArray, mean: float, sd: float, skew: float = 0) -> FloatArray:
    """Pearson type III. A skew below the plain gamma's, which would go below zero, is raised."""
    if min(mean, sd) < ZERO_TOLERANCE:
        return np.full(scores.shape, mean)
    table = _standard_quantiles(round(min(max(skew, 2 * sd / mean, MIN_SKEW), MAX_SKEW), 3))
    # Faster than `np.interp`, which searches for each score.
    place = (scores.clip(SCORES[0], SCORES[-1] - 1e-9) - SCORES[0]) / (SCORES[1] - SCORES[0])
    below = place.astype(np.intp)
    standard = table[below] + (place - below) * np.diff(table)[below]
    return np.maximum(mean + sd * standard, 0)


@lru_cache(4096)
def _standard_quantiles(skew: float) -> FloatArray:
    shape = 4 / skew**2
    return (gammaincinv(shape, ndtr(SCORES)) - shape) / shape**0.5
