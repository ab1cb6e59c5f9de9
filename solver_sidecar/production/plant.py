"""What the lines and components allow, in the form that the models and the search use."""

from collections import defaultdict
from collections.abc import Iterable
from math import floor, inf
from typing import NamedTuple

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods
from solver_sidecar.production.schema import (
    BlockOnLine,
    Component,
    FrozenRun,
    Product,
    ProductionRequest,
    ProductOnLine,
    Run,
    Scenario,
)

Slot = tuple[str, str, int]
"""A line, a product and a period: the place of a run."""


class Intake(NamedTuple):
    """A quantity of a component, and the periods in which it can be used."""

    first: int
    last: int
    quantity: float


def block_terms(request: ProductionRequest) -> dict[tuple[str, str | None], BlockOnLine]:
    """By line and block. A block that does not list a line needs no setup there."""
    return {
        (line, block.id): terms for block in request.blocks for line, terms in block.lines.items()
    }


def size(request: ProductionRequest) -> int:
    """How many combinations of product, scenario, period and age a model has to follow."""
    periods, cells = request.periods, 0
    for product in request.products:
        life = min(max(product.usable_periods - product.initial_age, 0), periods)
        cells += life * periods - life * (life - 1) // 2
    return cells * len(request.scenarios)


def for_firm_demand_alone(request: ProductionRequest) -> ProductionRequest:
    """The same plant with nothing but the firm demand that comes before profit."""
    products = []
    for product in request.products:
        orders = product.firm_demand if product.shortage_cost is None else []
        changes = {"demand": [], "end_stock": None, "firm_demand": orders}
        products.append(product.model_copy(update=changes))
    return request.model_copy(update={"products": products, "scenarios": [Scenario()]})


def cost(request: ProductionRequest, runs: Iterable[Run | FrozenRun]) -> float:
    """Production and setup costs."""
    products = {product.id: product for product in request.products}
    blocks = block_terms(request)
    production, setups, block_setups = 0.0, {}, {}
    for run in runs:
        if not run.quantity:
            continue
        product = products[run.product]
        production += product.lines[run.line].unit_cost * run.quantity
        setups[run.line, run.product, run.period] = product.lines[run.line].setup_cost
        if block := blocks.get((run.line, product.block)):
            block_setups[run.line, product.block, run.period] = block.setup_cost
    return production + sum(setups.values()) + sum(block_setups.values())


def largest_runs(request: ProductionRequest) -> dict[Slot, float]:
    """The runs that can be planned, each with its big-M.

    That is no more than fits, and no more than could be of use or fill a minimum lot.
    """
    blocks, largest = block_terms(request), {}
    capacities = {line.id: line.capacity for line in request.lines}
    for product in request.products:
        for period, useful in _useful_output(request, product).items():
            for line, terms in product.lines.items():
                block = blocks.get((line, product.block), BlockOnLine())
                time = capacities[line][period - 1] - terms.setup_time - block.setup_time
                most = max(useful, block.min_lot)
                most = min(most, fitting(terms, time))
                if most >= ZERO_TOLERANCE:
                    largest[line, product.id, period] = most
    return largest


def fitting(terms: ProductOnLine, time: float) -> float:
    """The most that can be made in this time, setups apart."""
    if time < 0 or not terms.unit_time:
        return 0 if time < 0 else inf
    most = time / terms.unit_time
    return terms.batch * floor(most / terms.batch + 1e-9) if terms.batch else most


def _useful_output(request: ProductionRequest, product: Product) -> dict[int, float]:
    """By period in which the product can be made, the most that could be sold or count."""
    scenarios = [goods.demand(request, product, n) for n in range(len(request.scenarios))]
    peak = [max(demands) for demands in zip(*scenarios, strict=True)]
    shares = {None: 1.0} | goods.shares(product)
    useful = {}
    for period in range(max(product.first_period, request.frozen.periods + 1), request.periods + 1):
        life = goods.life(product, (period, product.initial_age), request.periods)
        if life:
            useful[period] = 0.0
        for step, cell in enumerate(life):
            wanted = peak[cell[0] - 1] * goods.appeal(product, cell[1])
            orders = (product.firm_demand[n] for n in goods.firm_due(product, cell))
            wanted += sum(o.quantity / shares[o.subtype] for o in orders if shares[o.subtype])
            if cell[0] == request.periods and goods.end_worth(product, cell[1]):
                wanted += goods.end_room(product)
            if (survival := (1 - product.decay) ** step) >= goods.LEAST_SURVIVAL:
                useful[period] += wanted / survival
    return useful


def intakes(request: ProductionRequest, component: Component) -> list[Intake]:
    """What the frozen runs leave of a component, with what expires first coming first."""
    rows: dict[tuple[int, int], float] = defaultdict(float)
    for row in component.supply:
        rows[min(row.last_period or request.periods, request.periods), row.period] += row.quantity
    recipes = {product.id: product.components for product in request.products}
    spans = sorted(rows)
    for run in sorted(request.frozen.runs, key=lambda run: run.period):
        needed = run.quantity * recipes[run.product].get(component.id, 0)
        for last, first in spans:
            if first <= run.period <= last:
                taken = min(needed, rows[last, first])
                rows[last, first] -= taken
                needed -= taken
    return [Intake(first, last, rows[last, first]) for last, first in spans if rows[last, first]]
