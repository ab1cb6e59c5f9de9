"""The records of a promise request. `schema` joins them and checks that they fit together."""

from typing import Annotated

from pydantic import Field

from solver_sidecar.formats import limits
from solver_sidecar.formats.schema import (
    ByPeriod,
    Count,
    Factor,
    Id,
    Money,
    PositiveCount,
    Quantity,
    Record,
    Share,
    Whole,
)
from solver_sidecar.promise.classes import ByClass

Point = Annotated[
    list[Annotated[float, Field(ge=-1e21, le=1e21)]], Field(min_length=2, max_length=2)
]


class Band(Record):
    up_to: Share
    price: Money


class Subtype(Record):
    id: Id
    shelf_life: PositiveCount
    waste_cost: Money = 0
    bands: Annotated[list[Band], Field(min_length=1), limits.BANDS]


class Lot(Record):
    id: Id
    subtype: Id
    quantity: Quantity
    harvested: Whole
    available: Whole
    bid_curve: Annotated[list[Point], Field(min_length=1), limits.CURVE_POINTS] | None = None


class Alternative(Record):
    """Another stock that may serve a line, as in another warehouse. It overrides what it gives."""

    subtype: Id
    due: Whole | None = None
    ships: Whole | None = None
    min_remaining: Count | None = None
    transport_cost: Money | None = None


class Line(Record):
    id: Id
    subtype: Id
    quantity: Quantity
    due: Whole
    ships: Whole | None = None
    min_remaining: Count = 0
    price_factor: Factor = 1
    price: Money | None = None
    max_price: Money | None = None
    lots: Annotated[list[Id], limits.LOTS] | None = None
    current: Id | None = None
    pinned: bool = False
    confirmed: bool = False
    transport_cost: Money = 0
    alternatives: Annotated[list[Alternative], limits.SUBTYPES] = []

    def stocks(self) -> list[str]:
        """The subtypes that may serve the line, its own first."""
        return [self.subtype, *(alternative.subtype for alternative in self.alternatives)]

    def variants(self) -> list["Line"]:
        """The line itself, and then as each of its alternatives would have it."""
        if not self.alternatives:
            return [self]
        changes = (each.model_dump(exclude_none=True) for each in self.alternatives)
        return [self, *(self.model_copy(update=change) for change in changes)]


class Order(Record):
    id: Id
    lines: Annotated[list[Line], limits.ORDER_LINES]
    placed: Whole | None = None
    priority: Whole = 0
    partial: bool = False


class Forecast(ByClass):
    subtype: Id
    demand: ByPeriod
    line_size: Quantity | None = None
    lead: Annotated[list[Share], limits.PERIODS] | None = None
