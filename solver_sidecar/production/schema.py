"""The production request, and the plan that answers it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Literal

from pydantic import Field

from solver_sidecar.errors import BadInput, Path
from solver_sidecar.formats import limits, schema
from solver_sidecar.formats.schema import (
    ByPeriod,
    Count,
    Factor,
    Id,
    Money,
    PositiveCount,
    Quantity,
    Record,
    Request,
    Share,
    Size,
    Weight,
    require_known,
    require_length,
    require_within,
    unique_ids,
)

SHARES_TOLERANCE = 1e-6

Time = Quantity


class Scenario(Record):
    weight: Weight = 1
    factor: Factor = 1
    demand: dict[str, ByPeriod] = {}


class Line(Record):
    id: Id
    capacity: ByPeriod


class BlockOnLine(Record):
    setup_cost: Money = 0
    setup_time: Time = 0
    min_lot: Quantity = 0


class Block(Record):
    id: Id
    lines: dict[str, BlockOnLine] = {}


class ProductOnLine(Record):
    unit_time: Time
    batch: Size | None = None
    unit_cost: Money = 0
    setup_cost: Money = 0
    setup_time: Time = 0


class Ageing(Record):
    shape: Literal["linear", "concave", "convex"] = "linear"
    willingness_to_pay: Money
    sensitivity: Factor
    elasticity: Annotated[float, Field(ge=-100, le=0)]


class OpeningStock(schema.OpeningStock):
    subtype: Id | None = None


class Supply(schema.Supply):
    subtype: Id | None = None


class FirmDemand(Record):
    period: PositiveCount
    quantity: Quantity
    max_age: Count | None = None
    subtype: Id | None = None


class Subtype(Record):
    id: Id
    share: Share


class EndStock(Record):
    value: Money
    up_to: Quantity


class ComponentSupply(Record):
    period: PositiveCount
    quantity: Quantity
    last_period: PositiveCount | None = None


class Component(Record):
    id: Id
    supply: Annotated[list[ComponentSupply], limits.ROWS] = []


class FrozenRun(Record):
    line: Id
    product: Id
    period: PositiveCount
    quantity: Quantity


class Frozen(Record):
    periods: Count
    runs: Annotated[list[FrozenRun], limits.FROZEN_RUNS] = []


class Product(Record):
    id: Id
    block: Id | None = None
    usable_periods: PositiveCount
    initial_age: Count = 0
    first_period: PositiveCount = 1
    price: Money
    spoilage_cost: Money = 0
    holding_cost: Money = 0
    shortage_cost: Money | None = None
    decay: Share = 0
    ageing: Ageing | None = None
    lines: dict[str, ProductOnLine] = {}
    demand: ByPeriod = []
    opening_stock: Annotated[list[OpeningStock], limits.ROWS] = []
    supply: Annotated[list[Supply], limits.ROWS] = []
    firm_demand: Annotated[list[FirmDemand], limits.ROWS] = []
    subtypes: Annotated[list[Subtype], limits.GRADES] = []
    components: dict[str, Quantity] = {}
    end_stock: EndStock | None = None


class ProductionRequest(Request):
    model: Literal["production"]
    periods: Annotated[PositiveCount, limits.PERIODS]
    picking: Literal["freshest_first", "any"] = "freshest_first"
    scenarios: Annotated[list[Scenario], Field(min_length=1), limits.SCENARIOS] = [Scenario()]
    lines: Annotated[list[Line], limits.LINES] = []
    blocks: Annotated[list[Block], limits.BLOCKS] = []
    products: Annotated[list[Product], limits.PRODUCTS] = []
    components: Annotated[list[Component], limits.COMPONENTS] = []
    frozen: Frozen = Frozen(periods=0)

    def check_consistency(self) -> None:
        super().check_consistency()
        self._check_ids()
        for n, line in enumerate(self.lines):
            require_length(("lines", n, "capacity"), line.capacity, self.periods)
        for n, product in enumerate(self.products):
            if product.demand:
                require_length(("products", n, "demand"), product.demand, self.periods)
            self._check_periods(("products", n, "supply"), product.supply)
            self._check_periods(("products", n, "firm_demand"), product.firm_demand)
            _check_subtypes(("products", n), product)
        self._check_scenarios()
        self._check_components()
        self._check_frozen()

    def _check_ids(self) -> None:
        lines = unique_ids((("lines", n), line.id) for n, line in enumerate(self.lines))
        blocks = unique_ids((("blocks", n), block.id) for n, block in enumerate(self.blocks))
        unique_ids((("products", n), product.id) for n, product in enumerate(self.products))
        for n, block in enumerate(self.blocks):
            for line in block.lines:
                require_known(("blocks", n, "lines"), line, lines, "line")
        for n, product in enumerate(self.products):
            if product.block is not None:
                require_known(("products", n, "block"), product.block, blocks, "block")
            for line in product.lines:
                require_known(("products", n, "lines"), line, lines, "line")

    def _check_scenarios(self) -> None:
        products = {product.id for product in self.products}
        for n, scenario in enumerate(self.scenarios):
            for product, demand in scenario.demand.items():
                require_known(("scenarios", n, "demand"), product, products, "product")
                require_length(("scenarios", n, "demand", product), demand, self.periods)

    def _check_components(self) -> None:
        known = unique_ids((("components", n), row.id) for n, row in enumerate(self.components))
        for n, product in enumerate(self.products):
            for component_id in product.components:
                require_known(("products", n, "components"), component_id, known, "component")
        for n, component in enumerate(self.components):
            self._check_periods(("components", n, "supply"), component.supply)
            for position, row in enumerate(component.supply):
                if row.last_period is not None and row.last_period < row.period:
                    path = ("components", n, "supply", position, "last_period")
                    raise BadInput.at(path, "should not be before `period`", row.last_period)

    def _check_frozen(self) -> None:
        require_within(("frozen", "periods"), self.frozen.periods, self.periods)
        products = {product.id: product for product in self.products}
        for n, run in enumerate(self.frozen.runs):
            path = ("frozen", "runs", n)
            require_known((*path, "product"), run.product, products, "product")
            lines = products[run.product].lines
            require_known((*path, "line"), run.line, lines, "line of this product")
            require_within((*path, "period"), run.period, self.frozen.periods, "frozen periods")

    def _check_periods(
        self, path: Path, rows: Iterable[Supply | FirmDemand | ComponentSupply]
    ) -> None:
        for n, row in enumerate(rows):
            require_within((*path, n, "period"), row.period, self.periods)


def _check_subtypes(path: Path, product: Product) -> None:
    known = unique_ids(((*path, "subtypes", n), row.id) for n, row in enumerate(product.subtypes))
    total = sum(subtype.share for subtype in product.subtypes)
    if product.subtypes and abs(total - 1) > SHARES_TOLERANCE:
        raise BadInput.at((*path, "subtypes"), "the shares should add up to 1", total)
    for name in ("opening_stock", "supply", "firm_demand"):
        for n, row in enumerate(getattr(product, name)):
            if row.subtype is not None:
                require_known((*path, name, n, "subtype"), row.subtype, known, "subtype")


@dataclass(frozen=True)
class Run:
    """A production lot: what one line makes of one product in one period."""

    line: str
    product: str
    period: int
    quantity: float


@dataclass(frozen=True)
class Sale:
    """Goods of one age that leave in one period of one scenario."""

    product: str
    scenario: int
    period: int
    age: int
    quantity: float
    firm: int | None = None  # The position of the firm demand served; `None` for forecast demand.


@dataclass(frozen=True)
class ProductionPlan:
    """The frozen runs belong to the request, and are not repeated here."""

    runs: list[Run]
    sales: list[Sale]

    def sales_by_product_and_scenario(self) -> dict[tuple[str, int], list[Sale]]:
        grouped = defaultdict(list)
        for sale in self.sales:
            grouped[sale.product, sale.scenario].append(sale)
        return grouped

    def in_every_scenario(self, count: int) -> "ProductionPlan":
        """Repeat the sales of a plan that has one scenario."""
        sales = [replace(sale, scenario=n) for n in range(count) for sale in self.sales]
        return ProductionPlan(self.runs, sales)
