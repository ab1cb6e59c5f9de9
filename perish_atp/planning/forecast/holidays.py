"""The calendar's automatic entries: public holidays, and the working calendar's time off."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from odoo import Command
from odoo.fields import Domain
from odoo.models import BaseModel

from ...rules.days import local_time
from .regions import address_of

USUAL_HOURS = (8.0, 17.0)  # For a working calendar that has none.
WHOLE_DAY = 0.75  # Of the working hours. Less time off is a short day, not a holiday.


def all_entries(company: BaseModel, *domain: object) -> BaseModel:
    """Also those that are switched off."""
    entries = company.env["perish.calendar.entry"].with_context(active_test=False)
    return entries.search([("company_id", "=", company.id), *domain])


def store_holidays(warehouse: BaseModel, names: dict[date, str], first: date, last: date) -> None:
    """`names` has all of the warehouse's holidays from the first day to the last.

    Warehouses of one country share an entry, so a planner's choice outlasts a change of state.
    """
    company, country = warehouse.company_id, address_of(warehouse).country_id
    public = all_entries(company, ("country_id", "!=", False))
    ours = public.filtered(lambda entry: entry.country_id == country)
    gone = ours.filtered(lambda e: first <= e.date_from <= last and e.date_from not in names)
    by_day, latest = ours.grouped("date_from"), {entry.name: entry for entry in ours}
    new = []
    for day, name in names.items():
        if day not in by_day:
            values = {"name": name, "kind": "holiday", "date_from": day, "date_to": day}
            if earlier := latest.get(name):  # What the planner chose holds for later years.
                values |= {"kind": earlier.kind, "active": earlier.active}
            new.append({**values, "company_id": company.id, "country_id": country.id})
    found = ours.filtered(lambda entry: entry.date_from in names) | public.create(new)
    found.filtered(lambda entry: warehouse not in entry.warehouse_ids).write(
        {"warehouse_ids": [Command.link(warehouse.id)]}
    )
    stale = ((public - ours) | gone).filtered(lambda entry: warehouse in entry.warehouse_ids)
    stale.write({"warehouse_ids": [Command.unlink(warehouse.id)]})
    stale.filtered(lambda entry: not entry.warehouse_ids).unlink()


def copy_time_off(company: BaseModel) -> None:
    """Bring the entries into line with the public time off of the company's working calendar."""
    calendar, zone = company.resource_calendar_id, company._perish_first_warehouse()._perish_zone()
    ours = Domain("calendar_id", "=", False) & Domain("company_id", "in", (False, company.id))
    leaves = company.env["resource.calendar.leaves"].search(
        (ours | Domain("calendar_id", "in", calendar.ids))
        & Domain("resource_id", "=", False)
        & Domain("time_type", "=", "leave")
    )
    copies = all_entries(company, ("leave_id", "!=", False))
    unused, new = dict(copies.grouped("leave_id")), []
    for leave in leaves:
        # It was typed by the clock of the one or the other.
        days = [*_days_off(leave, calendar, zone)] or [*_days_off(leave, calendar, calendar.tz)]
        if not days:
            continue
        name = leave.name or company.env._("Time off")
        values = {"name": name, "date_from": days[0], "date_to": days[-1]}
        if not (copy := unused.pop(leave, None)):
            new.append(
                {**values, "kind": "time_off", "company_id": company.id, "leave_id": leave.id}
            )
        elif any(copy[field] != value for field, value in values.items()):
            copy.write(values)
    copies.browse().union(*unused.values()).unlink()
    copies.create(new)


def _days_off(leave: BaseModel, calendar: BaseModel, zone: str | None) -> Iterator[date]:
    """Those of its first two and last two days that it takes up, in order."""
    start, end = (local_time(at, zone or "UTC") for at in (leave.date_from, leave.date_to))
    first, last, one = start.date(), end.date(), timedelta(1)
    shifts = calendar.attendance_ids.filtered(lambda shift: shift.hour_to > shift.hour_from)
    hours = [*shifts.mapped("hour_from"), *shifts.mapped("hour_to")] or USUAL_HOURS
    for day in sorted({first, min(first, last - one) + one, max(last - one, first), last}):
        midnight = datetime.combine(day, time.min)
        opens, closes = (midnight + timedelta(hours=hour) for hour in (min(hours), max(hours)))
        if min(end, closes) - max(start, opens) >= WHOLE_DAY * (closes - opens):
            yield day
