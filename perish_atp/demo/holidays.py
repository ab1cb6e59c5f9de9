"""The days on which the demo company rests. Odoo puts a new company in the United States."""

from datetime import date, timedelta
from functools import cache

from dateutil.relativedelta import MO, TH, relativedelta

SUNDAY = 6
HOLIDAYS = {
    "New Year's Day": relativedelta(month=1, day=1),
    "Martin Luther King Jr. Day": relativedelta(month=1, weekday=MO(3)),
    "Washington's Birthday": relativedelta(month=2, weekday=MO(3)),
    "Memorial Day": relativedelta(month=5, day=31, weekday=MO(-1)),
    "Juneteenth": relativedelta(month=6, day=19),
    "Independence Day": relativedelta(month=7, day=4),
    "Labor Day": relativedelta(month=9, weekday=MO(1)),
    "Columbus Day": relativedelta(month=10, weekday=MO(2)),
    "Veterans Day": relativedelta(month=11, day=11),
    "Thanksgiving Day": relativedelta(month=11, weekday=TH(4)),
    "Christmas Day": relativedelta(month=12, day=25),
}


@cache
def holidays_of(year: int) -> dict[date, str]:
    return {date(year, 1, 1) + rule: name for name, rule in HOLIDAYS.items()}


def is_holiday(day: date) -> bool:
    return day in holidays_of(day.year)


def is_working_day(day: date) -> bool:
    """On Sundays goods are delivered, but neither made nor received."""
    return day.weekday() != SUNDAY and not is_holiday(day)


def working_day_by(day: date) -> date:
    """The last one that is not after `day`."""
    return day if is_working_day(day) else working_day_by(day - timedelta(1))


def working_day_near(day: date) -> date:
    return next(filter(is_working_day, (day + timedelta(shift) for shift in (0, 1, -1, 2))))


def delivery_day(day: date, transport_days: int) -> date:
    """The first from `day` on for which the goods neither leave nor arrive on a holiday."""
    while is_holiday(day) or is_holiday(day - timedelta(transport_days)):
        day += timedelta(1)
    return day
