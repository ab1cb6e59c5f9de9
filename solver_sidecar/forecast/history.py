"""Cleans a sales history: from daily sales, the trading days, with outliers winsorised."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import WEEK
from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.solving.arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class TradingDays:
    """Sales on the days of trading. Weekday 0 is that of period 1."""

    weekday: NDArray[np.intp]
    sold: FloatArray
    is_open: BoolArray  # By weekday, from now on.

    @property
    def is_slow(self) -> bool:
        return bool(np.mean(self.sold == 0) > 0.25)

    def total(self, values: FloatArray) -> FloatArray:
        """Sum a value of each day by weekday."""
        return np.bincount(self.weekday, values, WEEK).astype(float)


def since_launch(history: FloatArray) -> FloatArray:
    """The recent days, from the first sale or from the end of the last off-season."""
    history = np.trim_zeros(np.where(history < ZERO_TOLERANCE, 0, history), "f")[-PARAMS.max_days :]
    sales = np.flatnonzero(history)
    gaps = np.diff(sales, prepend=-1) - 1
    for index in np.flatnonzero(gaps >= PARAMS.min_off_season)[::-1]:
        season = history[sales[index] :]
        p_value = _chance_of_no_sale(season) ** gaps[index]
        # The threshold is squared, as this is the longest of many gaps.
        if len(sales) - index >= 3 and p_value < PARAMS.gap_p_value**2:
            return season
    return history


def trading_days(history: FloatArray) -> TradingDays:
    """Leave out the weekdays that are closed, and the weeks before a weekday was opened."""
    weekday = np.arange(-len(history), 0) % WEEK
    has_sold = np.bincount(weekday, history, WEEK) > 0
    chance = _chance_of_no_sale(history[has_sold[weekday]])
    is_open, traded = np.ones(WEEK, bool), np.ones(len(history), bool)
    for day in range(WEEK):
        days = np.flatnonzero(weekday == day)
        sales = np.flatnonzero(history[days])
        if not len(sales):
            is_open[day] = chance ** len(days) >= PARAMS.closed_p_value
            continue
        active = history[days[sales[0] : sales[-1] + 1]]
        is_open[day] = not _is_closure(len(days) - 1 - sales[-1], active, chance)
        if len(sales) >= 2 and _is_closure(sales[0], active, chance):
            traded[days[: sales[0]]] = False
    traded &= is_open[weekday]
    return TradingDays(weekday[traded], history[traded], is_open)


def without_outliers(trading: TradingDays) -> TradingDays:
    """Clip each day to a band around the rolling median, adjusted for its weekday."""
    if len(trading.sold) < 5 or not trading.sold.any():
        return trading
    if trading.is_slow:
        upper = PARAMS.outlier_multiple * np.median(trading.sold[trading.sold > 0])
        return replace(trading, sold=np.minimum(trading.sold, upper))
    usual = _usual_for_weekday(trading)
    level = median_filter(trading.sold / usual, size=9, mode="mirror")
    # Busy days vary more, though less than in proportion.
    scale = usual**0.75
    sd = np.quantile(np.abs(trading.sold - level * usual) / scale, 0.8) / 1.28
    margin = PARAMS.outlier_sds * sd * scale
    clipped = np.clip(trading.sold, level * usual - margin, level * usual + margin)
    return replace(trading, sold=np.minimum(clipped, trading.sold.max()))


def _usual_for_weekday(trading: TradingDays) -> FloatArray:
    """For each day, its weekday's median sale; that of all days if the weekday has too few."""
    usual = np.full(WEEK, np.median(trading.sold[trading.sold > 0]))
    for day in range(WEEK):
        sales = np.sort(trading.sold[(trading.weekday == day) & (trading.sold > 0)])
        if len(sales) >= 2 and len(trading.sold) >= 2 * trading.is_open.sum():
            usual[day] = sales[(len(sales) - 1) // 2]
    return usual[trading.weekday]


def _is_closure(empty_weeks: int, active: FloatArray, chance: float) -> bool:
    """Whether chance cannot explain a gap. It takes three weeks, as holidays can empty two."""
    own_chance = max(chance, float(np.mean(active == 0)), 0.5 / (len(active) + 1))
    return empty_weeks >= 3 and own_chance**empty_weeks < PARAMS.gap_p_value


def _chance_of_no_sale(sold: FloatArray) -> float:
    """Laplace's rule of succession, which stays clear of 0 and 1 on a short history."""
    return float(np.sum(sold == 0) + 1) / (len(sold) + 2)
