"""Monte Carlo sampling: from a demand distribution, demand by period and replication."""

import hashlib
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


def draw(demand: Demand, replications: int, rng: np.random.Generator) -> FloatArray:
    if demand.correlation or demand.skew:
        return _draw_jointly(demand, replications, rng)
    sample = np.empty((len(demand.mean), replications))
    for row, mean, variance in zip(sample, demand.mean, demand.variance, strict=True):
        row[:] = _draw_period(demand.distribution, mean, variance, replications, rng)
    return sample


def _draw_jointly(demand: Demand, replications: int, rng: np.random.Generator) -> FloatArray:
    """Whole numbers are Poisson around a rate, and it is the rate that is skewed and correlated."""
    sample = normal_scores((len(demand.mean), replications), demand.correlation, rng)
    for row, mean, variance in zip(sample, demand.mean, demand.variance, strict=True):
        if demand.is_integer:
            rate = shifted_gamma(row, mean, (variance - mean) ** 0.5, demand.skew)
            row[:] = rng.poisson(np.minimum(rate, MAX_POISSON_RATE))
        elif demand.distribution == "normal" and not demand.skew:
            row[:] = np.maximum(mean + variance**0.5 * row, 0)
        else:
            row[:] = shifted_gamma(row, mean, variance**0.5, demand.skew)
    return sample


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
