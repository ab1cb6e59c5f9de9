"""The part of a forecast that bid prices share with a network plan: classes, and planned lots."""

from typing import Annotated, Literal

from pydantic import Field

from solver_sidecar.formats import limits
from solver_sidecar.formats.schema import (
    ByPeriod,
    Count,
    Money,
    Quantity,
    Record,
    Share,
    Size,
    Weight,
    Whole,
)


class CustomerClass(Record):
    """As in a network request. Ages are at dispatch."""

    share: Weight = 1
    prices: Annotated[list[Money], Field(min_length=1), limits.AGES]
    max_age: Count | None = None
    lead: Count = 0
    lines: Size | None = None
    acceptance: Annotated[list[Share], limits.AGES] = []


class PlannedLot(Record):
    """It will compete for the demand, but cannot be promised yet."""

    quantity: Quantity
    harvested: Whole
    available: Whole


class ByClass(Record):
    """`spread`, `ordered` and `lot_choice` count only with `classes`."""

    classes: Annotated[list[CustomerClass], limits.SUBTYPE_CLASSES] = []
    spread: ByPeriod = []
    ordered: ByPeriod = []
    lot_choice: Literal["oldest", "freshest"] = "oldest"
    planned: Annotated[list[PlannedLot], limits.PLANNED_LOTS] = []
