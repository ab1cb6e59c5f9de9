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
from solver_sidecar.forecast.seasons import Seasons, is_borne_out
from solver_sidecar.solving.arrays import FloatArray, IntArray
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.parallel import imap_unordered


@dataclass(frozen=True)
class _Smoothed:
    estimate: Estimate
    tested: FloatArray  # By origin and lead; NaN where the series was too young.


class Group:
    def __init__(self, request: ForecastRequest, series: list[Series]) -> None:
        self.series, self.seed = series, request.options.seed
        self.panel = panel_of(series, request.horizon, request.first_date)
        self.adjusted, self.origins = adjust(self.panel), Origins.of(self.panel)
        self.histories = np.nan_to_num(self.adjusted.usual[:, : self.panel.today])
        self.smoothed: dict[int, _Smoothed] = {}
        self.boosted: tuple[FloatArray, FloatArray] | None = None

    def smooth(self, deadline: Deadline) -> None:
        in_time = (history for history in self.histories if not deadline.passed)
        is_large = len(self.series) >= PARAMS.min_parallel_series
        work = partial(_smooth, self.panel.horizon, self.origins.days)
        self.smoothed.update(imap_unordered(work, in_time, cores=None if is_large else 1))

    def boost(self) -> bool:
        self.boosted = trees.forecast(self.panel, self.adjusted, self.origins, self.seed)
        return self.boosted is not None

    def forecasts(self) -> ForecastPlan:
        panel, adjusted, at = self.panel, self.adjusted, self.origins.at
        horizon = np.s_[:, panel.today : panel.today + panel.horizon]
        smoothed = [self._smoothed(row) for row in range(len(self.series))]
        lift = adjusted.lift[horizon]
        mean = np.array([each.estimate.mean for each in smoothed]) * lift
        sd = np.array([each.estimate.sd for each in smoothed]) * lift ** (PARAMS.variance_power / 2)
        tested = np.array([each.tested for each in smoothed]) * at(adjusted.lift)
        actual, share = at(adjusted.demand), np.zeros(len(mean))
        if self.smoothed and panel.today > YEAR:
            seasons = Seasons(panel, adjusted)
            seasonal = tested * seasons.index(self.origins.days, PARAMS.test_lead)
            is_used = is_borne_out(actual, tested, seasonal)
            tested[is_used] = seasonal[is_used]
            index = seasons.index(np.array([panel.today]), panel.horizon)[is_used, 0]
            mean[is_used] *= index
            sd[is_used] *= index ** (PARAMS.variance_power / 2)
        is_off = is_dormant(adjusted, panel.today) & ~mean.any(axis=1)
        if self.boosted:
            share = share_of_trees(actual, tested, self.boosted[1])
            share[is_off | (panel.today - panel.launch < PARAMS.min_days_boosted)] = 0
            mean = mixed(mean, self.boosted[0], share[:, None])
            tested = mixed(tested, self.boosted[1], share[:, None, None])
        is_special = adjusted.doubt > 0
        ahead = spread.Days(
            *(v[:, None] for v in (mean, adjusted.doubt[horizon], is_special[horizon]))
        )
        found = spread.fit(
            ahead, spread.Days(tested, at(adjusted.doubt), at(is_special)), actual, sd
        )
        mean[is_off] = (next_season(panel, adjusted) * lift)[is_off]
        found.sd[is_off] = PARAMS.season_variation * mean[is_off]
        return {
            each.id: Forecast(
                Estimate(
                    _method(smoothed[row].estimate, share[row]),
                    mean[row].tolist(),
                    found.sd[row].tolist(),
                    float(found.skew[row]),
                    float(found.correlation[row]),
                ),
                _last_weeks(tested[row]),
            )
            for row, each in enumerate(self.series)
        }

    def _smoothed(self, row: int) -> _Smoothed:
        if row in self.smoothed:
            return self.smoothed[row]
        untested = np.full((len(self.origins.days), PARAMS.test_lead), np.nan)
        return _Smoothed(estimate(self.histories[row], self.panel.horizon, steady_level), untested)


def _smooth(horizon: int, origins: IntArray, history: FloatArray) -> _Smoothed:
    tested = forecasts_from(history, origins, PARAMS.test_lead, best_level)
    return _Smoothed(estimate(history, horizon, best_level), tested)


def _method(smoothed: Estimate, share: float) -> Method:
    if 0 < share < 1:
        return "combination"
    return "boosted_trees" if share else smoothed.method


def _last_weeks(tested: FloatArray) -> list[float]:
    days = tested[-PARAMS.max_test_weeks :, :WEEK].ravel()
    return days[~np.isnan(days)].tolist()
