"""The procurement request, and the plan that answers it."""

from collections.abc import Sized
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Discriminator, Tag

from solver_sidecar.errors import BadInput, Path
from solver_sidecar.formats import limits
from solver_sidecar.formats.schema import (
    ByPeriod,
    Correlation,
    Count,
    Id,
    Money,
    OpeningStock,
    PositiveCount,
    Quantity,
    Record,
    Request,
    Share,
    Size,
    Skew,
    Supply,
    Weight,
    require_known,
    unique_ids,
)
from solver_sidecar.solving.deadline import Deadline

Time = Quantity
Price = Annotated[
    Annotated[Money, Tag("price")]
    | Annotated[list[Money | None], limits.PERIODS, Tag("by_period")],
    Discriminator(lambda value: "by_period" if isinstance(value, list) else "price"),
]


class Scenario(Record):
    weight: Weight = 1
    demand: dict[str, ByPeriod] = {}


class Uncertainty(Record):
    distribution: Literal["uniform", "normal", "given"]
    spread: Share | None = None
    scenarios: Annotated[list[Scenario], limits.SCENARIOS] = []


class Line(Record):  # A work centre.
    id: Id
    capacity: ByPeriod


class Product(Record):
    id: Id
    line: Id | None = None
    usable_periods: PositiveCount
    initial_age: Count = 0
    first_period: PositiveCount = 1
    unit_cost: Money = 0
    holding_cost: Money = 0
    backlog_cost: Money
    shortage: Literal["backlog", "lost"] = "backlog"
    disposal_cost: Money = 0
    setup_cost: Money = 0
    unit_time: Time = 0
    setup_time: Time = 0
    demand: ByPeriod = []
    sd: ByPeriod = []
    skew: Skew = 0
    correlation: Correlation = 0
    uses: dict[str, Quantity] = {}
    opening_stock: Annotated[list[OpeningStock], limits.ROWS] = []
    supply: Annotated[list[Supply], limits.ROWS] = []


class MaterialStock(Record):
    quantity: Quantity
    last_period: Count | None = None


class OpenOrder(MaterialStock):
    period: PositiveCount


class Material(Record):
    id: Id
    holding_cost: Money = 0
    disposal_cost: Money = 0
    usable_periods: PositiveCount | None = None
    opening_stock: Annotated[list[MaterialStock], limits.ROWS] = []
    open_orders: Annotated[list[OpenOrder], limits.ROWS] = []
    requirements: ByPeriod = []


class Supplier(Record):
    id: Id
    order_cost: Money = 0
    prices: dict[str, Price | None] = {}
    lead_time: Count = 0
    lead_times: dict[str, Count] = {}
    min_quantities: dict[str, Quantity] = {}
    pack_sizes: dict[str, Size] = {}

    def price(self, material: str, period: int) -> float | None:
        """What a unit costs if ordered in this period; None if it is not sold then."""
        price = self.prices.get(material)
        return price[period - 1] if isinstance(price, list) else price

    def arrival(self, material: str, period: int) -> int:
        return period + self.lead_times.get(material, self.lead_time)


class ProcurementRequest(Request):
    model: Literal["procurement"]
    periods: Annotated[PositiveCount, limits.BUYING_PERIODS]
    capacity: ByPeriod | None = None
    lines: Annotated[list[Line], limits.LINES] = []
    recourse: Literal["optimal", "limited", "optimal_then_limited"] = "limited"
    uncertainty: Uncertainty | None = None
    products: Annotated[list[Product], limits.PRODUCTS] = []
    materials: Annotated[list[Material], limits.MATERIALS] = []
    suppliers: Annotated[list[Supplier], limits.SUPPLIERS] = []

    @property
    def capacities(self) -> dict[str | None, list[float]]:
        """By the value of a product's `line`. The plain `capacity` is the line with no id."""
        if self.capacity is not None:
            return {None: self.capacity}
        return {line.id: line.capacity for line in self.lines}

    @property
    def as_planned(self) -> "ProcurementRequest":
        """The request under the recourse for which the first stage is chosen."""
        if self.recourse == "optimal_then_limited":
            return self.model_copy(update={"recourse": "optimal"})
        return self

    def check_consistency(self) -> None:
        super().check_consistency()
        ids = {
            kind: unique_ids(([kind, n], record.id) for n, record in enumerate(getattr(self, kind)))
            for kind in ("lines", "products", "materials", "suppliers")
        }
        self._check_capacity()
        self._check_uncertainty(ids["products"])
        for index, product in enumerate(self.products):
            self._check_product(["products", index], product, ids)
        for index, material in enumerate(self.materials):
            if material.requirements:
                self._check_length(["materials", index, "requirements"], material.requirements)
        for index, supplier in enumerate(self.suppliers):
            self._check_supplier(["suppliers", index], supplier, ids["materials"])

    def _check_length(self, path: Path, values: Sized) -> None:
        if len(values) != self.periods:
            raise BadInput.at(path, f"should have {self.periods} values, one a period", values)

    def _check_capacity(self) -> None:
        if self.capacity is not None:
            if self.lines:
                raise BadInput.at(["capacity"], "give either this or lines", self.capacity)
            self._check_length(["capacity"], self.capacity)
        for index, line in enumerate(self.lines):
            self._check_length(["lines", index, "capacity"], line.capacity)

    def _check_uncertainty(self, products: set[str]) -> None:
        if not (uncertainty := self.uncertainty):
            return
        for field, owner, present in [
            ("spread", "uniform", uncertainty.spread is not None),
            ("scenarios", "given", bool(uncertainty.scenarios)),
        ]:
            if present != (uncertainty.distribution == owner):
                problem = f"is needed by the distribution {owner!r}, and allowed with no other"
                raise BadInput.at(["uncertainty", field], problem, uncertainty.model_dump()[field])
        for index, scenario in enumerate(uncertainty.scenarios):
            for product, demand in scenario.demand.items():
                path: Path = ["uncertainty", "scenarios", index, "demand", product]
                require_known(path, product, products, "product")
                self._check_length(path, demand)

    def _check_product(self, path: Path, product: Product, ids: dict[str, set[str]]) -> None:
        if product.line is not None:
            require_known([*path, "line"], product.line, ids["lines"], "line")
        if product.initial_age >= product.usable_periods:
            problem = "should be less than usable_periods"
            raise BadInput.at([*path, "initial_age"], problem, product.initial_age)
        for field in ("demand", "sd"):
            if values := getattr(product, field):
                self._check_length([*path, field], values)
        for material in product.uses:
            require_known([*path, "uses", material], material, ids["materials"], "material")

    def _check_supplier(self, path: Path, supplier: Supplier, materials: set[str]) -> None:
        for field in ("prices", "lead_times", "min_quantities", "pack_sizes"):
            for material, value in getattr(supplier, field).items():
                require_known([*path, field, material], material, materials, "material")
                if isinstance(value, list):
                    self._check_length([*path, field, material], value)


@dataclass(frozen=True)
class Setup:
    product: str
    period: int


@dataclass(frozen=True)
class Purchase:
    material: str
    supplier: str
    period: int
    quantity: float


@dataclass(frozen=True)
class Commitments:
    """The first stage: what is fixed before demand is known."""

    setups: list[Setup]
    purchases: list[Purchase]


@dataclass(frozen=True)
class ProcurementPlan:
    commitments: Commitments
    claimed_costs: list[float]  # By the search's own recourse, in the checker's first scenarios.
    valuation_deadline: Deadline  # The checker draws no more scenarios after this.
    expected_value_plan: Commitments | None = None  # For mean demand, to compare with.
