from typing import TypedDict

from . import common


class Demand(common.Shape):
    distribution: str
    mean: list[float]
    sd: list[float]


class Product(common.StockAndSupply, total=False):
    id: str
    usable_periods: int
    initial_age: int
    service_level: float
    fill_rate: float
    shortage: str
    setup_cost: float
    unit_cost: float
    holding_cost: float
    waste_cost: float
    lead_time: int
    closed_periods: list[int]
    demand: Demand
    pack_size: float
    min_quantity: float


class Request(TypedDict):
    products: list[Product]


class Order(TypedDict):
    period: int
    covers_to: int
    up_to: float
    expected_quantity: float


class Simulated(TypedDict):
    service: list[float]
    fill_rate: float
    waste: float
    cost: float


class Baseline(TypedDict):
    cost: float
    meets_target: bool


class UnmetTarget(TypedDict):
    period: int
    cause: str


class Schedule(TypedDict):
    id: str
    effort: str
    orders: list[Order]
    simulated: Simulated
    baselines: list[Baseline]
    unmet_targets: list[UnmetTarget]


class Result(common.Result):
    products: list[Schedule]
