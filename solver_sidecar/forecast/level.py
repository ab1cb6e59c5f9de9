"""Exponential smoothing, simple or with a damped trend, chosen by penalised likelihood.

In: sales with the weekday pattern taken out. Out: their level. See docs/models/forecast.md.
"""

import warnings
from dataclasses import dataclass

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
    # The import takes a second or two, which the first plan should not wait for.
    from statsmodels.tools.sm_exceptions import ConvergenceWarning
    from statsmodels.tsa.holtwinters import ExponentialSmoothing

    unit = sales.mean()
    model = ExponentialSmoothing(
        sales / unit,
        trend="add" if trend else None,
        damped_trend=trend,
        initialization_method="known",
        initial_level=sales[:7].mean() / unit,
        initial_trend=0 if trend else None,
    )
    with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
        # A fit that stopped early is still judged by its errors.
        warnings.simplefilter("ignore", ConvergenceWarning)
        fit = model.fit(
            damping_trend=PARAMS.damping if trend else None,
            start_params=[0.15, 0.05] if trend else [0.15],
            use_brute=False,
        )
    return Level(
        fitted=np.maximum(0, fit.fittedvalues * unit),
        now=fit.level[-1] * unit,
        parameters=3 if trend else 2,
        trend=fit.trend[-1] * unit if trend else 0,
        alpha=fit.params["smoothing_level"],
    )
