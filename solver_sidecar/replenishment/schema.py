"""The replenishment request, and the plan that answers it."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter, field_serializer

from solver_sidecar.errors import BadInput, Path
from solver_sidecar.formats import limits
from solver_sidecar.formats.schema import (
    ZERO_TOLERANCE,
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
    Skew,
    SolvedBy,
    Supply,
    require_within,
    unique_ids,
)
from solver_sidecar.formats.spelling import field_named

MAX_USABLE_AGE = 10_000  # The result lists stock by age, from 0.
TOLERANCE = 0.005  # A period that falls no further than this below its target has met it.

Target = Annotated[float, Field(gt=0, lt=1)]
Replications = Annotated[PositiveCount, Field(ge=100)]
METHODS = {"mip": "expected_value", "heuristic": "calibrated"}  # By `options.method`.


class Demand(Record):
    mean: Annotated[list[Quantity], Field(min_length=1), limits.PERIODS]
    sd: ByPeriod | None = None
    distribution: Literal["normal", "poisson", "negative_binomial", "gamma"] = "normal"
    skew: Skew = 0
    correlation: Correlation = 0

    @property
    def is_integer(self) -> bool:
        return self.distribution in ("poisson", "negative_binomial")

    @property
    def is_normal(self) -> bool:
        """With a skew, `normal` demand is drawn from a shifted gamma distribution."""
        return self.distribution == "normal" and not self.skew

    @property
    def variance(self) -> list[float]:
        """Before normal demand is cut off at zero."""
        if self.sd is None or self.distribution == "poisson":
            return self.mean
        if self.is_integer:
            return [max(mean, sd**2) for mean, sd in zip(self.mean, self.sd, strict=True)]
        return [sd**2 for sd in self.sd]


class Product(Record):
    id: Id
    usable_periods: PositiveCount
    demand: Demand
    service_level: Target | None = None
    fill_rate: Target | None = None
    setup_cost: Money = 0
    unit_cost: Money = 0
    holding_cost: Money = 0
    waste_cost: Annotated[float, Field(ge=-1e9, le=1e9)] = 0
    shortage: Literal["backlog", "lost"] = "backlog"
    lead_time: Count = 0
    initial_age: Count = 0
    opening_stock: Annotated[list[OpeningStock], limits.DELIVERIES] = []
    supply: Annotated[list[Supply], limits.DELIVERIES] = []
    closed_periods: Annotated[list[PositiveCount], limits.PERIODS] = []
    pack_size: Quantity | None = None
    min_quantity: Quantity | None = None

    @property
    def periods(self) -> int:
        return len(self.demand.mean)

    @property
    def target(self) -> float:
        return self.service_level or self.fill_rate or 0.0

    @property
    def life(self) -> int:
        """In how many periods ordered goods can be used; none if this is not positive."""
        return self.usable_periods - self.initial_age

    @property
    def noise(self) -> float:
        """A smaller need or shortage is only rounding, which grows with the quantities."""
        return max(ZERO_TOLERANCE, 1e-12 * sum(self.demand.mean))

    def check_terms(self, path: Path) -> None:
        if (self.service_level is None) == (self.fill_rate is None):
            problem = "give exactly one of service_level and fill_rate"
            raise BadInput.at([*path, "service_level"], problem, self.service_level)
        if self.waste_cost < -self.unit_cost:
            problem = "salvage above unit_cost would make it pay to order goods for the bin"
            raise BadInput.at([*path, "waste_cost"], problem, self.waste_cost)
        if self.pack_size and self.pack_size < ZERO_TOLERANCE:
            problem = f"should be 0, for no packs, or at least {ZERO_TOLERANCE}"
            raise BadInput.at([*path, "pack_size"], problem, self.pack_size)
        self._check_ages(path)
        self._check_sd([*path, "demand", "sd"])
        for n, row in enumerate(self.supply):
            require_within([*path, "supply", n, "period"], row.period, self.periods)
        for n, period in enumerate(self.closed_periods):
            require_within([*path, "closed_periods", n], period, self.periods)

    def _check_ages(self, path: Path) -> None:
        ages: list[tuple[Path, int]] = [(["initial_age"], self.initial_age)]
        ages += [(["opening_stock", n, "age"], lot.age) for n, lot in enumerate(self.opening_stock)]
        ages += [(["supply", n, "age"], lot.age) for n, lot in enumerate(self.supply)]
        for place, age in ages:
            if MAX_USABLE_AGE < age < self.usable_periods:
                problem = f"should be at most {MAX_USABLE_AGE} for goods that are still usable"
                raise BadInput.at([*path, *place], problem, age)

    def _check_sd(self, path: Path) -> None:
        sd, distribution = self.demand.sd, self.demand.distribution
        if sd is None and distribution != "poisson":
            raise BadInput.at(path, f"this field is required for {distribution} demand", sd)
        if sd is not None and len(sd) != self.periods:
            problem = f"should have {self.periods} values, as mean has, not {len(sd)}"
            raise BadInput.at(path, problem, sd)


class ReplenishmentRequest(Request):
    """Read as `ManyProducts` if it has `products`, and else as `OneProduct`."""

    model: Literal["replenishment"]
    method: Literal["calibrated", "expected_value"] = "calibrated"
    issuing: Literal["fifo", "free"] = "fifo"
    rounding: Literal["up", "nearest", "none"] = "none"
    runs: Replications = 100_000

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Any:
        if cls is not ReplenishmentRequest:
            return super().model_validate(obj, **options)
        form = OneProduct if field_named("products", obj) is None else ManyProducts
        return form.model_validate(obj, **options)

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        return TypeAdapter(OneProduct | ManyProducts).json_schema()

    def check_consistency(self) -> None:
        super().check_consistency()
        if "method" in self.model_fields_set and self.method != self.chosen_method:
            problem = f'contradicts method "{self.method}"; leave out one of the two'
            raise BadInput.at(["options", "method"], problem, self.options.method)

    @field_serializer("method")
    def _write_method(self, _: str) -> str:
        """Written out, the default would contradict `options.method`."""
        return self.chosen_method

    @property
    def chosen_method(self) -> str:
        return METHODS.get(self.options.method, self.method)

    @property
    def assortment(self) -> list[Product]:
        """The products to plan."""
        return []

    @property
    def settings(self) -> "ReplenishmentRequest":
        """The request without its products, light enough to send along with each."""
        names = ReplenishmentRequest.model_fields
        return ReplenishmentRequest(**{name: getattr(self, name) for name in names})


class OneProduct(ReplenishmentRequest, Product):
    id: Id = "product"

    @property
    def assortment(self) -> list[Product]:
        return [self]

    def check_consistency(self) -> None:
        super().check_consistency()
        self.check_terms([])


class ManyProducts(ReplenishmentRequest):
    products: Annotated[list[Product], limits.REPLENISHED]
    runs: Replications = 25_000

    @property
    def assortment(self) -> list[Product]:
        return self.products

    def check_consistency(self) -> None:
        super().check_consistency()
        unique_ids((("products", n), product.id) for n, product in enumerate(self.products))
        for n, product in enumerate(self.products):
            product.check_terms(["products", n])


@dataclass(frozen=True)
class Order:
    period: int
    covers_to: int
    up_to: float
    quantity: float | None = None  # Ordered whatever the stock, as under an (R, Q) rule.


@dataclass(frozen=True)
class Baseline:
    rule: Literal["RS", "RQ"]
    review: int
    amount: float
    orders: list[Order]


@dataclass(frozen=True)
class MeanFlow:
    """What the `expected_value` model orders and issues when demand equals its mean."""

    quantities: dict[int, float]  # By order period.
    issues: dict[tuple[int, int], float] | None = None
    """By period and the goods' last usable period, or the horizon + 1. `None`: oldest first."""


@dataclass(frozen=True)
class ProductPlan:
    orders: list[Order]
    cost: float  # The search's own estimate.
    effort: str
    tuning_replications: int
    baselines: list[Baseline] = field(default_factory=list)
    mean_flow: MeanFlow | None = None
    bound: float | None = None
    solved_by: SolvedBy = "heuristic"


@dataclass(frozen=True)
class ReplenishmentPlan:
    products: list[ProductPlan]
    replications: int  # As many as the checker has time for.
    cores: int = 1
