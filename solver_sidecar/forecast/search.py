"""Gives every series a steady level at once, then smooths as many as there is time for."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solver_sidecar.forecast.estimation import back_test, estimate
from solver_sidecar.forecast.level import best_level, steady_level
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import Forecast, ForecastPlan, ForecastRequest
from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.solving.arrays import FloatArray
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate
from solver_sidecar.solving.parallel import imap_unordered


def search(
    request: ForecastRequest, deadline: Deadline, report: Callable[[Candidate[ForecastPlan]], None]
) -> None:
    histories = {series.id: np.array(series.history, float) for series in request.series}
    plan: ForecastPlan = {}

    def publish() -> Deadline:
        report(Candidate(dict(plan), _mean_error(histories, plan), bound=None, optimal=False))
        return Deadline.after(PARAMS.report_seconds)

    for id_, history in histories.items():
        tested = [] if deadline.passed else back_test(history, steady_level)
        plan[id_] = Forecast(estimate(history, request.horizon, steady_level), tested)
    next_report = publish()
    # The second estimate always replaces the first: choosing by the back-test would bias it.
    ids = list(histories)
    in_time = (history for history in histories.values() if not deadline.passed)
    cores = None if len(ids) >= PARAMS.min_parallel_series else 1
    smooth = partial(_smooth, request.horizon)
    for position, forecast in imap_unordered(smooth, in_time, cores=cores):
        plan[ids[position]] = forecast
        if next_report.passed:
            next_report = publish()
    publish()


def _smooth(horizon: int, history: FloatArray) -> Forecast:
    return Forecast(estimate(history, horizon, best_level), back_test(history, best_level))


def _mean_error(histories: dict[str, FloatArray], plan: ForecastPlan) -> float:
    errors = []
    for id_, history in histories.items():
        sold = history[len(history) - len(plan[id_].back_test) :]
        if sold.sum() > ZERO_TOLERANCE:
            errors.append(np.abs(sold - plan[id_].back_test).sum() / sold.sum())
    return float(np.mean(errors)) if errors else 0.0
