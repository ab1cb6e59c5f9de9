"""A day-by-day simulation of a plant: it makes what was ordered, sells, and scraps what expires.

It follows the production model's rules in code of its own, and refuses work that breaks them.
Days count from 0.
"""

from collections import defaultdict
from dataclasses import dataclass
from math import ceil, inf
from typing import NamedTuple

from solver_sidecar.production.schema import (
    BlockOnLine,
    Component,
    ComponentSupply,
    Product,
    ProductionRequest,
)

WEEK = 7
TOLERANCE = 1e-4
NO_SETUP = BlockOnLine()


class Job(NamedTuple):
    line: str
    product: str
    quantity: float


@dataclass
class Delivery:
    """Of a component."""

    day: int
    last_day: float
    quantity: float


@dataclass
class Totals:
    profit: float = 0
    demand: float = 0
    sold: float = 0
    spoiled: float = 0
    days_aged: float = 0
    """Summed over the units sold."""
    setups: int = 0


class WeeklyPattern:
    """What repeats every week: the last week of a request, which today's orders do not reach."""

    def __init__(self, request: ProductionRequest) -> None:
        self.request = request
        self.products = {product.id: product for product in request.products}
        self.capacity = {line.id: line.capacity[-WEEK:] for line in request.lines}
        self.forecast = {product.id: product.demand[-WEEK:] for product in request.products}
        self.acceptance = {product.id: _acceptance(product) for product in request.products}
        self._setups = {
            (block.id, line): setup
            for block in request.blocks
            for line, setup in block.lines.items()
        }

    def block_setup(self, block: str | None, line: str) -> BlockOnLine:
        return self._setups.get((block or "", line), NO_SETUP)

    def blocks_of(self, jobs: list[Job]) -> dict[tuple[str | None, str], float]:
        """The output of each block on each line."""
        output: dict[tuple[str | None, str], float] = defaultdict(float)
        for job in jobs:
            output[self.products[job.product].block, job.line] += job.quantity
        return output

    def time_left(self, line: str, day: int, jobs: list[Job]) -> float:
        jobs = [job for job in jobs if job.line == line]
        used = sum(self.block_setup(*place).setup_time for place in self.blocks_of(jobs))
        for job in jobs:
            routing = self.products[job.product].lines[line]
            filled = (
                routing.batch * ceil(job.quantity / routing.batch - 1e-6)
                if routing.batch
                else job.quantity
            )
            used += routing.setup_time + filled * routing.unit_time
        return self.capacity[line][day % WEEK] - used

    def deliveries(self, component: Component, days: int) -> list[Delivery]:
        """The first week is as in the request. Then each weekday's largest delivery repeats.

        If nothing is due, what is in hand comes every week.
        """
        due = [row for row in component.supply if row.period > 1] or component.supply
        usual = {row.period % WEEK: row for row in sorted(due, key=lambda row: row.quantity)}
        arrivals = [(row.period, row) for row in component.supply if row.period <= WEEK]
        arrivals += [(n, usual[n % WEEK]) for n in range(WEEK + 1, days + 1) if n % WEEK in usual]
        rows = [Delivery(n - 1, n - 1 + self._shelf_life(row), row.quantity) for n, row in arrivals]
        return sorted(rows, key=lambda row: row.last_day)

    def _shelf_life(self, row: ComponentSupply) -> float:
        """Odoo gives the horizon as the last period of goods that outlast it."""
        if row.last_period is None or row.last_period >= self.request.periods:
            return inf
        return row.last_period - row.period


class Plant:
    def __init__(self, pattern: WeeklyPattern, days: int) -> None:
        self.pattern, self.today, self.totals = pattern, 0, Totals()
        self.jobs: dict[int, list[Job]] = defaultdict(list)
        self.components = {
            component.id: pattern.deliveries(component, days + pattern.request.periods)
            for component in pattern.request.components
        }
        self.stock = {
            id_: [0.0] * len(acceptance) for id_, acceptance in pattern.acceptance.items()
        }
        """By product and age."""
        for product in pattern.products.values():
            for row in product.opening_stock:
                if row.age < product.usable_periods:
                    self.stock[product.id][row.age] += row.quantity
        self.totals.profit -= self._stock_value()

    def start_day(self, product: Product) -> int:
        """The first day on which an order placed now can be made."""
        return self.today + product.first_period - 1

    def component_left(self, component: str, day: int) -> float:
        return sum(
            row.quantity for row in self.components[component] if row.day <= day <= row.last_day
        )

    def order(self, day: int, job: Job) -> None:
        """Book a job, and set its components aside."""
        self.jobs[day].append(job)
        if self.pattern.time_left(job.line, day, self.jobs[day]) < -TOLERANCE:
            raise ValueError(f"{job} overloads its line on day {day}")
        for component, each in self.pattern.products[job.product].components.items():
            needed = each * job.quantity
            for row in self.components[component]:
                if row.day <= day <= row.last_day:
                    taken = min(needed, row.quantity)
                    row.quantity, needed = row.quantity - taken, needed - taken
            if needed > TOLERANCE:
                raise ValueError(f"{job} lacks {component} on day {day}")

    def simulate_day(self, demand: dict[str, float]) -> None:
        self._make(self.jobs.pop(self.today, []))
        for product in self.pattern.products.values():
            self._sell(product, demand[product.id])
            self._age(product)
        self.today += 1

    def close(self) -> Totals:
        self.totals.profit += self._stock_value()
        return self.totals

    def _make(self, jobs: list[Job]) -> None:
        for place in self.pattern.blocks_of(jobs):
            self.totals.profit -= self.pattern.block_setup(*place).setup_cost
        for job in jobs:
            product = self.pattern.products[job.product]
            routing = product.lines[job.line]
            self.stock[product.id][product.initial_age] += job.quantity
            self.totals.profit -= routing.setup_cost + routing.unit_cost * job.quantity
            self.totals.setups += 1

    def _sell(self, product: Product, demand: float) -> None:
        stock, acceptance, unmet = (
            self.stock[product.id],
            self.pattern.acceptance[product.id],
            demand,
        )
        freshest_first = self.pattern.request.picking == "freshest_first"
        for age in range(len(stock))[:: 1 if freshest_first else -1]:
            if stock[age]:
                sold = min(stock[age], unmet, demand * acceptance[age])
                stock[age], unmet = stock[age] - sold, unmet - sold
                self.totals.days_aged += sold * age
                if freshest_first and stock[age] > TOLERANCE:
                    break
        self.totals.demand += demand
        self.totals.sold += demand - unmet
        self.totals.profit += product.price * (demand - unmet)

    def _age(self, product: Product) -> None:
        *kept, expired = self.stock[product.id]
        spoiled = expired + product.decay * sum(kept)
        kept = [quantity * (1 - product.decay) for quantity in kept] if product.decay else kept
        self.stock[product.id] = [0.0, *kept]
        self.totals.spoiled += spoiled
        self.totals.profit -= product.spoilage_cost * spoiled + product.holding_cost * sum(kept)

    def _stock_value(self) -> float:
        """At cost, written down by the share of life that has gone."""
        return sum(
            min((routing.unit_cost for routing in product.lines.values()), default=0)
            * quantity
            * (1 - age / product.usable_periods)
            for product in self.pattern.products.values()
            for age, quantity in enumerate(self.stock[product.id])
        )


def _acceptance(product: Product) -> list[float]:
    """By age, the share of demand that would take goods so old."""
    ageing, ages = product.ageing, range(product.usable_periods)
    if not ageing or not product.price:
        return [1.0 for _ in ages]
    life_used = [age / max(1, product.usable_periods - 1) for age in ages]
    curvature = {"linear": 0, "concave": -1, "convex": 1}[ageing.shape]
    max_markup = ageing.sensitivity * ageing.willingness_to_pay / product.price
    return [
        (1 + max_markup * (part + curvature * part * (1 - part))) ** ageing.elasticity
        for part in life_used
    ]
