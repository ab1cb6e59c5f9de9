"""The min/max rule: when stock and orders fall below the minimum, make up to the maximum."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product as pairs
from math import ceil, floor, inf
from typing import NamedTuple

from bench.support.weeks_plant import TOLERANCE, WEEK, Job, Plant, WeeklyPattern
from solver_sidecar.production.schema import Product

GRID = list(pairs((0.5, 0.75, 1, 1.5), (0.25, 0.75, 1.25, 2, 3)))
"""The minimum, and how far the maximum is above it."""
TUNING_STEPS = (1, 0.5, 0.25, 0.125)
MOVES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1))


class Levels(NamedTuple):
    """In days of demand."""

    minimum: float
    maximum: float


@dataclass(frozen=True)
class MinMax:
    levels: dict[str, Levels]
    follows_forecast: bool
    """Levels cover the coming days' forecast and stretch over closed days, or else never move."""

    def __call__(self, plant: Plant) -> None:
        """The products with the least cover get the line first."""
        needs = []
        for id_, levels in self.levels.items():
            product = plant.pattern.products[id_]
            minimum, maximum = (self._quantity(plant, product, days) for days in levels)
            ordered = (job for jobs in plant.jobs.values() for job in jobs if job.product == id_)
            position = sum(plant.stock[id_]) + sum(job.quantity for job in ordered)
            if position < minimum:
                needs.append((position / minimum, id_, maximum - position))
        for _cover, id_, quantity in sorted(needs):
            _order(plant, plant.pattern.products[id_], quantity)

    def with_levels(self, levels: dict[str, Levels]) -> "MinMax":
        return replace(self, levels=self.levels | levels)

    def _quantity(self, plant: Plant, product: Product, days: float) -> float:
        week, pattern = plant.pattern.forecast[product.id], plant.pattern
        if not self.follows_forecast:
            return days * sum(week) / WEEK
        tomorrow = (plant.start_day(product) + 1) % WEEK
        days += not any(pattern.capacity[line][tomorrow] for line in product.lines)
        return sum(week[(plant.today + n) % WEEK] * min(1, days - n) for n in range(ceil(days)))


def _order(plant: Plant, product: Product, quantity: float) -> None:
    """On the cheapest lines first, in whole batches, as far as time and components go."""
    day, pattern = plant.start_day(product), plant.pattern
    for line, routing in sorted(product.lines.items(), key=lambda item: item[1].unit_cost):
        booked = plant.jobs[day]
        time = pattern.time_left(line, day, [*booked, Job(line, product.id, 0)])
        limit = time / routing.unit_time if routing.unit_time else inf if time >= 0 else 0
        for component, each in product.components.items():
            limit = min(limit, plant.component_left(component, day) / each if each else inf)
        min_lot = pattern.block_setup(product.block, line).min_lot
        min_lot -= pattern.blocks_of(booked)[product.block, line]
        lot = min(max(quantity, min_lot), limit)
        if routing.batch:
            lot = routing.batch * floor(min(ceil(lot / routing.batch), limit / routing.batch))
        if quantity > TOLERANCE and lot >= max(min_lot, TOLERANCE):
            plant.order(day, Job(line, product.id, lot))
            quantity -= lot


def tuned(
    pattern: WeeklyPattern, follows_forecast: bool, profit: Callable[[MinMax], float]
) -> MinMax:
    """A grid of levels for each block, whose products share a setup; then each product's own."""
    blocks = defaultdict(list)
    for product in pattern.products.values():
        if product.lines:
            blocks[product.block or product.id].append(product)
    start = {
        product.id: _after_lead(product, 1, 2) for block in blocks.values() for product in block
    }
    best = MinMax(start, follows_forecast)
    for block in blocks.values():
        grid = [
            {product.id: _after_lead(product, minimum, minimum + spread) for product in block}
            for minimum, spread in GRID
        ]
        best = max([best, *(best.with_levels(levels) for levels in grid)], key=profit)
    return _refined(best, profit)


def _after_lead(product: Product, minimum: float, maximum: float) -> Levels:
    return Levels(minimum + product.first_period - 1, maximum + product.first_period - 1)


def _refined(best: MinMax, profit: Callable[[MinMax], float]) -> MinMax:
    """Repeat each move for as long as it pays, with ever smaller steps."""
    best_profit = profit(best)
    for step, product, (down, up) in pairs(TUNING_STEPS, best.levels, MOVES):
        while True:
            minimum, maximum = best.levels[product]
            levels = Levels(minimum + step * down, maximum + step * up)
            rule = best.with_levels({product: levels})
            if not 0 < levels.minimum <= levels.maximum or (earned := profit(rule)) <= best_profit:
                break
            best, best_profit = rule, earned
    return best
