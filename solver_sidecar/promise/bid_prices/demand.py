"""The demand for a subtype that is still to be placed, by due day and by the freshness it needs."""

from dataclasses import dataclass
from statistics import fmean

import numpy as np

from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.records import Forecast, Line
from solver_sidecar.solving.arrays import FloatArray, IntArray

USUAL_LEAD = [1.0] * 8
WEEK = 7


@dataclass(frozen=True)
class RemainingDemand:
    """`due`, `min_remaining` and `demand` have an entry for each market segment."""

    due: IntArray
    min_remaining: IntArray
    demand: FloatArray
    line_size: float
    price_factor: float

    @classmethod
    def of(
        cls, forecast: Forecast, seen: list[Line], period: int, last_day: int, *, extend: bool
    ) -> "RemainingDemand":
        """As of the start of `period`. With `extend`, the forecast's last week goes on."""
        days = np.arange(period, max(period, last_day) + 1)
        demand = _totals(forecast, days, extend) * _still_to_come(forecast, days - period)
        due, demand = _in_spans(days, demand)
        # A confirmed line carries the terms it was granted, not those that were asked for.
        asked = [line for line in seen if not line.confirmed][-PARAMS.recent_lines :]
        needs, shares = _freshness_needs(asked)
        sizes = [line.quantity for line in seen[-PARAMS.recent_lines :] if line.quantity]
        guess = fmean(sizes) if sizes else max(forecast.demand, default=0) / PARAMS.lines_per_period
        return cls(
            due=np.repeat(due, len(needs)),
            min_remaining=np.tile(needs, len(due)),
            demand=np.outer(demand, shares).ravel(),
            line_size=forecast.line_size or guess or 1,
            price_factor=fmean([line.price_factor for line in asked] or [1]),
        )


def _totals(forecast: Forecast, days: IntArray, extend: bool) -> FloatArray:
    beyond = fmean(forecast.demand[-WEEK:] or [0]) if extend else 0
    by_period = np.array([0, *forecast.demand, beyond], dtype=float)
    return by_period[np.clip(days, 0, len(by_period) - 1)]


def _still_to_come(forecast: Forecast, days_ahead: IntArray) -> FloatArray:
    placed_within = np.cumsum(forecast.lead or USUAL_LEAD)
    return placed_within[np.minimum(days_ahead, len(placed_within) - 1)] / placed_within[-1]


def _in_spans(days: IntArray, demand: FloatArray) -> tuple[IntArray, FloatArray]:
    """Pool far days, so that goods that keep for a year cost no more to value than berries."""
    unpooled, spans = PARAMS.unpooled_days, PARAMS.pooled_spans
    if len(days) <= unpooled + spans:
        return days, demand
    later = np.geomspace(unpooled, len(days), spans, endpoint=False).astype(int)
    starts = np.union1d(np.arange(unpooled), later)
    middles = (starts + np.append(starts[1:], len(days))) // 2
    return days[middles], np.add.reduceat(demand, starts)


def _freshness_needs(asked: list[Line]) -> tuple[IntArray, FloatArray]:
    """The usual values of `min_remaining`, and their shares."""
    needs = sorted(line.min_remaining for line in asked) or [0]
    places = (np.arange(PARAMS.freshness_classes) + 0.5) * len(needs) / PARAMS.freshness_classes
    values, counts = np.unique(np.array(needs)[places.astype(int)], return_counts=True)
    return values, counts / PARAMS.freshness_classes
