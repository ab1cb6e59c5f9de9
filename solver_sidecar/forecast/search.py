"""Gives every series a steady level at once; then, while there is time, smoothing and trees."""

from collections.abc import Callable
from itertools import takewhile

import numpy as np

from solver_sidecar.forecast.group import Group
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.forecast.schema import (
    ForecastPlan,
    ForecastRequest,
)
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

    # Neighbours in the request share a model, so that memory does not grow with its size.
    size = PARAMS.max_series
    parts = [request.series[at : at + size] for at in range(0, len(request.series), size)]
    group = None
    for series in reversed(parts):
        group = Group(request, series)
        plan |= group.forecasts()
    next_report = publish()
    for series in takewhile(lambda _series: not deadline.passed, parts):
        group = group if group and group.series is series else Group(request, series)
        group.smooth(deadline)
        plan |= group.forecasts()
        if series is parts[0] or next_report.passed:  # The trees may be cut off.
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
