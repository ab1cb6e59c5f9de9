"""Confidence intervals, for the checkers that value a plan on a sample."""

import math

import numpy as np

Z_95 = 1.959964  # The normal quantile of a two-sided 95% interval.


def mean_interval(values: np.ndarray) -> list[float]:
    mean, error = float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values))
    return [mean - Z_95 * error, mean + Z_95 * error]


def share_interval(share: np.ndarray, runs: np.ndarray | int, errors: float = Z_95) -> np.ndarray:
    """The Wilson score interval, which keeps its coverage near 0 and 1."""
    weight = errors**2 / runs
    half = np.sqrt(weight * share * (1 - share) + weight**2 / 4)
    low, high = (share + weight / 2 + np.array([-half, half])) / (1 + weight)
    return np.array([np.clip(low, 0, share), np.clip(high, share, 1)])
