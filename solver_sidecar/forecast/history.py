"""Picks the days of a history that say something about demand, and tames its outliers."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from solver_sidecar.forecast.schema import WEEK
from solver_sidecar.formats.schema import ZERO_TOLERANCE

Numbers = NDArray[np.float64]

DAYS_USED = 26 * WEEK
SHORTEST_OFF_SEASON = 2 * WEEK
UNLIKELY = 0.2
"""A weekday with no sale at all is closed if luck would do that less often than this."""
NO_ACCIDENT = 1e-3
"""The same for a run of empty days beside days with sales, which needs stronger proof."""
OUTLIER_SPREADS = 4
OUTLIER_SALES = 5
"""A slow mover's day is an outlier beyond this many times its usual sale."""


@dataclass(frozen=True)
class Trade:
    """Sales on the days of trading. Weekday 0 is that of period 1."""

    weekday: NDArray[np.intp]
    sold: Numbers
    is_open: NDArray[np.bool_]
    """By weekday, from now on."""

    @property
    def is_slow(self) -> bool:
        return bool(np.mean(self.sold == 0) > 0.25)

    def total(self, values: Numbers) -> Numbers:
        """Sum a value of each day by weekday."""
        return np.bincount(self.weekday, values, WEEK).astype(float)


def since_launch(history: Numbers) -> Numbers:
    """The recent days, from the first sale or from the end of the last off-season."""
    history = np.trim_zeros(np.where(history < ZERO_TOLERANCE, 0, history), "f")[-DAYS_USED:]
    sales = np.flatnonzero(history)
    gaps = np.diff(sales, prepend=-1) - 1
    for index in np.flatnonzero(gaps >= SHORTEST_OFF_SEASON)[::-1]:
        season = history[sales[index] :]
        # Squared, as the longest of many gaps is being judged.
        if len(sales) - index >= 3 and _chance_of_no_sale(season) ** gaps[index] < NO_ACCIDENT**2:
            return season
    return history


def trading_days(history: Numbers) -> Trade:
    """Leave out the weekdays that are closed, and the weeks before a weekday was opened."""
    weekday = np.arange(-len(history), 0) % WEEK
    has_sold = np.bincount(weekday, history, WEEK) > 0
    chance = _chance_of_no_sale(history[has_sold[weekday]])
    is_open, traded = np.ones(WEEK, bool), np.ones(len(history), bool)
    for day in range(WEEK):
        days = np.flatnonzero(weekday == day)
        sales = np.flatnonzero(history[days])
        if not len(sales):
            is_open[day] = chance ** len(days) >= UNLIKELY
            continue
        active = history[days[sales[0] : sales[-1] + 1]]
        is_open[day] = not _is_no_accident(len(days) - 1 - sales[-1], active, chance)
        if len(sales) >= 2 and _is_no_accident(sales[0], active, chance):
            traded[days[: sales[0]]] = False
    traded &= is_open[weekday]
    return Trade(weekday[traded], history[traded], is_open)


def without_outliers(trade: Trade) -> Trade:
    """Pull a freak order or a holiday back to the edge of what is usual around that day."""
    if len(trade.sold) < 5 or not trade.sold.any():
        return trade
    if trade.is_slow:
        most = OUTLIER_SALES * np.median(trade.sold[trade.sold > 0])
        return replace(trade, sold=np.minimum(trade.sold, most))
    usual = _usual_for_weekday(trade)
    level = median_filter(trade.sold / usual, size=9, mode="mirror")
    # Busy days vary more, though less than in proportion.
    scale = usual**0.75
    spread = np.quantile(np.abs(trade.sold - level * usual) / scale, 0.8) / 1.28
    room = OUTLIER_SPREADS * spread * scale
    tamed = np.clip(trade.sold, level * usual - room, level * usual + room)
    return replace(trade, sold=np.minimum(tamed, trade.sold.max()))


def _usual_for_weekday(trade: Trade) -> Numbers:
    """For each day, its weekday's median sale; that of all days if the weekday has too few."""
    usual = np.full(WEEK, np.median(trade.sold[trade.sold > 0]))
    for day in range(WEEK):
        sales = np.sort(trade.sold[(trade.weekday == day) & (trade.sold > 0)])
        if len(sales) >= 2 and len(trade.sold) >= 2 * trade.is_open.sum():
            usual[day] = sales[(len(sales) - 1) // 2]
    return usual[trade.weekday]


def _is_no_accident(empty_weeks: int, active: Numbers, chance: float) -> bool:
    """Three weeks at least, as Christmas and New Year fall on the same weekday."""
    own_chance = max(chance, float(np.mean(active == 0)), 0.5 / (len(active) + 1))
    return empty_weeks >= 3 and own_chance**empty_weeks < NO_ACCIDENT


def _chance_of_no_sale(sold: Numbers) -> float:
    """Laplace's rule of succession, which never takes a few days for a certainty."""
    return float(np.sum(sold == 0) + 1) / (len(sold) + 2)
