from typing import Literal, TypedDict


class Options(TypedDict, total=False):
    time_limit: float
    method: Literal["mip", "heuristic"]


class Envelope(TypedDict):
    """The keys of every request."""

    format: int
    model: str
    options: Options


class OpeningStock(TypedDict):
    age: int
    quantity: float


class Supply(OpeningStock):
    period: int


class Shape(TypedDict, total=False):
    """Of a forecast's spread."""

    skew: float
    correlation: float


class StockAndSupply(TypedDict):
    opening_stock: list[OpeningStock]
    supply: list[Supply]


class ProductLife(TypedDict):
    id: str
    usable_periods: int
    initial_age: int
    first_period: int
    holding_cost: float


class Workcenter(TypedDict):
    id: str
    capacity: list[float]


class ProductionLot(TypedDict, total=False):
    line: str
    product: str
    period: int
    quantity: float


class Result(TypedDict, total=False):
    error: str
    status: str
    objective: float
    bound: float | None
    stopped: str
    solved_by: str
