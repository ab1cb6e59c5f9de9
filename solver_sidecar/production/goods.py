"""One product's stock, demand and ageing. Every method uses these; the checker does not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil, log2

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production.schema import FrozenRun, Product, ProductionRequest, Run, Sale

Cell = tuple[int, int]  # A period and an age. Goods move from (t, a) to (t + 1, a + 1).

MAX_SCALED_QUANTITY = 4096
MIN_SURVIVAL = 1e-6
SHAPES = {"linear": lambda x: x, "concave": lambda x: x * x, "convex": lambda x: x * (2 - x)}


@dataclass
class Arrival:
    quantity: float
    by_subtype: dict[str, float]  # How much of it is of each subtype that firm demand names.


def shares(product: Product) -> dict[str, float]:
    """The shares of the subtypes that firm demand names. The others need not be tracked."""
    named = {firm.subtype for firm in product.firm_demand}
    return {subtype.id: subtype.share for subtype in product.subtypes if subtype.id in named}


def arrivals(
    request: ProductionRequest, product: Product, runs: Sequence[Run] = ()
) -> dict[Cell, Arrival]:
    """What enters each cell as opening stock, supply or output, if it is still usable."""
    rows = [(1, row.age, row.quantity, row.subtype) for row in product.opening_stock]
    rows += [(row.period, row.age, row.quantity, row.subtype) for row in product.supply]
    made: list[Run | FrozenRun] = [*request.frozen.runs, *runs]
    own = (run for run in made if run.product == product.id)
    rows += [(run.period, product.initial_age, run.quantity, None) for run in own]
    split = shares(product)
    cells: dict[Cell, Arrival] = {}
    for period, age, quantity, subtype in rows:
        if age < product.usable_periods and quantity > 0:
            arrival = cells.setdefault((period, age), Arrival(0, dict.fromkeys(split, 0)))
            arrival.quantity += quantity
            for name, share in split.items():
                part = share if subtype is None else subtype == name
                arrival.by_subtype[name] += quantity * part
    return cells


def life(product: Product, cell: Cell, periods: int) -> list[Cell]:
    """The cells that goods pass through from this one on, until they expire or the plan ends."""
    period, age = cell
    steps = min(periods - period + 1, product.usable_periods - age)
    return [(period + step, age + step) for step in range(steps)]


def demand(request: ProductionRequest, product: Product, scenario: int) -> list[float]:
    """The forecast demand of each period."""
    row = request.scenarios[scenario]
    usual = row.demand.get(product.id, product.demand) or [0] * request.periods
    return [row.factor * quantity for quantity in usual]


def acceptance(product: Product, age: int) -> float:
    """The share of demand that accepts goods of this age."""
    ageing = product.ageing
    if ageing is None or age == 0:
        return 1
    deterioration = SHAPES[ageing.shape](age / (product.usable_periods - 1))
    lost_value = ageing.sensitivity * ageing.willingness_to_pay * deterioration
    if lost_value == 0:
        return 1
    return (product.price / (product.price + lost_value)) ** -ageing.elasticity


def unit(request: ProductionRequest, product: Product) -> float:
    """A product's unit in the models, as HiGHS is unreliable on quantities such as 3e9 grams.

    It is a power of two, so scaling is exact.
    """
    forecasts = (each.demand.get(product.id, product.demand) for each in request.scenarios)
    peaks = [max(forecast, default=0) for forecast in forecasts]
    largest = max([MAX_SCALED_QUANTITY, *peaks, *(firm.quantity for firm in product.firm_demand)])
    return 2.0 ** ceil(log2(largest / MAX_SCALED_QUANTITY))


def spoiled_share(product: Product, cell: Cell, periods: int) -> float:
    """The share of what is left in a cell after sales that is thrown away."""
    period, age = cell
    if age == product.usable_periods - 1:
        return 1
    return product.decay if period < periods else 0


def leftover_cost(product: Product, cell: Cell, periods: int) -> float:
    """What a unit left in a cell after sales costs: it is thrown away, or carried on."""
    spoiled = spoiled_share(product, cell, periods)
    carried = 1 - spoiled if cell[0] < periods else 0
    return product.spoilage_cost * spoiled + product.holding_cost * carried


def end_value(product: Product, age: int) -> float:
    """What a unit that has this age in the last period is worth if it is left over."""
    periods_left = product.usable_periods - 1 - age
    if product.end_stock is None or periods_left <= 0:
        return 0
    return product.end_stock.value * periods_left / (product.usable_periods - 1)


def end_stock_limit(product: Product) -> float:
    """How many units can count as end stock."""
    return product.end_stock.up_to if product.end_stock else 0


def batches(quantity: float, batch: float) -> int:
    return ceil(quantity / batch - ZERO_TOLERANCE)


def firm_due(product: Product, cell: Cell) -> list[int]:
    """The positions of the firm demand that goods in a cell can serve."""
    period, age = cell
    return [
        position
        for position, firm in enumerate(product.firm_demand)
        if firm.period == period and (firm.max_age is None or age <= firm.max_age)
    ]


def oldest_ages_sold(sales: Iterable[Sale]) -> dict[int, int]:
    """By period, the oldest age that shoppers reach."""
    oldest: dict[int, int] = {}
    for sale in sales:
        if sale.firm is None:
            oldest[sale.period] = max(oldest.get(sale.period, 0), sale.age)
    return oldest


def probabilities(request: ProductionRequest) -> list[float]:
    total = sum(scenario.weight for scenario in request.scenarios)
    return [scenario.weight / total for scenario in request.scenarios]
