"""A work centre's working time and free time, by day."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime, timedelta

import pytz
from odoo import fields
from odoo.models import BaseModel

from ..rules.days import add_days, end_of, local_day, naive_utc

Shift = tuple[datetime, datetime]


def free_shifts(
    workcenter: BaseModel, last_day: date, zone: str, replaced: BaseModel
) -> dict[date, list[Shift]]:
    """Working time by day, from now on, less what other work orders need."""
    shifts = working_shifts(workcenter, last_day, zone)
    booked = workcenter.env["mrp.workorder"].search(
        [
            ("workcenter_id", "=", workcenter.id),
            ("state", "not in", ("done", "cancel")),
            ("production_id", "not in", replaced.ids),
        ]
    )
    now = fields.Datetime.now()
    for order in booked:
        production = order.production_id
        prepared = add_days(production.date_start, production.bom_id.produce_delay, zone)
        start = max(order.date_start or prepared, now)
        minutes = max(order.duration_expected - order.duration, 0.0)
        for day in sorted(shifts):  # What does not fit its own day runs over into the next.
            if day >= local_day(start, zone) and minutes > 0:
                available = total_minutes(shifts[day])
                book_minutes(shifts[day], minutes)
                minutes -= available
    return shifts


def working_minutes(zones: Mapping[BaseModel, str], days: list[date]) -> dict[str, list[float]]:
    """By work centre id and day, before any is booked. `zones` has each one's time zone."""
    minutes = {}
    for workcenter in filter(None, zones):
        shifts = working_shifts(workcenter, days[-1], zones[workcenter])
        minutes[str(workcenter.id)] = [total_minutes(shifts[day]) for day in days]
    return minutes


def total_minutes(shifts: list[Shift]) -> float:
    return sum((end - start).total_seconds() for start, end in shifts) / 60


def book_minutes(shifts: list[Shift], minutes: float) -> datetime | None:
    """Take minutes from the front of the shifts. Returns when the work starts."""
    starts = shifts[0][0] if shifts else None
    needed = timedelta(minutes=minutes)
    while shifts and needed:
        start, end = shifts.pop(0)
        if start + needed < end:
            shifts.insert(0, (start + needed, end))
        needed = max(needed - (end - start), timedelta())
    return starts


def working_shifts(workcenter: BaseModel, last_day: date, zone: str) -> dict[date, list[Shift]]:
    now, until = fields.Datetime.now(), end_of(last_day, zone)
    spans = [(now, until)]
    if (calendar := workcenter.resource_calendar_id) and now < until:
        intervals = calendar._work_intervals_batch(
            pytz.utc.localize(now), pytz.utc.localize(until), workcenter.resource_id
        )[workcenter.resource_id.id]
        spans = [(naive_utc(start), naive_utc(end)) for start, end, _attendance in intervals]
    shifts: dict[date, list[Shift]] = defaultdict(list)
    for start, end in spans:
        while start < end:  # A night shift belongs to two days.
            day = local_day(start, zone)
            midnight = end_of(day, zone) + timedelta(seconds=1)
            shifts[day].append((start, min(end, midnight)))
            start = midnight
    return shifts
