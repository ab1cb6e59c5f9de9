"""Exponential smoothing, simple or with a damped trend, chosen by penalised likelihood.

In: sales with the weekday pattern taken out. Out: their level. See docs/models/forecast.md.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.solving.arrays import FloatArray


@dataclass(frozen=True)
class Level:
    fitted: FloatArray  # For each day; when smoothed, as forecast the day before.
    now: float
    parameters: int = 1
    trend: float = 0
    alpha: float = 0  # The smoothing constant: the share of a day's error that goes into the level.

    def ahead(self, steps: FloatArray) -> FloatArray:
        phi = PARAMS.damping
        return np.maximum(0, self.now + self.trend * phi * (1 - phi**steps) / (1 - phi))

    def variance_growth(self, steps: FloatArray) -> FloatArray:
        return 1 + np.maximum(0, steps - 1) * self.alpha**2


def steady_level(sales: FloatArray) -> Level:
    return Level(np.full(len(sales), sales.mean()), float(sales.mean()))


def best_level(sales: FloatArray) -> Level:
    """(5)–(7) A steady level, a smoothed one or a damped trend: the simplest that fits."""
    levels = [steady_level(sales)]
    if len(sales) >= PARAMS.min_days_smoothed and sales.std() > 1e-9 * sales.mean():
        levels.append(_smoothed(sales, trend=False))
        errors = sales - levels[-1].fitted
        is_biased = abs(errors.mean()) > 1.5 * errors.std() / np.sqrt(len(errors))
        if is_biased and len(sales) >= 2 * PARAMS.min_days_smoothed:
            levels.append(_smoothed(sales, trend=True))
    return min(levels, key=lambda level: _penalised_error(sales, level))


def _penalised_error(sales: FloatArray, level: Level) -> float:
    penalty = np.exp(PARAMS.parameter_penalty * level.parameters / len(sales))
    return float(np.mean((sales - level.fitted) ** 2) * penalty)


def _smoothed(sales: FloatArray, trend: bool) -> Level:
    """The best on a grid. Smoothing is a linear filter, so each try takes microseconds."""
    start = sales[:7].mean()
    grid = product(PARAMS.alphas[::2], PARAMS.betas) if trend else product(PARAMS.alphas, [0.0])
    tried = ((alpha, beta, _errors(sales - start, alpha, beta)) for alpha, beta in grid)
    alpha, beta, errors = min(tried, key=lambda fit: fit[2] @ fit[2])
    decay = PARAMS.damping ** np.arange(len(errors))[::-1]
    return Level(
        fitted=np.maximum(0, sales - errors),
        now=sales[-1] - (1 - alpha) * errors[-1],
        parameters=3 if trend else 2,
        trend=alpha * beta * float(decay @ errors),
        alpha=alpha,
    )


def _errors(sales: FloatArray, alpha: float, beta: float) -> FloatArray:
    """The errors one day ahead, from a level and trend of 0, in the ARIMA(1, 1, 2) form."""
    from scipy.signal import lfilter  # The first plan should not wait for this import.

    phi = PARAMS.damping
    moving_average = [1, alpha + phi * alpha * beta - 1 - phi, (1 - alpha) * phi]
    return lfilter([1, -1 - phi, phi], moving_average, sales)
