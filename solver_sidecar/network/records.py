"""The records of a network request: work centres, products, their demand, and their sources."""

from typing import Annotated, Literal

from pydantic import Field

from solver_sidecar.formats import limits
from solver_sidecar.formats.schema import (
    ByPeriod,
    Correlation,
    Count,
    Id,
    Money,
    PositiveCount,
    Quantity,
    Record,
    Share,
    Size,
    Skew,
    Weight,
    Whole,
)

Time = Quantity


class Line(Record):
    """A work centre. `opens` and `closes` are the times of day between which it is free."""

    id: Id
    capacity: ByPeriod
    opens: ByPeriod = []  # Without it, 0.
    closes: ByPeriod = []  # Without it, `opens` + `capacity`.


class Block(Record):
    """A setup that sources share in a period: a changeover, an order to a vendor, or a trip."""

    id: Id
    setup_cost: Money = 0
    line: Id | None = None
    setup_time: Time = 0
    min_lot: Quantity = 0


class Subtype(Record):
    id: Id
    usable_periods: PositiveCount | None = None  # Without it, the goods keep.
    spoilage_cost: Money = 0


class Supply(Record):
    """Stock or an open order. Without a subtype, it is of the product's first."""

    period: PositiveCount = 1
    quantity: Quantity
    subtype: Id | None = None
    age: Whole = 0  # In that period. It is negative for a lot that keeps longer than usual.
    late: bool = False  # It comes after work has begun: it can ship, but not go into a lot.
    source: Id | None = None  # Whose lot it is, if order entry may still raise that.


class FirmDemand(Record):
    """Without a subtype, any will do."""

    period: PositiveCount
    quantity: Quantity
    price: Money = 0
    subtype: Id | None = None
    max_age: Whole | None = None
    whole: bool = False  # It is served from one subtype and harvest.
    component: bool = False  # It is needed when the period's work begins.


class CustomerClass(Record):
    """Customers who order alike. Without a subtype, any will do."""

    share: Weight = 1  # Of `demand`. The shares are normalised.
    subtype: Id | None = None
    prices: Annotated[list[Money], Field(min_length=1), limits.AGES]  # By age; the last goes on.
    max_age: Count | None = None
    lead: Count = 0  # Periods from placing an order to shipping it.
    lines: Size | None = None  # Order lines in a period with demand; without it, any split will do.
    acceptance: Annotated[list[Share], limits.AGES] = []  # Shoppers: the share that buys each age.


class EndStock(Record):
    value: Money
    up_to: Quantity


class Product(Record):
    """A node of the network: a product in a warehouse."""

    id: Id
    subtypes: Annotated[list[Subtype], Field(min_length=1), limits.GRADES] = [Subtype(id="any")]
    holding_cost: Money = 0
    decay: Share = 0
    supply: Annotated[list[Supply], limits.ROWS] = []
    firm_demand: Annotated[list[FirmDemand], limits.ROWS] = []
    demand: ByPeriod = []  # The forecast, with what is ordered already.
    spread: ByPeriod = []  # Its standard deviation.
    skew: Skew = 0
    correlation: Correlation = 0
    ordered: ByPeriod = []  # What is ordered already: promised, or in `firm_demand`.
    classes: Annotated[list[CustomerClass], limits.CLASSES] = []
    end_stock: EndStock | None = None


class Operation(Record):
    line: Id
    unit_time: Time
    setup_time: Time = 0
    batch: Size | None = None  # A partly filled batch takes as long as a full one.


class Input(Record):
    """A component, for each unit of a lot. Any subtype will do."""

    product: Id
    quantity: Quantity
    age_offset: Whole | None = None  # With it, the outputs are at least this much older than it.


class Output(Record):
    """A subtype or a by-product, for each unit of a lot."""

    product: Id
    subtype: Id | None = None
    quantity: Quantity = 1


class Source(Record):
    """One way to supply a product. A lot that starts in period t is ready in t + `duration`.

    `make` takes its inputs when t begins, and works and delivers in the period in which it is
    ready. `buy` delivers when that period begins. `transfer` takes goods of `origin` when t ends,
    and delivers them as they are.
    """

    id: Id
    kind: Literal["make", "buy", "transfer"]
    product: Id
    origin: Id | None = None
    duration: Count = 0
    periods: Annotated[list[PositiveCount], limits.PERIODS] | None = None  # When it may start.
    age: Count = 0  # Of the outputs when they are ready, unless an input makes them older.
    inputs: Annotated[list[Input], limits.PARTS] = []
    outputs: Annotated[list[Output], limits.PARTS] = []  # Without any, one unit of `product`.
    operations: Annotated[list[Operation], limits.PARTS] = []
    block: Id | None = None
    unit_cost: Money = 0  # Without the inputs, which cost what their own sources do.
    setup_cost: Money = 0
    min_lot: Quantity = 0
    multiple: Size | None = None
    max_lot: Size | None = None  # A larger lot is several orders, each with its setups.

    @property
    def yields(self) -> list[Output]:
        return self.outputs or [Output(product=self.product)]

    @property
    def upstream(self) -> list[str]:
        return [self.origin] if self.origin else [part.product for part in self.inputs]


class Draft(Record):
    """A lot of the last plan, which stays as it is unless changing it gains `min_gain`."""

    source: Id
    period: PositiveCount  # In which it starts.
    quantity: Quantity
    subtype: Id | None = None  # Of a transfer.


class Pin(Record):
    """A firm planned order: what a product's lots that start in a period add up to."""

    product: Id
    period: PositiveCount
    quantity: Quantity
