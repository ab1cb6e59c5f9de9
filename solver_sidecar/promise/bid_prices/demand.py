"""The demand for a subtype that is still to be placed, by due day and by the freshness it needs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from solver_sidecar.promise.classes import CustomerClass
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.records import Forecast, Line, Lot
from solver_sidecar.solving.arrays import FloatArray, IntArray
from solver_sidecar.solving.customers import EARLY_ORDER_MULTIPLE

USUAL_LEAD = [1.0] * 8
WEEK = 7


@dataclass(frozen=True)
class RemainingDemand:
    """`due`, `min_remaining` and `demand` have an entry for each market segment.

    With `classes`, each day has a segment for each, and they set the prices and the freshness.
    """

    due: IntArray
    min_remaining: IntArray
    demand: FloatArray
    line_size: float
    price_factor: float
    classes: list[CustomerClass] = field(default_factory=list)
    planned: list[Lot] = field(default_factory=list)

    @classmethod
    def of(
        cls, forecast: Forecast, seen: list[Line], period: int, last_day: int, *, extend: bool
    ) -> "RemainingDemand":
        """As of the start of `period`. With `extend`, the forecast's last week goes on."""
        days = np.arange(period, max(period, last_day) + 1)
        # A confirmed line carries the terms it was granted, not those that were asked for.
        asked = [line for line in seen if not line.confirmed][-PARAMS.recent_lines :]
        if forecast.classes:
            needs = np.zeros(len(forecast.classes), dtype=int)
            demand = open_demand(forecast, days, extend=extend)
        else:
            needs, shares = _freshness_needs(asked)
            to_come = by_day(forecast.demand, days, extend) * _still_to_come(
                forecast, days - period
            )
            demand = np.outer(to_come, shares)
        due, demand = _in_spans(days, demand)
        return cls(
            due=np.repeat(due, len(needs)),
            min_remaining=np.tile(needs, len(due)),
            demand=demand.ravel(),
            line_size=forecast.line_size or _line_size(forecast, seen) or 1,
            price_factor=fmean([line.price_factor for line in asked] or [1]),
            classes=forecast.classes,
            planned=planned_lots(forecast),
        )


def open_demand(forecast: Forecast, days: IntArray, *, extend: bool) -> FloatArray:
    """By day and class, what is still to be ordered when the first day starts.

    As in a network plan, an uncertain forecast loses the classes that have had their chance to
    order, whatever they took, and a certain one loses what is ordered.
    """
    shares = np.array([customers.share for customers in forecast.classes], dtype=float)
    leads = np.array([customers.lead * any(forecast.spread) for customers in forecast.classes])
    shares = shares / shares.sum() * (leads <= (days - days[0])[:, None])
    mean, to_come = by_day(forecast.demand, days, extend), shares.sum(axis=1)
    expected = EARLY_ORDER_MULTIPLE * mean * np.maximum(1 - to_come, 0)
    early = np.maximum(by_day(forecast.ordered, days, False) - expected, 0)
    return shares * np.maximum(mean - early / np.where(to_come, to_come, 1), 0)[:, None]


def planned_lots(forecast: Forecast) -> list[Lot]:
    name = forecast.subtype
    return [Lot(id=name, subtype=name, **lot.model_dump()) for lot in forecast.planned]


def by_day(values: Sequence[float], days: IntArray, extend: bool) -> FloatArray:
    beyond = fmean(values[-WEEK:] or [0]) if extend else 0
    by_period = np.array([0, *values, beyond], dtype=float)
    return by_period[np.clip(days, 0, len(by_period) - 1)]


def _line_size(forecast: Forecast, seen: list[Line]) -> float:
    if lines := sum(customers.lines or 0 for customers in forecast.classes):
        return fmean([mean for mean in forecast.demand if mean] or [0]) / lines
    sizes = [line.quantity for line in seen[-PARAMS.recent_lines :] if line.quantity]
    return fmean(sizes) if sizes else max(forecast.demand, default=0) / PARAMS.lines_per_period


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
