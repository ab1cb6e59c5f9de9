"""Checks that every series has a usable estimate, and works out its back-test's errors."""

from math import isfinite
from statistics import fmean
from typing import Any

from solver_sidecar.errors import CheckFailed
from solver_sidecar.forecast.public_holidays import around
from solver_sidecar.forecast.schema import WEEK, Forecast, ForecastPlan, ForecastRequest, Series
from solver_sidecar.formats.schema import ZERO_TOLERANCE


def check(request: ForecastRequest, plan: ForecastPlan) -> dict[str, Any]:
    if plan.keys() != {series.id for series in request.series}:
        raise CheckFailed("the series estimated are not those of the request")
    rows = [_row(series, plan[series.id], request.horizon) for series in request.series]
    errors = [row["error"] for row in rows if row["error"] is not None]
    return {"objective": fmean(errors) if errors else 0.0, "series": rows} | _holidays(request)


def _holidays(request: ForecastRequest) -> dict[str, Any]:
    """Those of each region up to a year past the horizon, for the caller's own calendar."""
    regions = sorted({series.region for series in request.series if series.region})
    if not (regions and (first_day := request.first_date)):
        return {}
    before = max(len(series.history) for series in request.series)
    after = request.horizon + 366
    found = {region: around(region, first_day, before, after) for region in regions}
    return {
        "holidays": [
            {"region": region, "date": str(day), "name": name}
            for region, days in found.items()
            for day, name in (days or {}).items()
        ],
        "unknown_regions": [region for region, days in found.items() if days is None],
    }


def _row(series: Series, forecast: Forecast, horizon: int) -> dict[str, Any]:
    estimate, tested = forecast.estimate, forecast.back_test
    if not len(estimate.mean) == len(estimate.sd) == horizon:
        raise CheckFailed(f"series {series.id!r} does not cover the horizon")
    if not all(isfinite(value) and value >= 0 for value in estimate.mean + estimate.sd + tested):
        raise CheckFailed(f"series {series.id!r} has a value that is no quantity")
    if not (0 <= estimate.skew <= 10 and 0 <= estimate.correlation < 1):
        raise CheckFailed(f"series {series.id!r} has no usable skew and correlation")
    first = len(series.history) - len(tested)
    if tested and first < WEEK:
        raise CheckFailed(f"series {series.id!r} is tested on days with no week before them")
    sold = series.history[first:]
    week_before = series.history[first - WEEK : -WEEK] if tested else []
    return {
        "id": series.id,
        "method": estimate.method,
        "mean": estimate.mean,
        "sd": estimate.sd,
        "demand": {
            "distribution": "gamma",
            "mean": estimate.mean,
            "sd": estimate.sd,
            "skew": estimate.skew,
            "correlation": estimate.correlation,
        },
        "error": _error(tested, sold),
        "naive_error": _error(week_before, sold),
        "tested_days": len(tested),
    }


def _error(forecasts: list[float], sold: list[float]) -> float | None:
    missed = sum(abs(forecast - sale) for forecast, sale in zip(forecasts, sold, strict=True))
    return missed / sum(sold) if sum(sold) > ZERO_TOLERANCE else None
