"""Monte Carlo sampling: from a demand distribution, demand by period and replication."""

import hashlib
import math
from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.replenishment.schema import Demand, Product
from solver_sidecar.solving.arrays import FloatArray
from solver_sidecar.solving.sampling import normal_scores, shifted_gamma

MAX_POISSON_RATE = 1e15  # NumPy refuses a Poisson rate near the largest integer.


class Purpose(IntEnum):
    TUNING = 0
    CHECKING = 1


def stream(product: Product, seed: int, purpose: Purpose) -> np.random.Generator:
    """A product's own random numbers, whichever others are planned with it."""
    name = hashlib.sha256(product.id.encode(errors="backslashreplace")).digest()
    return np.random.default_rng([seed, purpose, int.from_bytes(name[:8])])


def total_sd(variances: Sequence[float], correlation: float) -> float:
    """The standard deviation of the sum of consecutive periods."""
    covariance = earlier = 0.0
    for sd in map(math.sqrt, variances if correlation else ()):
        covariance += sd * earlier
        earlier = correlation * (earlier + sd)
    return math.sqrt(sum(variances) + 2 * covariance)


def tail_effect(design_effect: FloatArray, skew: float) -> FloatArray:
    """How much a long tail inflates the variance of a fill rate, beyond Kish's design effect.

    Its shortages are rare and large: about sd × skew / 2 each, for a design effect of skew × cv.
    """
    variation = np.sqrt(np.maximum(design_effect - 1, 0))
    return np.maximum(skew * variation / design_effect, 1)


def draw(demand: Demand, replications: int, rng: np.random.Generator) -> FloatArray:
    if demand.correlation or demand.skew:
        return _draw_jointly(demand, replications, rng)
    sample = np.empty((len(demand.mean), replications))
    for row, mean, variance in zip(sample, demand.mean, demand.variance, strict=True):
        row[:] = _draw_period(demand.distribution, mean, variance, replications, rng)
    return sample


def _draw_jointly(demand: Demand, replications: int, rng: np.random.Generator) -> FloatArray:
    sample = normal_scores((len(demand.mean), replications), demand.correlation, rng)
    for row, mean, variance in zip(sample, demand.mean, demand.variance, strict=True):
        if demand.is_integer:
            # Iman and Conover's method: independent draws, put in the order of the scores.
            row[row.argsort()] = np.sort(_counts(mean, variance, demand.skew, replications, rng))
        elif demand.is_normal:
            row[:] = np.maximum(mean + variance**0.5 * row, 0)
        else:
            row[:] = shifted_gamma(row, mean, variance**0.5, demand.skew)
    return sample


def _counts(
    mean: float, variance: float, skew: float, size: int, rng: np.random.Generator
) -> NDArray[np.number]:
    """Poisson around a rate, which has the variance and the third moment that Poisson lacks."""
    sd, third_moment = (variance - mean) ** 0.5, skew * variance**1.5 - 3 * variance + 2 * mean
    rate_skew = third_moment / max(sd, ZERO_TOLERANCE) ** 3
    rate = shifted_gamma(rng.standard_normal(size), mean, sd, rate_skew)
    return rng.poisson(np.minimum(rate, MAX_POISSON_RATE))


def _draw_period(
    distribution: str, mean: float, variance: float, size: int, rng: np.random.Generator
) -> NDArray[np.number] | float:
    if distribution == "normal":
        return np.maximum(rng.normal(mean, variance**0.5, size), 0)
    if mean < ZERO_TOLERANCE:
        return 0.0
    if distribution == "gamma":
        return _gamma(mean, variance, size, rng)
    # A negative binomial is a Poisson whose rate is gamma, with the variance beyond the mean.
    rate = _gamma(mean, variance - mean, size, rng)
    return rng.poisson(np.minimum(rate, MAX_POISSON_RATE), size)


def _gamma(mean: float, variance: float, size: int, rng: np.random.Generator) -> FloatArray | float:
    if variance < ZERO_TOLERANCE**2:
        return mean
    return rng.gamma(mean**2 / variance, variance / mean, size)
