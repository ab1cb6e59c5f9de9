"""Refuses a forecast request whose result would be too large."""

from solver_sidecar.forecast.schema import ForecastRequest
from solver_sidecar.formats import limits


def check_size(request: ForecastRequest) -> None:
    limits.ESTIMATES.check(len(request.series) * request.horizon)
    limits.EVENT_NAMES.check(len({name for series in request.series for name in series.events}))
