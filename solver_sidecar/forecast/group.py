"""Series that are forecast together: the methods' forecasts, their mix and its spread."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solver_sidecar.forecast import spread, trees
from solver_sidecar.forecast.back_test import Origins, mixed, share_of_trees
from solver_sidecar.forecast.estimation import estimate, forecasts_from
from solver_sidecar.forecast.events import adjust
from solver_sidecar.forecast.features import YEAR
from solver_sidecar.forecast.level import best_level, steady_level
from solver_sidecar.forecast.off_season import is_dormant, next_season
from solver_sidecar.forecast.panel import panel_of
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import (
    WEEK,
    Estimate,
    Forecast,
    ForecastPlan,
    ForecastRequest,
    Method,
    Series,
)
from solver_sidecar.forecast.seasons import Seasons, passes_back_test
from solver_sidecar.solving.arrays import FloatArray, IntArray
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.parallel import imap_unordered


@dataclass(frozen=True)
class _Smoothed:
    estimate: Estimate
    tested: FloatArray  # By origin and lead; NaN where the series was too young.


@dataclass(frozen=True)
class _Smoothing:
    """The smoothing's forecasts of all series, with the lifts of events."""

    methods: list[Method]
    mean: FloatArray  # By series and period.
    sd: FloatArray
    tested: FloatArray  # By series, origin and lead.


class Group:
    """`forecasts` are steady levels at first, and improve with `smooth` and then `boost`."""

    def __init__(self, request: ForecastRequest, series: list[Series]) -> None:
        self.series, self.seed = series, request.options.seed
        self.panel = panel_of(series, request.horizon, request.first_date)
        self.adjusted, self.origins = adjust(self.panel), Origins.of(self.panel)
        self.histories = np.nan_to_num(self.adjusted.usual[:, : self.panel.today])
        self.horizon = np.s_[:, self.panel.today : self.panel.today + self.panel.horizon]
        self.smoothing: _Smoothing | None = None
        self.boosted: tuple[FloatArray, FloatArray] | None = None

    def smooth(self, deadline: Deadline) -> None:
        in_time = (history for history in self.histories if not deadline.passed)
        is_large = len(self.series) >= PARAMS.min_parallel_series
        work = partial(_smooth, self.panel.horizon, self.origins.days)
        smoothed = dict(imap_unordered(work, in_time, cores=None if is_large else 1))
        self.smoothing = self._with_events(smoothed)
        if smoothed and self.panel.today > YEAR:
            self.smoothing = self._with_seasons(self.smoothing)

    def boost(self) -> bool:
        self.boosted = trees.forecast(self.panel, self.adjusted, self.origins, self.seed)
        return self.boosted is not None

    def forecasts(self) -> ForecastPlan:
        panel, adjusted, at = self.panel, self.adjusted, self.origins.at
        smoothing = self.smoothing or self._with_events({})
        mean, tested = smoothing.mean, smoothing.tested
        actual, share = at(adjusted.demand), np.zeros(len(mean))
        is_off = is_dormant(adjusted, panel.today) & ~mean.any(axis=1)
        if self.boosted:
            share = share_of_trees(actual, tested, self.boosted[1])
            share[is_off | (panel.today - panel.launch < PARAMS.min_days_boosted)] = 0
            mean = mixed(mean, self.boosted[0], share[:, None])
            tested = mixed(tested, self.boosted[1], share[:, None, None])
        ahead = spread.Days(mean[:, None], adjusted.lift_variance[self.horizon][:, None])
        past = spread.Days(tested, at(adjusted.lift_variance))
        found = spread.fit(ahead, past, actual, smoothing.sd)
        returning = next_season(panel, adjusted) * adjusted.lift[self.horizon]
        mean = np.where(is_off[:, None], returning, mean)
        found.sd[is_off] = PARAMS.season_variation * mean[is_off]
        return {
            each.id: Forecast(
                Estimate(
                    _method(smoothing.methods[row], share[row]),
                    mean[row].tolist(),
                    found.sd[row].tolist(),
                    float(found.skew[row]),
                    float(found.correlation[row]),
                ),
                _last_weeks(tested[row]),
            )
            for row, each in enumerate(self.series)
        }

    def _with_events(self, smoothed: dict[int, _Smoothed]) -> _Smoothing:
        """A series that is not among the `smoothed` gets a steady level."""
        rows = [smoothed.get(row) or self._steady(row) for row in range(len(self.series))]
        lift = self.adjusted.lift[self.horizon]
        return _Smoothing(
            [each.estimate.method for each in rows],
            np.array([each.estimate.mean for each in rows]) * lift,
            np.array([each.estimate.sd for each in rows]) * lift ** (PARAMS.variance_power / 2),
            np.array([each.tested for each in rows]) * self.origins.at(self.adjusted.lift),
        )

    def _with_seasons(self, plain: _Smoothing) -> _Smoothing:
        seasons = Seasons(self.panel, self.adjusted)
        seasonal = plain.tested * seasons.index(self.origins.days, PARAMS.test_lead)
        is_used = passes_back_test(self.origins.at(self.adjusted.demand), plain.tested, seasonal)
        index = seasons.index(np.array([self.panel.today]), self.panel.horizon)[:, 0]
        index[~is_used] = 1
        sd = plain.sd * index ** (PARAMS.variance_power / 2)
        tested = np.where(is_used[:, None, None], seasonal, plain.tested)
        return _Smoothing(plain.methods, plain.mean * index, sd, tested)

    def _steady(self, row: int) -> _Smoothed:
        untested = np.full((len(self.origins.days), PARAMS.test_lead), np.nan)
        return _Smoothed(estimate(self.histories[row], self.panel.horizon, steady_level), untested)


def _smooth(horizon: int, origins: IntArray, history: FloatArray) -> _Smoothed:
    tested = forecasts_from(history, origins, PARAMS.test_lead, best_level)
    return _Smoothed(estimate(history, horizon, best_level), tested)


def _method(smoothing: Method, share: float) -> Method:
    if 0 < share < 1:
        return "combination"
    return "boosted_trees" if share else smoothing


def _last_weeks(tested: FloatArray) -> list[float]:
    days = tested[-PARAMS.max_test_weeks :, :WEEK].ravel()
    return days[~np.isnan(days)].tolist()
