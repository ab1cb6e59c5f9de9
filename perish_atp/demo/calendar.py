"""A few entries of the demand calendar."""

from datetime import date, timedelta

from odoo import Command
from odoo.models import BaseModel

PROMOTED, PROMOTED_DAYS, LIFT = "CHE", range(-17, -14), 1.5  # In the demo's past sales.
# Name, kind, first and last day from today, products, percent.
ENTRIES = (
    ("Cherry days", "promotion", PROMOTED_DAYS[0], PROMOTED_DAYS[-1], (PROMOTED,), 0),
    ("Cherry days", "promotion", 18, 20, (PROMOTED,), 0),
    ("Warm spell", "adjustment", 16, 18, ("PEA", "GRA"), 20),
    ("Stocktaking", "closed", 30, 30, (), 0),
)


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
