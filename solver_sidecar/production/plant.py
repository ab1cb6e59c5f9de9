"""What the lines and components allow. Every method uses these; the checker does not."""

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

Slot = tuple[str, str, int]  # A line, a product and a period: the place of a run.


class ComponentReceipt(NamedTuple):
    """A quantity of a component, and the periods in which it can be used."""

    first: int
    last: int
    quantity: float


def block_setups(request: ProductionRequest) -> dict[tuple[str, str | None], BlockOnLine]:
    """By line and block. A block that does not list a line needs no setup there."""
    return {
        (line, block.id): setup for block in request.blocks for line, setup in block.lines.items()
    }


def capacities(request: ProductionRequest) -> dict[tuple[str, int], float]:
    """By line and period."""
    return {(line.id, t): time for line in request.lines for t, time in enumerate(line.capacity, 1)}


def size(request: ProductionRequest) -> int:
    """How many combinations of product, scenario, period and age a model has to follow."""
    periods, cells = request.periods, 0
    for product in request.products:
        life = min(max(product.usable_periods - product.initial_age, 0), periods)
        cells += life * periods - life * (life - 1) // 2
    return cells * len(request.scenarios)


def for_firm_demand_alone(request: ProductionRequest) -> ProductionRequest:
    """The same plant with priority demand only."""
    products = []
    for product in request.products:
        orders = product.firm_demand if product.shortage_cost is None else []
        changes = {"demand": [], "end_stock": None, "firm_demand": orders}
        products.append(product.model_copy(update=changes))
    return request.model_copy(update={"products": products, "scenarios": [Scenario()]})


def cost(request: ProductionRequest, runs: Iterable[Run | FrozenRun]) -> float:
    """Production and setup costs."""
    products = {product.id: product for product in request.products}
    blocks = block_setups(request)
    production, setups, block_costs = 0.0, {}, {}
    for run in runs:
        if not run.quantity:
            continue
        product = products[run.product]
        production += product.lines[run.line].unit_cost * run.quantity
        setups[run.line, run.product, run.period] = product.lines[run.line].setup_cost
        if block := blocks.get((run.line, product.block)):
            block_costs[run.line, product.block, run.period] = block.setup_cost
    return production + sum(setups.values()) + sum(block_costs.values())


def largest_runs(request: ProductionRequest) -> dict[Slot, float]:
    """The runs that can be planned, each with its big-M for constraint (1).

    That is what fits the line, and at most what could be sold or is needed for a minimum lot.
    """
    blocks, capacity, largest = block_setups(request), capacities(request), {}
    for product in request.products:
        for period, useful in _useful_output(request, product).items():
            for line, routing in product.lines.items():
                block = blocks.get((line, product.block), BlockOnLine())
                time = capacity[line, period] - routing.setup_time - block.setup_time
                upper = min(max(useful, block.min_lot), max_quantity(routing, time))
                if upper >= ZERO_TOLERANCE:
                    largest[line, product.id, period] = upper
    return largest


def max_quantity(routing: ProductOnLine, time: float) -> float:
    """The most that can be made in this time, setups apart."""
    if time < 0 or not routing.unit_time:
        return 0 if time < 0 else inf
    upper = time / routing.unit_time
    return routing.batch * floor(upper / routing.batch + 1e-9) if routing.batch else upper


def _useful_output(request: ProductionRequest, product: Product) -> dict[int, float]:
    """By period in which the product can be made, the most that could be sold or be end stock."""
    scenarios = [goods.demand(request, product, n) for n in range(len(request.scenarios))]
    peak = [max(demands) for demands in zip(*scenarios, strict=True)]
    shares = {None: 1.0} | goods.shares(product)
    useful = {}
    for period in range(max(product.first_period, request.frozen.periods + 1), request.periods + 1):
        life = goods.life(product, (period, product.initial_age), request.periods)
        if life:
            useful[period] = 0.0
        for step, cell in enumerate(life):
            demand = peak[cell[0] - 1] * goods.acceptance(product, cell[1])
            orders = (product.firm_demand[n] for n in goods.firm_due(product, cell))
            demand += sum(o.quantity / shares[o.subtype] for o in orders if shares[o.subtype])
            if cell[0] == request.periods and goods.end_value(product, cell[1]):
                demand += goods.end_stock_limit(product)
            if (survival := (1 - product.decay) ** step) >= goods.MIN_SURVIVAL:
                useful[period] += demand / survival
    return useful


def component_receipts(request: ProductionRequest, component: Component) -> list[ComponentReceipt]:
    """What the frozen runs leave of a component's supply, earliest expiry first."""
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
    receipts = (ComponentReceipt(first, last, rows[last, first]) for last, first in spans)
    return [receipt for receipt in receipts if receipt.quantity]
