from typing import Literal, TypedDict

from . import common


class Line(TypedDict, total=False):
    id: str
    capacity: list[float]
    opens: list[float]
    closes: list[float]


class Block(TypedDict, total=False):
    id: str
    setup_cost: float
    line: str
    setup_time: float
    min_lot: float


class Subtype(TypedDict, total=False):
    id: str
    usable_periods: int
    spoilage_cost: float


class Supply(TypedDict, total=False):
    period: int
    quantity: float
    subtype: str
    age: int
    late: bool
    source: str


class FirmDemand(TypedDict, total=False):
    period: int
    quantity: float
    price: float
    subtype: str
    max_age: int
    whole: bool
    component: bool


class CustomerClass(TypedDict, total=False):
    share: float
    subtype: str
    prices: list[float]
    max_age: int
    lead: int
    lines: float
    acceptance: list[float]


class EndStock(TypedDict):
    value: float
    up_to: float


class Product(common.Shape, total=False):
    id: str
    subtypes: list[Subtype]
    holding_cost: float
    decay: float
    supply: list[Supply]
    firm_demand: list[FirmDemand]
    demand: list[float]
    spread: list[float]
    ordered: list[float]
    classes: list[CustomerClass]
    end_stock: EndStock


class Operation(TypedDict, total=False):
    line: str
    unit_time: float
    setup_time: float
    batch: float


class Input(TypedDict, total=False):
    product: str
    quantity: float
    age_offset: int


class Output(TypedDict, total=False):
    product: str
    subtype: str
    quantity: float


class Source(TypedDict, total=False):
    id: str
    kind: Literal["make", "buy", "transfer"]
    product: str
    origin: str
    duration: int
    periods: list[int]
    age: int
    inputs: list[Input]
    outputs: list[Output]
    operations: list[Operation]
    block: str
    unit_cost: float
    setup_cost: float
    min_lot: float
    multiple: float
    max_lot: float


class Draft(TypedDict, total=False):
    source: str
    period: int
    quantity: float
    subtype: str


class Pin(TypedDict):
    product: str
    period: int
    quantity: float


class Request(TypedDict, total=False):
    periods: int
    lot_choice: Literal["oldest", "freshest"]
    picking: str
    promise_from: str
    min_gain: float
    lines: list[Line]
    blocks: list[Block]
    products: list[Product]
    sources: list[Source]
    drafts: list[Draft]
    pins: list[Pin]


class Lot(TypedDict):
    source: str
    product: str
    period: int
    ready: int
    quantity: float
    subtype: str | None
    age: int
    after: list[int]


class Shortage(TypedDict):
    product: str
    period: int
    quantity: float
    subtype: str | None
    firm: int | None
    cause: Literal[
        "no_source",
        "too_soon",
        "too_old",
        "component",
        "capacity",
        "pinned",
        "unprofitable",
        "time_limit",
    ]
    detail: str | None


class MissedPin(Pin):
    cause: str
    detail: str | None


class Expected(TypedDict):
    product: str
    demand: float
    sales: float
    lost_sales: float
    spoilage: float
    revenue: float
    lines: float
    lines_served: float


class Day(TypedDict):
    product: str
    period: int
    demand: float
    sales: float
    spoilage: float


class Stock(TypedDict):
    product: str
    period: int
    age: int
    quantity: float


class Waste(Stock):
    subtype: str


class Load(TypedDict):
    line: str
    period: int
    time: float


class Result(common.Result):
    revenue: float
    end_value: float
    spoilage_cost: float
    holding_cost: float
    production_cost: float
    setup_cost: float
    lots: list[Lot]
    shortages: list[Shortage]
    missed_pins: list[MissedPin]
    expected: list[Expected]
    days: list[Day]
    stock: list[Stock]
    waste: list[Waste]
    load: list[Load]
    scenarios: list[dict[str, float]]
