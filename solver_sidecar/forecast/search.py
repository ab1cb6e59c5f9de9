"""Gives every series a steady level at once, then smooths as many as there is time for."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solver_sidecar.forecast.estimation import back_test, estimate
from solver_sidecar.forecast.history import Numbers
from solver_sidecar.forecast.level import best_level, steady_level
from solver_sidecar.forecast.schema import Forecast, ForecastPlan, ForecastRequest
from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate
from solver_sidecar.solving.parallel import imap_unordered

SECONDS_BETWEEN_REPORTS = 10
FEWEST_SERIES_TO_SPREAD = 100
"""Fewer are done before the helpers have imported statsmodels."""


def search(
    request: ForecastRequest, deadline: Deadline, report: Callable[[Candidate[ForecastPlan]], None]
) -> None:
    histories = {series.id: np.array(series.history, float) for series in request.series}
    plan: ForecastPlan = {}

    def announce() -> Deadline:
        report(Candidate(dict(plan), _mean_error(histories, plan), bound=None, optimal=False))
        return Deadline.after(SECONDS_BETWEEN_REPORTS)

    for id_, history in histories.items():
        tested = [] if deadline.passed else back_test(history, steady_level)
        plan[id_] = Forecast(estimate(history, request.horizon, steady_level), tested)
    next_report = announce()
    # The second estimate always replaces the first: choosing by the back-test would flatter it.
    ids = list(histories)
    in_time = (history for history in histories.values() if not deadline.passed)
    helpers = None if len(ids) >= FEWEST_SERIES_TO_SPREAD else 1
    for position, forecast in imap_unordered(
        partial(_smooth, request.horizon), in_time, cores=helpers
    ):
        plan[ids[position]] = forecast
        if next_report.passed:
            next_report = announce()
    announce()


def _smooth(horizon: int, history: Numbers) -> Forecast:
    return Forecast(estimate(history, horizon, best_level), back_test(history, best_level))


def _mean_error(histories: dict[str, Numbers], plan: ForecastPlan) -> float:
    errors = []
    for id_, history in histories.items():
        sold = history[len(history) - len(plan[id_].back_test) :]
        if sold.sum() > ZERO_TOLERANCE:
            errors.append(np.abs(sold - plan[id_].back_test).sum() / sold.sum())
    return float(np.mean(errors)) if errors else 0.0
