"""A sublot's dates on a record: its harvest date and its own expiry, in two fields."""

from datetime import date
from typing import Any

from odoo.models import BaseModel

from ..rules.harvest import dates_of, with_expiry

Label = tuple[BaseModel, date]  # A subtype and a harvest: with a warehouse, they name a sublot.
FieldNames = tuple[str, str]

OF_GOODS: FieldNames = ("perish_harvest_date", "perish_own_expiry")  # Lots, lines and move sublots.
OF_PIN: FieldNames = ("perish_pinned_date", "perish_pinned_expiry")
OF_ROW: FieldNames = ("harvest_date", "own_expiry")  # The addon's own models.


def harvest_of(record: BaseModel, names: FieldNames = OF_GOODS) -> date:
    """False if the record has no harvest date, as for any empty field."""
    return with_expiry(record[names[0]], record[names[1]])


def harvest_values(harvested: date | None, names: FieldNames = OF_GOODS) -> dict[str, Any]:
    dates = dates_of(harvested) if harvested else (None, None)
    return {name: value or False for name, value in zip(names, dates, strict=True)}


def harvest_domain(harvested: date, names: FieldNames = OF_GOODS) -> list[Any]:
    return [(name, "=", value) for name, value in harvest_values(harvested, names).items()]


def label_of(record: BaseModel) -> Label:
    """The subtype and harvest of a lot or an order line."""
    return record.perish_subtype_id, harvest_of(record)


def label_domain(record: BaseModel) -> list[Any]:
    """Matches the lots or order lines that have the record's label."""
    subtype, harvested = label_of(record)
    return [("perish_subtype_id", "=", subtype.id), *harvest_domain(harvested)]
