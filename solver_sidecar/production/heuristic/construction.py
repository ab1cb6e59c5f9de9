"""Constructive heuristic: periodic order quantities from the EOQ cycle, day by day.

In: a request. Out: feasible runs for the mean demand, found in one pass with no solver.
"""

from collections import defaultdict
from math import sqrt

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods, plant
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import BlockOnLine, Product, ProductionRequest, Run


def first_runs(request: ProductionRequest) -> list[Run]:
    schedule = _Schedule(request)
    needs = {product.id: _net_need(request, product) for product in request.products}
    products = [product for product in request.products if product.lines]
    products.sort(key=lambda product: (not product.firm_demand, -_margin_per_time(product)))
    for period in range(1, request.periods + 1):
        for product in products:
            schedule.cover(product, period, needs[product.id])
    return schedule.runs


def _margin_per_time(product: Product) -> float:
    rows = product.lines.values()
    return max((product.price - row.unit_cost) / (row.unit_time or ZERO_TOLERANCE) for row in rows)


def _net_need(request: ProductionRequest, product: Product) -> dict[int, float]:
    """By period, the mean demand and firm orders that stock and supply leave open."""
    need = dict.fromkeys(range(1, request.periods + 1), 0.0)
    for scenario, probability in enumerate(goods.probabilities(request)):
        for period, demand in enumerate(goods.demand(request, product, scenario), 1):
            need[period] += probability * demand
    for firm in product.firm_demand:
        need[firm.period] += firm.quantity
    for cell, arrival in sorted(goods.arrivals(request, product).items()):
        _net(need, [period for period, _ in goods.life(product, cell, len(need))], arrival.quantity)
    return need


def _net(need: dict[int, float], periods: list[int], quantity: float) -> None:
    for period in periods:
        taken = min(quantity, need[period])
        need[period] -= taken
        quantity -= taken


class _Schedule:
    def __init__(self, request: ProductionRequest) -> None:
        self.runs: list[Run] = []
        self._largest = plant.largest_runs(request)
        self._blocks = plant.block_setups(request)
        self._time = plant.capacities(request)
        self._set_up: set[tuple[str, str | None, int]] = set()
        self._receipts = {
            each.id: plant.component_receipts(request, each) for each in request.components
        }
        self._drawn: dict[tuple[str, int], float] = defaultdict(float)

    def cover(self, product: Product, period: int, need: dict[int, float]) -> None:
        """Add a run if the product would run out before the next period in which it can be made."""
        if not (lines := self._lines(product, period)):
            return
        life = [day for day, _ in goods.life(product, (period, product.initial_age), len(need))]
        run_days = [step for step, day in enumerate(life) if self._lines(product, day)]
        urgent = next((step for step in run_days if step > 0), len(life))
        if sum(need[day] for day in life[:urgent]) < ZERO_TOLERANCE:
            return
        line = max(lines, key=lambda line: self._max_quantity(product, line, period))
        routing = product.lines[line]
        daily = max(sum(need[day] for day in life) / len(life), ZERO_TOLERANCE)
        cycle = sqrt(2 * routing.setup_cost / daily / _daily_loss(product))
        days = life[: next((step for step in run_days if step >= max(cycle, 1)), len(life))]
        min_lot = self._block_setup(product, line, period).min_lot
        required = sum(need[day] for day in days)
        quantity = min(max(required, min_lot), self._max_quantity(product, line, period))
        cost = routing.unit_cost * quantity + routing.setup_cost
        pays = product.price * min(required, quantity) > cost
        if quantity >= max(min_lot, ZERO_TOLERANCE) and (pays or product.firm_demand):
            self._add_run(product, Run(line, product.id, period, quantity))
            _net(need, life, quantity)

    def _lines(self, product: Product, period: int) -> list[str]:
        return [line for line in product.lines if (line, product.id, period) in self._largest]

    def _block_setup(self, product: Product, line: str, period: int) -> BlockOnLine:
        """The block setup that a run would add: none if the block is already set up."""
        if (line, product.block, period) in self._set_up:
            return BlockOnLine()
        return self._blocks.get((line, product.block), BlockOnLine())

    def _max_quantity(self, product: Product, line: str, period: int) -> float:
        routing, block = product.lines[line], self._block_setup(product, line, period)
        time = self._time[line, period] - routing.setup_time - block.setup_time
        limit = plant.max_quantity(routing, time)
        for component, quantity in product.components.items():
            if quantity:
                limit = min(limit, sum(self._usable(component, period).values()) / quantity)
        return min(limit, self._largest[line, product.id, period])

    def _usable(self, component: str, period: int) -> dict[int, float]:
        return {
            position: receipt.quantity - self._drawn[component, position]
            for position, receipt in enumerate(self._receipts[component])
            if receipt.first <= period <= receipt.last
        }

    def _add_run(self, product: Product, run: Run) -> None:
        routing, block = product.lines[run.line], self._block_setup(product, run.line, run.period)
        batch = routing.batch
        batched = batch * goods.batches(run.quantity, batch) if batch else None
        work = routing.unit_time * (batched or run.quantity)
        self._time[run.line, run.period] -= work + routing.setup_time + block.setup_time
        self._set_up.add((run.line, product.block, run.period))
        for component, quantity in product.components.items():
            needed = quantity * run.quantity
            for position, left in self._usable(component, run.period).items():
                self._drawn[component, position] += min(needed, left)
                needed -= min(needed, left)
        self.runs.append(run)


def _daily_loss(product: Product) -> float:
    """The cost of keeping a unit for a period: holding, decay and demand lost to age."""
    ageing = 1 - goods.acceptance(product, 1) if product.usable_periods > 1 else 0
    share = max(PARAMS.min_daily_loss, product.decay + ageing)
    return max(product.holding_cost + share * product.price, ZERO_TOLERANCE)
