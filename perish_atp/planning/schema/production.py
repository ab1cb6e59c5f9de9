from typing import TypedDict

from . import common


class Scenario(TypedDict, total=False):
    demand: dict[str, list[float]]


class BlockOnLine(TypedDict):
    setup_cost: float
    setup_time: float
    min_lot: float


class Block(TypedDict):
    id: str
    lines: dict[str, BlockOnLine]


class ProductOnLine(TypedDict, total=False):
    unit_time: float
    unit_cost: float
    setup_time: float
    setup_cost: float
    batch: float


class Ageing(TypedDict):
    shape: str
    willingness_to_pay: float
    sensitivity: float
    elasticity: float


class OfSubtype(TypedDict, total=False):
    subtype: str


class GradedStock(common.OpeningStock, OfSubtype):
    pass


class FirmDemand(OfSubtype):
    period: int
    quantity: float
    max_age: int


class Subtype(TypedDict):
    id: str
    share: float


class EndStock(TypedDict):
    value: float
    up_to: float


class ComponentSupply(TypedDict):
    period: int
    last_period: int
    quantity: float


class Component(TypedDict):
    id: str
    supply: list[ComponentSupply]


class Frozen(TypedDict):
    periods: int


class Product(common.ProductLife, common.StockAndSupply, total=False):
    block: str
    price: float
    spoilage_cost: float
    decay: float
    lines: dict[str, ProductOnLine]
    components: dict[str, float]
    demand: list[float]
    firm_demand: list[FirmDemand]
    subtypes: list[Subtype]
    ageing: Ageing
    end_stock: EndStock


class Request(TypedDict):
    periods: int
    frozen: Frozen
    picking: str
    scenarios: list[Scenario]
    lines: list[common.Workcenter]
    blocks: list[Block]
    components: list[Component]
    products: list[Product]


class Flows(TypedDict, total=False):
    """Of one product, in one period or in all."""

    product: str
    period: int
    demand: float
    sales: float
    spoilage: float


class Quantity(TypedDict, total=False):
    product: str
    period: int
    age: int
    quantity: float


class Load(TypedDict):
    line: str
    period: int
    time: float


class Result(common.Result):
    revenue: float
    end_value: float
    spoilage_cost: float
    production_cost: float
    setup_cost: float
    runs: list[common.ProductionLot]
    expected: list[Flows]
    days: list[Flows]
    shortages: list[Quantity]
    stock: list[Quantity]
    load: list[Load]
    scenarios: list[dict[str, float]]
