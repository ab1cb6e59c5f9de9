"""Monte Carlo sampling: from a demand distribution, demand by period and replication."""

import hashlib
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.replenishment.schema import Demand, Product
from solver_sidecar.solving.arrays import FloatArray

MAX_POISSON_RATE = 1e15  # NumPy refuses a Poisson rate near the largest integer.


class Purpose(IntEnum):
    TUNING = 0
    CHECKING = 1


def stream(product: Product, seed: int, purpose: Purpose) -> np.random.Generator:
    """A product's own random numbers, whichever others are planned with it."""
    name = hashlib.sha256(product.id.encode(errors="backslashreplace")).digest()
    return np.random.default_rng([seed, purpose, int.from_bytes(name[:8])])


def draw(demand: Demand, replications: int, rng: np.random.Generator) -> FloatArray:
    sample = np.empty((len(demand.mean), replications))
    for row, mean, variance in zip(sample, demand.mean, demand.variance, strict=True):
        row[:] = _draw_period(demand.distribution, mean, variance, replications, rng)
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
