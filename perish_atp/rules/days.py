"""Between Odoo's naive UTC datetimes and calendar days in a warehouse's time zone."""

from datetime import date, datetime, time, timedelta

import pytz


def local_time(moment: datetime, zone: str) -> datetime:
    return pytz.utc.localize(moment).astimezone(pytz.timezone(zone)).replace(tzinfo=None)


def local_day(moment: datetime, zone: str) -> date:
    return local_time(moment, zone).date()


def add_days(moment: datetime, days: float, zone: str) -> datetime:
    """By the calendar: when the clocks change, a day has 23 or 25 hours."""
    later = local_time(moment, zone) + timedelta(days)
    return utc_moment(later.date(), later.time(), zone)


def utc_moment(day: date, clock: time, zone: str) -> datetime:
    return naive_utc(pytz.timezone(zone).localize(datetime.combine(day, clock)))


def naive_utc(moment: datetime) -> datetime:
    return moment.astimezone(pytz.utc).replace(tzinfo=None)


def start_of(day: date, zone: str) -> datetime:
    return utc_moment(day, time.min, zone)


def noon_of(day: date, zone: str) -> datetime:
    return utc_moment(day, time(12), zone)


def end_of(day: date, zone: str) -> datetime:
    return utc_moment(day, time(23, 59, 59), zone)
