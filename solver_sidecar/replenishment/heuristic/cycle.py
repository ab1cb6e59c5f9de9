"""Sample average approximation of one replenishment cycle's order-up-to level.

In: the inventory at the cycle's start. Out: the lowest level that meets the target, as the cycle is
extended period by period. Under FIFO a new order is issued last, so one simulation without it shows
which level each replication needs. A service level takes a quantile of those, and a fill rate a
bisection. Like `Inventory.position`, levels here leave out the supply that arrives in the cycle.
"""

import math

import numpy as np

from solver_sidecar.replenishment.bisection import lowest
from solver_sidecar.replenishment.inventory import Inventory
from solver_sidecar.replenishment.ordering import Ordering
from solver_sidecar.replenishment.target import Target
from solver_sidecar.solving.arrays import FloatArray

NO_ORDER = -math.inf


class Cycle:
    def __init__(
        self, start: Inventory, target: Target, ordering: Ordering, *, has_order: bool
    ) -> None:
        """Only the periods before the first arrival form a cycle without an order."""
        self.start, self.target, self.ordering = start, target, ordering
        self.has_order = has_order
        self.level = NO_ORDER
        self.position = start.position
        self._expires = start.timetable.expiry(start.period) if has_order else 0
        self._without_order = start.copy()
        self._without_order.loses_sales = True
        self._drawn = np.zeros(start.replications)  # Taken from the order while it was usable.
        self._backlog = np.zeros(start.replications)  # Since the order expired.

    @property
    def last(self) -> int:
        return self._without_order.period - 1

    def extend(self) -> bool:
        """Cover one more period. False if no level can, although another order could."""
        period = self._without_order.period
        need, unmet = self._shortage(period)
        if unmet is not None:
            misses = self.target.misses(period, unmet)
            if misses > self.target.surely_allowed(period):
                return period not in self.start.timetable.reachable
        if self.has_order:
            find = self._fill_rate_level if self.target.is_fill_rate else self._quantile_level
            self.level = find(period, need, unmet)
        return True

    def quantity(self, level: float) -> FloatArray:
        return self.ordering.quantity(level - self.position)

    def simulate(self, level: float) -> tuple[Inventory, list[FloatArray]]:
        """The inventory at the cycle's end at this level, and the net stock of each period."""
        inventory = self.start.copy()
        order = self.quantity(level) if self.has_order else None
        return inventory, [
            inventory.step(order if period == self.start.period else None)
            for period in range(self.start.period, self.last + 1)
        ]

    def _shortage(self, period: int) -> tuple[FloatArray, FloatArray | None]:
        """The quantity needed from the order; and, once that has expired, the unmet demand."""
        short = -self._without_order.step()
        need, unmet = self._drawn + short, None
        if period <= self._expires:
            self._drawn = np.maximum(self._drawn, need)
        else:
            unmet = self._backlog + short
            need = need + self._backlog
            if not self.start.loses_sales:
                self._backlog = np.maximum(self._backlog, unmet)
        if self.start.loses_sales:
            need = need * (short > self.ordering.noise)
        return need, unmet

    def _levels_needed(self, need: FloatArray) -> FloatArray:
        levels = self.position + self.ordering.gap_for(need)
        return np.where(need > self.ordering.noise, levels, NO_ORDER)

    def _quantile_level(self, period: int, need: FloatArray, unmet: FloatArray | None) -> float:
        levels = self._levels_needed(need)
        if unmet is not None:
            levels[unmet > self.ordering.noise] = math.inf
        allowed = int(self.target.allowed(period))
        too_high = levels[levels > self.level]
        if len(too_high) <= allowed:
            return self.level
        return self.round_level(float(np.partition(too_high, -allowed - 1)[-allowed - 1]))

    def _fill_rate_level(self, period: int, need: FloatArray, unmet: FloatArray | None) -> float:
        def meets(level: float) -> bool:
            short = need - self.quantity(level)
            short = short if unmet is None else np.maximum(short, unmet)
            return not self.target.excess(period, short)

        if meets(self.level):
            return self.level
        upper = self.round_level(float(self._levels_needed(need).max()))
        integer = self.start.product.demand.is_integer
        return lowest(meets, max(self.level, -1), upper, integer=integer)

    def round_level(self, level: float) -> float:
        """Levels are not negative, and are whole numbers where demand is."""
        if self.start.product.demand.is_integer and level > 0:
            return float(math.ceil(level - self.ordering.noise / 2))
        return max(level, 0.0)
