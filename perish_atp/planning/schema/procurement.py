from typing import TypedDict

from . import common


class Uncertainty(TypedDict):
    distribution: str


class Product(common.ProductLife, common.StockAndSupply, common.Shape):
    line: str
    unit_cost: float
    unit_time: float
    setup_cost: float
    setup_time: float
    disposal_cost: float
    shortage: str
    backlog_cost: float
    demand: list[float]
    sd: list[float]
    uses: dict[str, float]


class MaterialStock(TypedDict, total=False):
    quantity: float
    last_period: int


class OpenOrder(MaterialStock):
    period: int


class Material(TypedDict, total=False):
    id: str
    holding_cost: float
    disposal_cost: float
    usable_periods: int
    opening_stock: list[MaterialStock]
    open_orders: list[OpenOrder]
    requirements: list[float]


class Supplier(TypedDict):
    id: str
    order_cost: float
    prices: dict[str, list[float | None]]
    lead_times: dict[str, float]
    min_quantities: dict[str, float]
    pack_sizes: dict[str, float]


class Request(TypedDict):
    periods: int
    recourse: str
    uncertainty: Uncertainty
    lines: list[common.Workcenter]
    products: list[Product]
    materials: list[Material]
    suppliers: list[Supplier]


class MaterialQuantity(TypedDict):
    material: str
    period: int
    quantity: float


class Purchase(MaterialQuantity):
    supplier: str
    arrives: int
    price: float


class Expected(TypedDict):
    product: str
    demand: float
    unmet: float
    disposal: float


class Result(common.Result):
    production: list[common.ProductionLot]
    purchases: list[Purchase]
    expected: list[Expected]
    saving: float | None
    unsourced: list[str]
    too_slow: list[str]
    material_shortages: list[MaterialQuantity]
    costs: dict[str, float]
    cost_quantiles: list[float]
    interval: list[float]
    evaluated: int
    mean_plan_cost: float | None
