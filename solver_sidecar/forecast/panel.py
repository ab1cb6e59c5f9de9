"""The request as arrays by series and day: the history, then the horizon."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy.ndimage import uniform_filter1d

from solver_sidecar.forecast import public_holidays
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import CLOSED, HOLIDAY, SOLD_OUT, WEEK, Series
from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.solving.arrays import BoolArray, FloatArray, IntArray

ANY_DAY = date(2001, 1, 1)  # Without a date, days a year apart still fall together.


@dataclass(frozen=True)
class Panel:
    sold: FloatArray  # NaN before a series' first sale, on closed days and in the horizon.
    events: dict[str, BoolArray]
    closed: BoolArray
    sold_out: BoolArray
    today: int  # The position of period 1.
    horizon: int
    first_day: date | None

    @property
    def weekday(self) -> IntArray:
        """Weekday 0 is that of period 1."""
        return (np.arange(self.sold.shape[1]) - self.today) % WEEK

    @property
    def dates(self) -> np.ndarray:
        ahead = np.arange(self.sold.shape[1]) - self.today
        return np.datetime64(self.first_day or ANY_DAY) + ahead

    @property
    def launch(self) -> IntArray:
        """Each series' first day with a sale, or else today."""
        known = ~np.isnan(self.sold)
        return np.where(known.any(axis=1), known.argmax(axis=1), self.today)


def panel_of(series: list[Series], horizon: int, first_day: date | None) -> Panel:
    today = min(max(len(each.history) for each in series), PARAMS.max_history)
    # A week more, as an event just past the horizon has its eve within it.
    sold = np.full((len(series), today + horizon + WEEK), np.nan)
    flags: dict[str, BoolArray] = defaultdict(lambda: np.zeros(sold.shape, bool))
    for row, each in enumerate(series):
        history = np.array(each.history, float)
        history[history < ZERO_TOLERANCE] = 0
        history = np.trim_zeros(history, "f")[-today or None :]
        sold[row, today - len(history) : today] = history
        for name, periods in _events(each, first_day, today, horizon + WEEK):
            days = np.array(periods, int) + today - 1
            flags[name][row, days[(days >= 0) & (days < sold.shape[1])]] = True
    closed, sold_out = flags[CLOSED], flags[SOLD_OUT]
    sold[closed] = np.nan
    others = sorted(flags.keys() - {CLOSED, SOLD_OUT})
    events = {name: flags[name] for name in others if flags[name].any()}
    return Panel(sold, events, closed, sold_out & ~np.isnan(sold), today, horizon, first_day)


def _events(
    series: Series, first_day: date | None, before: int, after: int
) -> Iterator[tuple[str, list[int]]]:
    """Names match whatever their case."""
    yield from ((name.strip().casefold(), periods) for name, periods in series.events.items())
    if series.region and first_day:
        days = public_holidays.around(series.region, first_day, before, after) or {}
        yield HOLIDAY, [(day - first_day).days + 1 for day in days]


def ratio(above: np.ndarray, below: np.ndarray, default: float = np.nan) -> FloatArray:
    above, below = np.broadcast_arrays(above, below)
    return np.divide(above, below, out=np.full(above.shape, default), where=below > 0)


def mean_around(values: FloatArray, days: int) -> FloatArray:
    """The centred moving average of the known values; NaN where there are none."""
    known = ~np.isnan(values)
    total, count = (
        uniform_filter1d(part, days, axis=1, mode="constant")
        for part in (np.where(known, values, 0), known.astype(float))
    )
    return ratio(np.maximum(total, 0), np.where(count * days > 0.5, count, 0))


def shifted(values: np.ndarray, days: int, fill: float = 0) -> np.ndarray:
    """Each day gets the value of that many days before it."""
    result = np.full_like(values, fill)
    if 0 < days < values.shape[1]:
        result[:, days:] = values[:, :-days]
    elif -values.shape[1] < days <= 0:
        result[:, : values.shape[1] + days] = values[:, -days:]
    return result
