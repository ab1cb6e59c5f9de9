"""Finds the most promising schedules, by a dynamic programme over cycles on a small sample.

The stock that a cycle leaves affects those after it, so the programme carries the simulated shelf
along, and keeps the few best ways of reaching each period. A cycle is dropped once it has fallen
too far behind to catch up, so the work grows in line with the number of periods.
"""

from dataclasses import dataclass

import numpy as np

from solver_sidecar.replenishment.cycle import Cycle
from solver_sidecar.replenishment.demand import Array
from solver_sidecar.replenishment.ordering import Ordering
from solver_sidecar.replenishment.shelf import Shelf
from solver_sidecar.replenishment.target import Target
from solver_sidecar.replenishment.timetable import Schedule, Timetable
from solver_sidecar.solving.deadline import Deadline

SHORT_CYCLE = 4
"""A cycle this short is never dropped: what it leaves behind may matter more than its cost."""
SETUPS_BEHIND = 1.25
CHOICES_A_CYCLE = 14
"""Where cycles are longer than this, not every period is tried as the start of one."""
PATH_PERIODS = 24
"""Paths kept × cycle length. The longer the cycles, the less each depends on the one before."""


@dataclass(frozen=True)
class Path:
    schedule: Schedule
    cycle: Cycle
    """The last one, still growing."""


@dataclass(frozen=True)
class Reached:
    path: Path
    shelf: Shelf
    score: float


class Screening:
    def __init__(self, timetable: Timetable, demand: Array, tuning_runs: int) -> None:
        self.timetable, self.product, self.demand = timetable, timetable.product, demand
        self.target = Target(self.product, demand, tuning_runs)
        self.ordering = Ordering(self.product)
        self._demand_before = np.vstack([np.zeros(demand.shape[1]), demand.cumsum(axis=0)])

    def best(self, width: int, deadline: Deadline) -> list[tuple[Schedule, float]]:
        """Schedules with their costs, cheapest first; none if time runs out."""
        width = max(1, min(width, PATH_PERIODS // self.timetable.economic_cycle))
        starts = self._starts()
        paths = [self._path((), Shelf(self.timetable, self.demand))]
        for period in range(1, self.timetable.end):
            if deadline.passed:
                return []
            if period in starts and (reached := self._ranked(paths)):
                paths = [way.path for way in reached if self._in_the_race(way, reached[0])]
                paths += [
                    self._path((*way.path.schedule, period), way.shelf) for way in reached[:width]
                ]
            paths = [path for path in paths if path.cycle.extend()]
        return [(way.path.schedule, way.score) for way in self._ranked(paths)]

    def _starts(self) -> set[int]:
        arrivals = self.timetable.arrivals
        stride = max(1, self.timetable.economic_cycle // CHOICES_A_CYCLE)
        before_gaps = set(arrivals) - {period - 1 for period in arrivals}
        after_gaps = set(arrivals) - {period + 1 for period in arrivals}
        return set(arrivals[::stride]) | before_gaps | after_gaps

    def _path(self, schedule: Schedule, shelf: Shelf) -> Path:
        return Path(schedule, Cycle(shelf, self.target, self.ordering, orders=bool(schedule)))

    def _ranked(self, paths: list[Path]) -> list[Reached]:
        shelves = [path.cycle.lived(path.cycle.level)[0] for path in paths]
        reached = [
            Reached(path, shelf, shelf.cost - self._worth_of_stock(shelf))
            for path, shelf in zip(paths, shelves, strict=True)
        ]
        return sorted(reached, key=lambda way: (way.score, len(way.path.schedule)))

    def _worth_of_stock(self, shelf: Shelf) -> float:
        """The purchases that the stock will save, less the cost of what will expire."""
        if shelf.period == self.timetable.end:
            return 0.0
        start = shelf.gone - self._demand_before[shelf.period - 1]
        passed = wasted = start
        for expires, mark in shelf.marks:
            passed = np.maximum(passed, mark - self._demand_before[min(expires, len(self.demand))])
            if expires < self.timetable.end:
                wasted = passed
        saved = self.product.unit_cost * (shelf.come - shelf.gone - passed + start).sum()
        return float(saved - self.product.waste_cost * (wasted - start).sum()) / shelf.runs

    def _in_the_race(self, way: Reached, leader: Reached) -> bool:
        """The leader can always match a longer cycle by paying for one more order."""
        cycle, product = way.path.cycle, self.product
        if cycle.last - cycle.start.period < SHORT_CYCLE - 1:
            return True
        idle_unit = product.unit_cost + abs(product.waste_cost)
        idle_unit += product.holding_cost * self.timetable.longest_cycle
        one_more_order = product.setup_cost + idle_unit * self.ordering.smallest
        return way.score - leader.score < SETUPS_BEHIND * one_more_order or way is leader
