"""Beam search over replenishment cycles: a Wagner–Whitin recursion on simulated inventory.

In: a timetable and a small demand sample. Out: schedules, cheapest first. The stock that a cycle
leaves affects later ones, so each path carries its inventory, and the few best paths into a period
start new cycles. A path far behind the best is pruned, which keeps the work linear in the periods.
"""

from dataclasses import dataclass

import numpy as np

from solver_sidecar.replenishment.heuristic.cycle import Cycle
from solver_sidecar.replenishment.inventory import Inventory
from solver_sidecar.replenishment.ordering import Ordering
from solver_sidecar.replenishment.params import PARAMS
from solver_sidecar.replenishment.target import Target
from solver_sidecar.replenishment.timetable import Schedule, Timetable
from solver_sidecar.solving.arrays import FloatArray
from solver_sidecar.solving.deadline import Deadline


@dataclass(frozen=True)
class Path:
    schedule: Schedule
    cycle: Cycle  # The last one, still growing.


@dataclass(frozen=True)
class Label:
    """A path whose last cycle ends here, and its cost net of the value of its stock."""

    path: Path
    inventory: Inventory
    score: float


class Screening:
    def __init__(self, timetable: Timetable, demand: FloatArray, tuning_replications: int) -> None:
        self.timetable, self.product, self.demand = timetable, timetable.product, demand
        self.target = Target(self.product, demand, tuning_replications)
        self.ordering = Ordering(self.product)
        self._demand_before = np.vstack([np.zeros(demand.shape[1]), demand.cumsum(axis=0)])

    def best(self, width: int, deadline: Deadline) -> list[tuple[Schedule, float]]:
        """Schedules with their costs, cheapest first; none if time runs out."""
        width = max(1, min(width, PARAMS.beam_periods // self.timetable.economic_cycle))
        starts = self._starts()
        paths = [self._path((), Inventory(self.timetable, self.demand))]
        for period in range(1, self.timetable.end):
            if deadline.passed:
                return []
            if period in starts and (labels := self._ranked(paths)):
                paths = [label.path for label in labels if self._survives(label, labels[0])]
                for label in labels[:width]:
                    paths.append(self._path((*label.path.schedule, period), label.inventory))
            paths = [path for path in paths if path.cycle.extend()]
        return [(label.path.schedule, label.score) for label in self._ranked(paths)]

    def _starts(self) -> set[int]:
        arrivals = self.timetable.arrivals
        stride = max(1, self.timetable.economic_cycle // PARAMS.starts_per_cycle)
        before_gaps = set(arrivals) - {period - 1 for period in arrivals}
        after_gaps = set(arrivals) - {period + 1 for period in arrivals}
        return set(arrivals[::stride]) | before_gaps | after_gaps

    def _path(self, schedule: Schedule, inventory: Inventory) -> Path:
        cycle = Cycle(inventory, self.target, self.ordering, has_order=bool(schedule))
        return Path(schedule, cycle)

    def _ranked(self, paths: list[Path]) -> list[Label]:
        labels = []
        for path in paths:
            inventory, _ = path.cycle.simulate(path.cycle.level)
            labels.append(Label(path, inventory, inventory.cost - self._stock_value(inventory)))
        return sorted(labels, key=lambda label: (label.score, len(label.path.schedule)))

    def _stock_value(self, inventory: Inventory) -> float:
        """The purchases that the stock will save, less the cost of what will expire."""
        if inventory.period == self.timetable.end:
            return 0.0
        start = inventory.outflow - self._demand_before[inventory.period - 1]
        unsold = wasted = start
        for expires, limit in inventory.thresholds:
            unsold = np.maximum(unsold, limit - self._demand_before[min(expires, len(self.demand))])
            if expires < self.timetable.end:
                wasted = unsold
        sold = (inventory.inflow - inventory.outflow - unsold + start).sum()
        value = self.product.unit_cost * sold - self.product.waste_cost * (wasted - start).sum()
        return float(value) / inventory.replications

    def _survives(self, label: Label, best: Label) -> bool:
        """The best path can always match a longer cycle by paying for one more order."""
        cycle, product = label.path.cycle, self.product
        if cycle.last - cycle.start.period < PARAMS.short_cycle - 1:
            return True
        unit_cost = product.unit_cost + abs(product.waste_cost)
        unit_cost += product.holding_cost * self.timetable.longest_cycle
        one_more_order = product.setup_cost + unit_cost * self.ordering.min_order
        return label.score - best.score < PARAMS.max_setups_behind * one_more_order or label is best
