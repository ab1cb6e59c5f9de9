"""What the trees know of a day: its calendar, and its series as that stood at the origin.

Quantities are shares of the series' recent level, so that series of any size and unit learn from
each other. The origin is the first day that is not known.
"""

from collections.abc import Iterator

import numpy as np

from solver_sidecar.forecast.events import Adjusted
from solver_sidecar.forecast.panel import Panel, mean_around, ratio, shifted
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import WEEK
from solver_sidecar.solving.arrays import BoolArray, FloatArray, IntArray

YEAR = 52 * WEEK
FAR = WEEK + 1  # The distance of a day with no event within a week.


class RollingMeans:
    """Means of the known values over any run of days, or of every `step`th day."""

    def __init__(self, values: FloatArray, step: int = 1) -> None:
        self.step, known = step, ~np.isnan(values)
        pad = ((0, 0), (step, -values.shape[1] % step))
        self.sums, self.counts = (
            np.pad(part, pad).reshape(len(part), -1, step).cumsum(axis=1).reshape(len(part), -1)
            for part in (np.where(known, values, 0), known.astype(np.int16))
        )

    def mean(self, series: IntArray, before: IntArray, count: int) -> FloatArray:
        """Of the `count` steps before a day."""
        last = np.maximum(before, before % self.step)
        first = np.maximum(last - count * self.step, last % self.step)
        total = np.maximum(self.sums[series, last] - self.sums[series, first], 0)
        return ratio(total, self.counts[series, last] - self.counts[series, first])


class Features:
    def __init__(self, panel: Panel, adjusted: Adjusted) -> None:
        self.panel, self.lift = panel, adjusted.lift
        self.usual = np.where(panel.closed, np.nan, adjusted.usual)
        self.days, self.weeks = RollingMeans(self.usual), RollingMeans(self.usual, WEEK)
        self.zeros = RollingMeans(np.where(np.isnan(self.usual), np.nan, self.usual == 0))
        frequent = sorted(panel.events.values(), key=np.count_nonzero, reverse=True)
        marked = [panel.closed, *frequent[: PARAMS.max_event_features]]
        self.distances = [_distance(days, way) for days in marked if days.any() for way in (1, -1)]
        self.earlier_years = self._earlier_years() if panel.today > YEAR else []

    def base(self, series: IntArray, origin: IntArray, day: IntArray) -> FloatArray:
        """A plain forecast, which the trees correct."""
        weeks = PARAMS.pattern_weeks
        same = self.weeks.mean(series, origin + (day - origin) % WEEK, weeks)
        weekday = ratio(same, self.days.mean(series, origin, weeks * WEEK), 1.0)
        seen = np.minimum((origin - self.panel.launch[series]) / WEEK, weeks).clip(0)
        weekday = 1 + (np.nan_to_num(weekday, nan=1) - 1) * seen / (seen + PARAMS.pattern_prior)
        return self._level(series, origin) * weekday * self.lift[series, day]

    def table(self, series: IntArray, origin: IntArray, day: IntArray) -> np.ndarray:
        columns = [column.astype(np.float32) for column in self._columns(series, origin, day)]
        return np.column_stack(columns)

    def _level(self, series: IntArray, origin: IntArray) -> FloatArray:
        """Above zero even out of season, since a forecast is a multiple of it."""
        level = np.zeros(len(series))
        mean = np.zeros(len(series))
        for days, weight in PARAMS.level_weights:  # The longest first, to stand in for a gap.
            found = self.days.mean(series, origin, days)
            mean = np.where(np.isnan(found), mean, found)
            level += weight * mean
        return level

    def _columns(self, series: IntArray, origin: IntArray, day: IntArray) -> Iterator[np.ndarray]:
        level, same_weekday = self._level(series, origin), origin + (day - origin) % WEEK
        yield np.minimum(day - origin, PARAMS.max_lead)
        yield self.panel.weekday[day]
        yield level
        yield self.lift[series, day]
        yield ratio(self.base(series, origin, day), level * self.lift[series, day])
        yield self.zeros.mean(series, origin, 4 * WEEK)
        for days in (3, WEEK, 2 * WEEK, 4 * WEEK, 13 * WEEK, YEAR):
            yield ratio(self.days.mean(series, origin, days), level)
        for weeks in (1, 4):
            yield ratio(self.weeks.mean(series, same_weekday, weeks), level)
        yield from (distance[series, day] for distance in self.distances)
        if self.earlier_years:
            yield from self._seasonal(series, origin, day, level)

    def _seasonal(
        self, series: IntArray, origin: IntArray, day: IntArray, level: FloatArray
    ) -> Iterator[np.ndarray]:
        dates = self.panel.dates
        yield (dates - dates.astype("datetime64[Y]")).astype(int)[day]
        *near, month = self.earlier_years
        then = month[series, np.maximum(origin - 2 * WEEK, 0)]
        for earlier in (*near, month):
            yield ratio(earlier[series, day], level)
        for earlier in (near[-1], month):
            yield ratio(earlier[series, day], then)
        for earlier in near[:-1]:
            yield ratio(earlier[series, day], month[series, day])

    def _earlier_years(self) -> list[FloatArray]:
        """The mean over earlier years of the same weekday, date, week and month."""
        by_weekday, by_date = yearly_lags(self.panel, WEEK), yearly_lags(self.panel)
        week, month = (mean_around(self.usual, days) for days in (WEEK, 4 * WEEK + 1))
        sources = [(self.usual, by_weekday), (self.usual, by_date), (week, by_date)]
        return [_mean_of_lags(*source) for source in (*sources, (month, by_date))]


def yearly_lags(panel: Panel, step: int = 1) -> list[int]:
    """The days back to this time in each earlier year of the history, in whole steps."""
    return [step * round(365.25 * year / step) for year in range(1, panel.today // YEAR + 1)]


def _mean_of_lags(values: FloatArray, lags: list[int]) -> FloatArray:
    total, count = np.zeros(values.shape), np.zeros(values.shape)
    for lag in lags:
        earlier = shifted(values, lag, np.nan)
        total += np.nan_to_num(earlier)
        count += ~np.isnan(earlier)
    return ratio(total, count)


def _distance(days: BoolArray, way: int) -> np.ndarray:
    """The days since the last marked one, or with `way` −1 until the next."""
    distance = np.full(days.shape, FAR, np.int8)
    for offset in range(WEEK, -1, -1):
        distance[shifted(days, way * offset)] = offset
    return distance
