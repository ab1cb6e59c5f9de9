"""The working week with its holidays, and a few entries of the demand calendar."""

from datetime import date, timedelta

from odoo import Command
from odoo.models import BaseModel

from ..planning.forecast.holidays import copy_time_off
from ..rules.days import end_of, start_of
from .holidays import holidays_of

PROMOTED, PROMOTED_DAYS, LIFT = "CHE", range(-17, -14), 1.5  # In the demo's past sales.
# Name, kind, first and last day from today, products, percent.
ENTRIES = (
    ("Cherry days", "promotion", PROMOTED_DAYS[0], PROMOTED_DAYS[-1], (PROMOTED,), 0),
    ("Cherry days", "promotion", 18, 20, (PROMOTED,), 0),
    ("Warm spell", "adjustment", 16, 18, ("PEA", "GRA"), 20),
    ("Stocktaking", "closed", 30, 30, (), 0),
)


def make_working_week(warehouse: BaseModel) -> BaseModel:
    """It is the company's too, so that forecasts know of the holidays."""
    zone, year = warehouse._perish_zone(), warehouse._perish_today().year
    shifts = [
        Command.create({"name": "Shift", "dayofweek": str(day), "hour_from": 6, "hour_to": 14})
        for day in range(6)
    ]
    holidays = [
        Command.create(
            {"name": name, "date_from": start_of(day, zone), "date_to": end_of(day, zone)}
        )
        for each in (year - 1, year, year + 1)
        for day, name in holidays_of(each).items()
    ]
    week = {"name": "Monday to Saturday", "tz": zone, "attendance_ids": shifts}
    calendar = warehouse.env["resource.calendar"].create(week | {"global_leave_ids": holidays})
    warehouse.company_id.resource_calendar_id = calendar
    copy_time_off(warehouse.company_id)
    return calendar


def make_calendar(named: dict[str, BaseModel], today: date) -> None:
    named[PROMOTED].env["perish.calendar.entry"].create(
        [
            {
                "name": name,
                "kind": kind,
                "date_from": today + timedelta(first),
                "date_to": today + timedelta(last),
                "product_ids": [Command.link(named[code].id) for code in codes],
                "percent": percent,
            }
            for name, kind, first, last, codes, percent in ENTRIES
        ]
    )
