from typing import TypedDict

from . import common


class Band(TypedDict):
    up_to: float
    price: float


class Subtype(TypedDict):
    id: str
    shelf_life: int
    waste_cost: float
    bands: list[Band]


class Lot(TypedDict):
    id: str
    subtype: str
    quantity: float
    harvested: int
    available: int


class Alternative(TypedDict, total=False):
    """The terms on which a line is served from one warehouse."""

    subtype: str
    due: int
    ships: int
    min_remaining: int
    transport_cost: float


class Line(Alternative, total=False):
    id: str
    quantity: float
    price: float
    price_factor: float
    max_price: float
    lots: list[str]
    current: str
    confirmed: bool
    alternatives: list[Alternative]


class Order(TypedDict, total=False):
    id: str
    lines: list[Line]
    placed: int
    priority: int
    partial: bool


class CustomerClass(TypedDict, total=False):
    share: float
    prices: list[float]
    max_age: int
    lead: int
    lines: float
    acceptance: list[float]


class PlannedLot(TypedDict):
    quantity: float
    harvested: int
    available: int


class Forecast(TypedDict, total=False):
    subtype: str
    demand: list[float]
    line_size: float
    lead: list[float]
    classes: list[CustomerClass]
    spread: list[float]
    ordered: list[float]
    lot_choice: str
    planned: list[PlannedLot]


class Request(TypedDict, total=False):
    policy: str
    horizon: int
    subtypes: list[Subtype]
    lots: list[Lot]
    orders: list[Order]
    forecast: list[Forecast]
    min_gain: float
    bids_at: int
    compare: list[str]


class Outcome(TypedDict, total=False):
    """A line's lot and price, or the reason why it has none."""

    line: str
    lot: str
    price: float
    reason: str


class Totals(TypedDict, total=False):
    policy: str
    objective: float
    income: float
    waste_cost: float
    transport_cost: float
    lines_served: int


class Bid(TypedDict):
    lot: str
    price: float
    curve: list[list[float]]
    expected_waste: float


class Result(common.Result):
    income: float
    waste_cost: float
    transport_cost: float  # Only if a line has a transport cost or alternatives.
    promises: list[Outcome]
    unserved: list[Outcome]
    before: Totals
    comparison: list[Totals]
    bid_prices: list[Bid]
