"""Gives every series a steady level at once; then, while there is time, smoothing and trees."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from solver_sidecar.forecast.group import Group
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import ForecastPlan, ForecastRequest
from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate


def search(
    request: ForecastRequest, deadline: Deadline, report: Callable[[Candidate[ForecastPlan]], None]
) -> None:
    plan: ForecastPlan = {}

    def publish() -> Deadline:
        report(Candidate(dict(plan), _mean_error(request, plan), bound=None, optimal=False))
        return Deadline.after(PARAMS.report_seconds)

    # Neighbours in the request share a model. One group is kept at a time, to bound the memory.
    @lru_cache(maxsize=1)
    def group_at(start: int) -> Group:
        return Group(request, request.series[start : start + PARAMS.max_series])

    starts = range(0, len(request.series), PARAMS.max_series)
    for start in starts:
        plan |= group_at(start).forecasts()
    next_report = publish()
    for start in starts:
        if deadline.passed:
            break
        group = group_at(start)
        group.smooth(deadline)
        plan |= group.forecasts()
        if start == 0 or next_report.passed:  # Time may run out while the trees are trained.
            next_report = publish()
        if not deadline.passed and group.boost():
            plan |= group.forecasts()
    publish()


def _mean_error(request: ForecastRequest, plan: ForecastPlan) -> float:
    errors = []
    for series in request.series:
        tested = plan[series.id].back_test
        sold = np.array(series.history[len(series.history) - len(tested) :])
        if sold.sum() > ZERO_TOLERANCE:
            errors.append(np.abs(sold - tested).sum() / sold.sum())
    return float(np.mean(errors)) if errors else 0.0
