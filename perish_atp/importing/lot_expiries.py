"""The day of an expiry that has a time of day, as in Odoo's exports.

A lot expires at the last second of a day in its warehouse's time zone. Odoo exports that moment in
the zone of whoever exports it, which may be another day there, and does not name the zone.
"""

from datetime import date, datetime, time, timedelta

from odoo import models

from ..rules.days import end_of, local_time, utc_moment

MINUTE = timedelta(minutes=1)  # A spreadsheet drops the seconds when it saves a CSV file.
LAST_MINUTE = time(23, 59)
# One day's worth of offsets from UTC. They hold every zone but those of a few islands.
WESTMOST, EASTMOST = timedelta(hours=-10), timedelta(hours=14)


def expiry_day(day: date, clock: time, lot: models.Model, warehouse: models.Model) -> date:
    """`lot` is empty for a new one. A time that ends no warehouse day leaves the day as written."""
    warehouse = lot._perish_warehouse() if lot else warehouse
    zone, moment = warehouse._perish_zone(), utc_moment(day, clock, str(lot.env.tz))
    if lot.expiration_date and moment <= lot.expiration_date < moment + MINUTE:
        return lot._perish_expiry(warehouse)
    if (local := local_time(moment, zone)).time() >= LAST_MINUTE:
        return local.date()
    if clock.minute % 15 == 14 and clock.second in (0, 59):
        # Somebody in another zone exported it, and the time of day tells their offset.
        shown = datetime.combine(day, clock.replace(second=59))
        for near in (day, day - timedelta(1), day + timedelta(1)):
            # Without its seconds it may be any time, so the lot must agree.
            is_sure = clock.second or (lot and lot._perish_expiry(warehouse) == near)
            if is_sure and WESTMOST <= shown - end_of(near, zone) < EASTMOST:
                return near
    return day
