"""Tracks the remaining stock while lines are allocated, and says why the rest are not."""

from collections.abc import Callable

from solver_sidecar.promise.pricing import fits
from solver_sidecar.promise.problem import Assignment, Bundle, Problem, Stock
from solver_sidecar.promise.records import Line, Lot
from solver_sidecar.promise.schema import Promise, PromisePlan, Reason, Unserved

Choice = Callable[[Line, list[Lot]], Lot | None]  # Picks from the lots that can still serve a line.


class Allocator:
    def __init__(self, problem: Problem, assignment: Assignment | None = None) -> None:
        self.problem = problem
        self.lot_of: Assignment = {}
        self._stock = Stock(problem.lots)
        self.remaining = self._stock.remaining
        for line, lot in (assignment or {}).items():
            self.allocate(problem.lines[line], lot)

    def allocate(self, line: Line, lot: str | None) -> None:
        """Put a line on a lot, or on none, whether or not there is room."""
        if before := self.lot_of.pop(line.id, None):
            self._stock.take(before, -line.quantity)
        if lot:
            self._stock.take(lot, line.quantity)
            self.lot_of[line.id] = lot

    def serve(self, bundle: Bundle, choose: Choice) -> bool:
        """Serve a bundle whole, or leave everything as it was."""
        for position, line in enumerate(bundle.lines):
            lot = choose(line, self._lots_with_room(line))
            if lot is None:
                for earlier in bundle.lines[:position]:
                    self.allocate(earlier, None)
                return False
            self.allocate(line, lot.id)
        return True

    def plan(self) -> PromisePlan:
        promises, unserved = [], []
        for line in self.problem.lines.values():
            if lot := self.lot_of.get(line.id):
                promises.append(Promise(line.id, lot, self.problem.prices[line.id][lot]))
            else:
                unserved.append(Unserved(line.id, self._reason(line)))
        return PromisePlan(promises, unserved)

    def _lots_with_room(self, line: Line) -> list[Lot]:
        lots = self.problem.prices[line.id]
        return [self.problem.lots[lot] for lot in lots if fits(line.quantity, self.remaining[lot])]

    def _reason(self, line: Line) -> Reason:
        if not self.problem.prices[line.id]:
            return "no_lot"
        if not self.problem.lots_for(line):
            return "too_large"
        gains = [self.problem.gain(line.id, lot.id) for lot in self._lots_with_room(line)]
        if not gains:
            return "taken"
        return "unprofitable" if max(gains) < 0 else "rest_of_order"
