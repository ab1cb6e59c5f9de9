"""The network request: products in warehouses, the sources that supply them, and their demand."""

from collections.abc import Sized
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Literal

from pydantic import Field

from solver_sidecar.errors import BadInput, Path, show_value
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
    Request,
    Share,
    Skew,
    Weight,
    Whole,
    require_known,
    unique_ids,
)

Time = Quantity
Size = Annotated[float, Field(ge=1e-6, le=1e12)]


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


class NetworkRequest(Request):
    model: Literal["network"]
    periods: Annotated[PositiveCount, limits.PERIODS]
    lot_choice: Literal["oldest", "freshest"] = "oldest"
    picking: Literal["freshest_first", "any"] = "freshest_first"  # By shoppers.
    promise_from: Literal["supply", "plan", "capacity"] = "supply"
    min_gain: Money = 0
    lines: Annotated[list[Line], limits.LINES] = []
    blocks: Annotated[list[Block], limits.BLOCKS] = []
    products: Annotated[list[Product], limits.PRODUCTS] = []
    sources: Annotated[list[Source], limits.SOURCES] = []
    drafts: Annotated[list[Draft], limits.DRAFTS] = []
    pins: Annotated[list[Pin], limits.PINS] = []

    def components_first(self) -> list[str]:
        """The products' ids, each after those that it is made or moved from."""
        order: TopologicalSorter[str] = TopologicalSorter({row.id: [] for row in self.products})
        for source in self.sources:
            order.add(source.product, *source.upstream)
        try:
            return list(order.static_order())
        except CycleError as error:
            circle = " → ".join(map(show_value, error.args[1]))
            raise BadInput(f"sources: these products supply each other: {circle}") from None

    def check_consistency(self) -> None:
        super().check_consistency()
        lines, blocks, products, sources = (
            unique_ids(((name, n), row.id) for n, row in enumerate(getattr(self, name)))
            for name in ("lines", "blocks", "products", "sources")
        )
        for n, line in enumerate(self.lines):
            self._check_length(("lines", n, "capacity"), line.capacity)
            self._check_optional_lengths(("lines", n), line, "opens", "closes")
        for n, block in enumerate(self.blocks):
            _require_optional(("blocks", n, "line"), block.line, lines, "line")
        subtypes = {
            product.id: self._check_product(("products", n), product, sources)
            for n, product in enumerate(self.products)
        }
        for n, source in enumerate(self.sources):
            _require_optional(("sources", n, "block"), source.block, blocks, "block")
            for m, operation in enumerate(source.operations):
                path = ("sources", n, "operations", m, "line")
                require_known(path, operation.line, lines, "line")
            _check_source(("sources", n), source, subtypes)
        for n, draft in enumerate(self.drafts):
            require_known(("drafts", n, "source"), draft.source, sources, "source")
        self._check_pins(products)
        self.components_first()

    def _check_pins(self, products: set[str]) -> None:
        seen = set()
        for n, pin in enumerate(self.pins):
            require_known(("pins", n, "product"), pin.product, products, "product")
            self._check_period(("pins", n, "period"), pin.period)
            if (pin.product, pin.period) in seen:
                problem = "the product has another pin in this period"
                raise BadInput.at(("pins", n, "period"), problem, pin.period)
            seen.add((pin.product, pin.period))

    def _check_period(self, path: Path, period: int) -> None:
        if period > self.periods:
            raise BadInput.at(path, f"should be within the {self.periods} periods planned", period)

    def _check_product(self, path: Path, product: Product, sources: set[str]) -> set[str]:
        """Returns the ids of its subtypes."""
        known = unique_ids(((*path, "subtypes", n), s.id) for n, s in enumerate(product.subtypes))
        self._check_optional_lengths(path, product, "demand", "spread", "ordered")
        if any(product.demand) and not product.classes:
            raise BadInput.at((*path, "classes"), "a forecast needs a class, for its price", [])
        for name in ("supply", "firm_demand", "classes"):
            for n, row in enumerate(getattr(product, name)):
                _require_optional((*path, name, n, "subtype"), row.subtype, known, "subtype")
                if name != "classes":
                    self._check_period((*path, name, n, "period"), row.period)
        for n, supply in enumerate(product.supply):
            _require_optional((*path, "supply", n, "source"), supply.source, sources, "source")
        return known

    def _check_optional_lengths(self, path: Path, record: Record, *names: str) -> None:
        for name in names:
            if values := getattr(record, name):
                self._check_length((*path, name), values)

    def _check_length(self, path: Path, values: Sized) -> None:
        if len(values) != self.periods:
            problem = f"should have {self.periods} values, one for each period, not {len(values)}"
            raise BadInput.at(path, problem, values)


def _check_source(path: Path, source: Source, subtypes: dict[str, set[str]]) -> None:
    require_known((*path, "product"), source.product, subtypes, "product")
    if (source.kind == "transfer") != (source.origin is not None):
        raise BadInput.at((*path, "origin"), "a transfer has one, and no other kind", source.origin)
    if source.origin is not None:
        require_known((*path, "origin"), source.origin, subtypes, "product")
        if subtypes[source.origin] != subtypes[source.product]:
            problem = "should have the same subtypes as `product`"
            raise BadInput.at((*path, "origin"), problem, source.origin)
    unusable = {"make": (), "buy": ("inputs",), "transfer": ("inputs", "outputs")}[source.kind]
    for name in unusable:
        if getattr(source, name):
            raise BadInput.at((*path, "kind"), f"a source of this kind has no {name}", source.kind)
    unique_ids(((*path, "inputs", n), part.product) for n, part in enumerate(source.inputs))
    for n, part in enumerate(source.inputs):
        require_known((*path, "inputs", n, "product"), part.product, subtypes, "product")
    for n, output in enumerate(source.outputs):
        require_known((*path, "outputs", n, "product"), output.product, subtypes, "product")
        known = subtypes[output.product]
        _require_optional((*path, "outputs", n, "subtype"), output.subtype, known, "subtype")
    if not any(row.product == source.product and row.quantity for row in source.yields):
        raise BadInput.at((*path, "outputs"), "should yield some of `product`", source.product)


def _require_optional(path: Path, id_: str | None, known: set[str], kind: str) -> None:
    if id_ is not None:
        require_known(path, id_, known, kind)
