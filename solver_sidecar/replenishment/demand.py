"""Draws the demand that a request describes."""

import hashlib
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.replenishment.schema import Demand, Product

Array = NDArray[np.float64]

HIGHEST_RATE = 1e15
"""NumPy refuses a Poisson rate near the largest integer."""


class Purpose(IntEnum):
    TUNING = 0
    CHECKING = 1


def stream(product: Product, seed: int, purpose: Purpose) -> np.random.Generator:
    """A product's own random numbers, whichever others are planned with it."""
    name = hashlib.sha256(product.id.encode(errors="backslashreplace")).digest()
    return np.random.default_rng([seed, purpose, int.from_bytes(name[:8])])


def draw(demand: Demand, runs: int, random: np.random.Generator) -> Array:
    """Demand by period and run."""
    sample = np.empty((len(demand.mean), runs))
    for row, mean, variance in zip(sample, demand.mean, demand.variance, strict=True):
        row[:] = _draw_period(demand.distribution, mean, variance, runs, random)
    return sample


def _draw_period(
    law: str, mean: float, variance: float, runs: int, random: np.random.Generator
) -> NDArray[np.number] | float:
    if law == "normal":
        return np.maximum(random.normal(mean, variance**0.5, runs), 0)
    if mean < ZERO_TOLERANCE:
        return 0.0
    if law == "gamma":
        return _gamma(mean, variance, runs, random)
    # A negative binomial is a Poisson whose rate is gamma, with the variance beyond the mean.
    rate = _gamma(mean, variance - mean, runs, random)
    return random.poisson(np.minimum(rate, HIGHEST_RATE), runs)


def _gamma(mean: float, variance: float, runs: int, random: np.random.Generator) -> Array | float:
    if variance < ZERO_TOLERANCE**2:
        return mean
    return random.gamma(mean**2 / variance, variance / mean, runs)
