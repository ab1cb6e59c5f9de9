"""Sequential tuning of order-up-to levels, cycle by cycle, on common random numbers.

In: a schedule and the large demand sample. Out: its orders and their mean cost.
"""

import numpy as np

from solver_sidecar.replenishment.bisection import lowest
from solver_sidecar.replenishment.heuristic.cycle import NO_ORDER, Cycle
from solver_sidecar.replenishment.inventory import Inventory
from solver_sidecar.replenishment.ordering import Ordering
from solver_sidecar.replenishment.params import PARAMS
from solver_sidecar.replenishment.schema import Order
from solver_sidecar.replenishment.target import Target
from solver_sidecar.replenishment.timetable import Schedule, Timetable
from solver_sidecar.solving.arrays import FloatArray


class Tuning:
    def __init__(self, timetable: Timetable, demand: FloatArray) -> None:
        self.timetable, self.product, self.demand = timetable, timetable.product, demand
        self.target = Target(self.product, demand, demand.shape[1])
        self.ordering = Ordering(self.product)

    def tuned(self, schedule: Schedule) -> tuple[list[Order], float]:
        """Orders and their cost. Splits a cycle that no level covers, and drops unused orders."""
        inventory = Inventory(self.timetable, self.demand)
        levels: dict[int, float] = {}
        pending, has_order = [*schedule, self.timetable.end], False
        while pending:
            cycle, level = self._cover(inventory, pending[0] - 1, has_order=has_order)
            if level != NO_ORDER:
                levels[inventory.period] = level
            cycle.has_order = level != NO_ORDER
            inventory, _ = cycle.simulate(level)
            if inventory.period == pending[0]:
                del pending[0]
            has_order = True
        return self._orders(levels), inventory.cost

    def _cover(self, inventory: Inventory, last: int, *, has_order: bool) -> tuple[Cycle, float]:
        """The cycle to `last` and its level, or a shorter one if another order is needed."""
        cycle = Cycle(inventory, self.target, self.ordering, has_order=has_order)
        failed = None
        while cycle.last < last and failed is None:
            failed = None if cycle.extend() else cycle.last
        level = cycle.level
        if failed is None and has_order and self._has_later_supply(cycle):
            level, failed = self._simulated_level(cycle)
        split = self.timetable.latest_arrival(failed) if failed else None
        if split is not None and (split > inventory.period or not has_order):
            return self._cover(inventory, split - 1, has_order=has_order)
        return cycle, self._clear_pack_edge(cycle, level)

    def _has_later_supply(self, cycle: Cycle) -> bool:
        """Whether other goods may be issued after the order's, which a `Cycle` does not foresee."""
        first, expires = cycle.start.period, self.timetable.expiry(cycle.start.period)
        return any(
            period > first or lot.expires > expires
            for period, lots in self.timetable.lots.items()
            if period <= cycle.last
            for lot in lots
        )

    def _simulated_level(self, cycle: Cycle) -> tuple[float, int | None]:
        """Bisect by simulation. Also returns the first period that no level can serve."""

        def missed(level: float) -> set[int]:
            nets = enumerate(cycle.simulate(level)[1], cycle.start.period)
            return {period for period, net in nets if self.target.excess(period, -net)}

        start = cycle.start
        demand = self.demand[start.period - 1 : cycle.last].sum(axis=0)
        backlog = np.maximum(start.outflow - start.inflow, 0)
        max_needed = float((cycle.position + backlog + demand).max())
        upper = cycle.round_level(max_needed + 2 * self.ordering.noise)
        unavoidable = missed(upper)
        failed = min(unavoidable & self.timetable.reachable, default=None)
        if missed(NO_ORDER) <= unavoidable:
            return NO_ORDER, failed
        integer = self.product.demand.is_integer
        level = lowest(lambda level: missed(level) <= unavoidable, -1, upper, integer=integer)
        return level, failed

    def _clear_pack_edge(self, cycle: Cycle, level: float) -> float:
        """Move a level off the edge at which a pack is added, where rounding it would lose one."""
        if level == NO_ORDER or not self.ordering.min_order:
            return level
        # It can rise this far without changing any order.
        level = max(level, float((cycle.position + cycle.quantity(level)).min()))
        if self.product.demand.is_integer:
            return level
        clearance = PARAMS.pack_clearance * (self.ordering.pack or self.ordering.min_order)
        on_edge = cycle.quantity(level) - cycle.quantity(level - clearance) > 2 * clearance
        return level + clearance if on_edge.mean() > 2 * PARAMS.pack_clearance else level

    def _orders(self, levels: dict[int, float]) -> list[Order]:
        lead_time = self.product.lead_time
        return [
            Order(first - lead_time, last, up_to=levels[first] + self.timetable.supply(first, last))
            for first, last in self.timetable.cycles(tuple(levels))
        ]
