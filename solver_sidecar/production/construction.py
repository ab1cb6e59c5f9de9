"""A first plan, made in one pass with no solver: economic lots for the mean demand, day by day."""

from collections import defaultdict
from math import sqrt

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods, plant
from solver_sidecar.production.schema import BlockOnLine, Product, ProductionRequest, Run

LEAST_DAILY_LOSS = 0.01
"""The share of its price that keeping a unit for a period is taken to cost, at the least."""


def first_runs(request: ProductionRequest) -> list[Run]:
    shop_floor = _ShopFloor(request)
    needs = {product.id: _net_need(request, product) for product in request.products}
    products = [product for product in request.products if product.lines]
    products.sort(key=lambda product: (not product.firm_demand, -_margin_on_time(product)))
    for period in range(1, request.periods + 1):
        for product in products:
            shop_floor.cover(product, period, needs[product.id])
    return shop_floor.runs


def _margin_on_time(product: Product) -> float:
    ways = product.lines.values()
    return max((product.price - way.unit_cost) / (way.unit_time or ZERO_TOLERANCE) for way in ways)


def _net_need(request: ProductionRequest, product: Product) -> dict[int, float]:
    """By period, the mean demand and firm orders that stock and supply leave open."""
    need = dict.fromkeys(range(1, request.periods + 1), 0.0)
    for scenario, chance in enumerate(goods.probabilities(request)):
        for period, demand in enumerate(goods.demand(request, product, scenario), 1):
            need[period] += chance * demand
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


class _ShopFloor:
    def __init__(self, request: ProductionRequest) -> None:
        self.runs: list[Run] = []
        self._largest = plant.largest_runs(request)
        self._blocks = plant.block_terms(request)
        self._time = {
            (line.id, period): capacity
            for line in request.lines
            for period, capacity in enumerate(line.capacity, 1)
        }
        self._set_up: set[tuple[str, str | None, int]] = set()
        self._intakes = {each.id: plant.intakes(request, each) for each in request.components}
        self._drawn: dict[tuple[str, int], float] = defaultdict(float)

    def cover(self, product: Product, period: int, need: dict[int, float]) -> None:
        """Make a product if it would run out before its next chance."""
        if not (lines := self._lines(product, period)):
            return
        life = [day for day, _ in goods.life(product, (period, product.initial_age), len(need))]
        chances = [step for step, day in enumerate(life) if self._lines(product, day)]
        urgent = next((step for step in chances if step > 0), len(life))
        if sum(need[day] for day in life[:urgent]) < ZERO_TOLERANCE:
            return
        line = max(lines, key=lambda line: self._room(product, line, period))
        terms = product.lines[line]
        daily = max(sum(need[day] for day in life) / len(life), ZERO_TOLERANCE)
        cycle = sqrt(2 * terms.setup_cost / daily / _daily_loss(product))
        days = life[: next((step for step in chances if step >= max(cycle, 1)), len(life))]
        least = self._block_setup(product, line, period).min_lot
        wanted = sum(need[day] for day in days)
        quantity = min(max(wanted, least), self._room(product, line, period))
        gain = product.price * min(wanted, quantity) - terms.unit_cost * quantity - terms.setup_cost
        if quantity >= max(least, ZERO_TOLERANCE) and (gain > 0 or product.firm_demand):
            self._book(product, Run(line, product.id, period, quantity))
            _net(need, life, quantity)

    def _lines(self, product: Product, period: int) -> list[str]:
        return [line for line in product.lines if (line, product.id, period) in self._largest]

    def _block_setup(self, product: Product, line: str, period: int) -> BlockOnLine:
        """What is still to be done for the product's block."""
        if (line, product.block, period) in self._set_up:
            return BlockOnLine()
        return self._blocks.get((line, product.block), BlockOnLine())

    def _room(self, product: Product, line: str, period: int) -> float:
        terms, block = product.lines[line], self._block_setup(product, line, period)
        room = plant.fitting(terms, self._time[line, period] - terms.setup_time - block.setup_time)
        for component, quantity in product.components.items():
            if quantity:
                room = min(room, sum(self._usable(component, period).values()) / quantity)
        return min(room, self._largest[line, product.id, period])

    def _usable(self, component: str, period: int) -> dict[int, float]:
        return {
            position: intake.quantity - self._drawn[component, position]
            for position, intake in enumerate(self._intakes[component])
            if intake.first <= period <= intake.last
        }

    def _book(self, product: Product, run: Run) -> None:
        terms, block = product.lines[run.line], self._block_setup(product, run.line, run.period)
        timed = terms.batch * goods.batches(run.quantity, terms.batch) if terms.batch else None
        work = terms.unit_time * (timed or run.quantity)
        self._time[run.line, run.period] -= work + terms.setup_time + block.setup_time
        self._set_up.add((run.line, product.block, run.period))
        for component, quantity in product.components.items():
            needed = quantity * run.quantity
            for position, left in self._usable(component, run.period).items():
                self._drawn[component, position] += min(needed, left)
                needed -= min(needed, left)
        self.runs.append(run)


def _daily_loss(product: Product) -> float:
    ageing = 1 - goods.appeal(product, 1) if product.usable_periods > 1 else 0
    share = max(LEAST_DAILY_LOSS, product.decay + ageing)
    return max(product.holding_cost + share * product.price, ZERO_TOLERANCE)
