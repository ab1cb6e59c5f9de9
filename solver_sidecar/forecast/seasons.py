"""Seasonal indices for the smoothing: how demand changed at this time in earlier years.

An index compares the week around the day forecast with the two weeks before the origin. It counts
only as far as it stands out from the series' usual changes, and only if the back-test bears it out.
"""

import warnings

import numpy as np

from solver_sidecar.forecast.events import Adjusted
from solver_sidecar.forecast.features import RollingMeans, yearly_lags
from solver_sidecar.forecast.panel import Panel, ratio
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import WEEK
from solver_sidecar.solving.arrays import BoolArray, FloatArray, IntArray

SD_PER_MEDIAN = 1.48  # Of a normal variable's absolute value.


class Seasons:
    def __init__(self, panel: Panel, adjusted: Adjusted) -> None:
        self.means = RollingMeans(adjusted.usual)
        self.series = np.arange(len(panel.sold))[:, None, None]
        self.launch = panel.launch[:, None, None]
        self.lags = yearly_lags(panel)
        # Keeps a ratio of two quiet weeks near 1.
        self.floor = PARAMS.season_floor * self._mean(np.array([[panel.today]]), panel.today)
        starts = np.arange(panel.today - WEEK, 2 * WEEK, -WEEK)[:, None]
        changes = self._change(self._mean(starts + WEEK, WEEK), self._mean(starts, 2 * WEEK))
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # A new series.
            self.noise = SD_PER_MEDIAN * np.nanmedian(np.abs(changes), axis=1, keepdims=True)

    def index(self, origins: IntArray, leads: int) -> FloatArray:
        """By series, origin and lead."""
        origin = origins[:, None]
        week_end = origin + np.arange(leads) + WEEK // 2 + 1
        total, squares, years = np.zeros((3, len(self.series), len(origins), leads))
        for lag in self.lags:
            change = self._change(
                self._mean(week_end - lag, WEEK), self._mean(origin - lag, 2 * WEEK)
            )
            is_known = (origin - lag - WEEK >= self.launch) & (week_end - lag <= origin)
            is_known &= ~np.isnan(change)
            total += np.where(is_known, change, 0)
            squares += np.where(is_known, change**2, 0)
            years += is_known
        change = ratio(total, years)
        # A change that only some years had was a step, and no season.
        between = ratio(squares - years * change**2, years - 1, 0.0)
        kept = 1 - ratio(
            np.maximum(PARAMS.season_threshold * self.noise**2, between), years * change**2
        )
        return np.exp(np.nan_to_num(kept.clip(0) * change))

    def _mean(self, before: IntArray, days: int) -> FloatArray:
        return self.means.mean(self.series, before.clip(0), days)

    def _change(self, later: FloatArray, before: FloatArray) -> FloatArray:
        return np.log(ratio(later + self.floor, before + self.floor))


def passes_back_test(actual: FloatArray, plain: FloatArray, seasonal: FloatArray) -> BoolArray:
    """By series, whether the back-test's errors were hardly larger with the indices."""
    without, with_index = (np.nansum((actual - f) ** 2, axis=(1, 2)) for f in (plain, seasonal))
    return with_index <= (1 + PARAMS.season_tolerance) * without
