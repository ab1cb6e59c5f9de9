"""Multiplicative seasonal decomposition: demand = level × weekday factor.

In: one series' history. Out: a mean and standard deviation by day, and a rolling-origin back-test.
The numbers in brackets are those of the equations in docs/models/forecast.md.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from solver_sidecar.forecast.history import (
    TradingDays,
    since_launch,
    trading_days,
    without_outliers,
)
from solver_sidecar.forecast.level import Level
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import WEEK, Estimate, Method
from solver_sidecar.solving.arrays import FloatArray, IntArray

LevelFinder = Callable[[FloatArray], Level]


def estimate(history: FloatArray, horizon: int, find_level: LevelFinder) -> Estimate:
    trading = without_outliers(trading_days(since_launch(history)))
    if not trading.sold.any():
        return Estimate("mean", [0.0] * horizon, [0.0] * horizon)
    pattern = _weekday_factors(trading)
    factors = trading.is_open.astype(float) if pattern is None else pattern
    level = find_level(trading.sold / factors[trading.weekday])
    weekday = np.arange(horizon) % WEEK
    steps = np.cumsum(trading.is_open[weekday], dtype=float)
    mean = level.ahead(steps) * factors[weekday]
    parameters = level.parameters + (0 if pattern is None else int(trading.is_open.sum()) - 1)
    dispersion = _dispersion(trading, level.fitted * factors[trading.weekday], parameters)
    variance = dispersion[weekday] * mean**PARAMS.variance_power * level.variance_growth(steps)
    return Estimate(_method(level, factors), mean.tolist(), np.sqrt(variance).tolist())


def forecasts_from(
    history: FloatArray, origins: Sequence[int] | IntArray, days: int, find_level: LevelFinder
) -> FloatArray:
    """By origin and lead, from the days before each origin. NaN where the series was too young."""
    forecasts = np.full((len(origins), days), np.nan)
    launch = len(history) - len(np.trim_zeros(history, "f"))
    for row, origin in zip(forecasts, origins, strict=True):
        if origin - launch >= PARAMS.min_training_weeks * WEEK:
            row[:] = estimate(history[:origin], days, find_level).mean
    return forecasts


def _method(level: Level, factors: FloatArray) -> Method:
    if level.parameters > 1:
        return "weekly_smoothing"
    return "weekday_mean" if np.ptp(factors) else "mean"


def _weekday_factors(trading: TradingDays) -> FloatArray | None:
    """(1)–(3) Sales over the level around them, shrunk towards 1; None if chance explains them."""
    days = trading.total(np.ones(len(trading.sold)))
    open_days = int(trading.is_open.sum())
    if open_days < 2 or days[trading.is_open].min() < 2:
        return None
    around = uniform_filter1d(trading.sold, 2 * open_days, mode="nearest")
    around[:open_days] = trading.sold[: 2 * open_days].mean()
    around[-open_days:] = trading.sold[-2 * open_days :].mean()
    if trading.is_slow:
        around[:] = trading.sold.mean()
    weight = np.maximum(trading.total(around), 1e-9 * trading.sold.sum())
    factors = trading.total(trading.sold) / weight
    between = np.sum((around * (factors[trading.weekday] - 1)) ** 2) / (open_days - 1)
    errors = trading.sold - around * factors[trading.weekday]
    within = np.sum(errors**2) / (len(errors) - open_days)
    if between <= PARAMS.min_f_ratio * within + 1e-12 * np.sum(trading.sold**2):
        return None
    shrunk = 1 + (1 - within / between) * (factors - 1)
    return np.where(trading.is_open, np.maximum(shrunk, PARAMS.min_factor), 0)


def _dispersion(trading: TradingDays, fitted: FloatArray, parameters: int) -> FloatArray:
    """(9), (10) By weekday, the variance of a day's error over a power of its mean."""
    count = len(trading.sold)
    if count <= parameters:
        # With no error to go by, sd is half of the mean.
        return np.full(WEEK, 0.25 * trading.sold.mean() ** (2 - PARAMS.variance_power))
    squares = trading.total((trading.sold - fitted) ** 2)
    sizes = trading.total(np.maximum(fitted, 0.1 * trading.sold.mean()) ** PARAMS.variance_power)
    pooled = squares.sum() / sizes.sum()
    own = np.divide(squares, sizes, out=np.zeros(WEEK), where=sizes > 0)
    weeks = trading.total(np.ones(count))
    blend = pooled + (own - pooled) * weeks / (weeks + PARAMS.prior_weeks)
    # Errors on new days are larger than on the fitted ones (Akaike's final prediction error).
    return blend * (count + parameters) / (count - parameters)
