"""The service that past days gave, in the two measures that a policy's target can have."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean

MIN_DAYS = 7  # With demand. Fewer are too small a sample.


@dataclass(frozen=True)
class PastDay:
    day: date
    demand: float  # Served or not.
    short: float  # Turned away, or kept waiting for goods.
    sold_out: bool  # Nothing was left, so more may have been turned away with no record.
    forecast: float | None = None


@dataclass(frozen=True)
class Service:
    days: int
    in_stock: float
    fill_rate: float


def achieved(past: Sequence[PastDay]) -> Service | None:
    asked = [each.day for each in past if each.demand or each.short]
    if len(asked) < MIN_DAYS:
        return None
    days = _open_days(past, asked)
    usual = fmean([each.demand for each in days if not each.sold_out] or [0.0])
    unseen = sum(
        max((usual if each.forecast is None else each.forecast) - each.demand, 0.0)
        for each in days
        if each.sold_out and not each.short
    )
    short = unseen + sum(each.short for each in days)
    demand = max(unseen + sum(each.demand for each in days), short)
    in_stock = fmean(not (each.short or each.sold_out) for each in days)
    return Service(len(days), in_stock, 1 - short / demand)


def _open_days(past: Sequence[PastDay], asked: list[date]) -> list[PastDay]:
    """The days on which demand was possible: not closed, and not before or after the season."""
    weekdays = {day.weekday() for day in asked}
    last = max([asked[-1], *(each.day for each in past if each.sold_out)])
    return [
        each
        for each in past
        if each.day in asked
        or (asked[0] < each.day <= last and each.day.weekday() in weekdays and each.forecast != 0)
    ]
