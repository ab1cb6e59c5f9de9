"""The `best_profit` policy: bid-price control.

In: a problem with forecasts or curves. Out: an assignment, made one bundle at a time. Each line
takes the lot whose price, less transport, most exceeds what its goods are worth if kept.
"""

from bisect import bisect_right
from collections import defaultdict
from operator import itemgetter

from solver_sidecar.promise.allocator import Allocator
from solver_sidecar.promise.bid_prices.demand import RemainingDemand
from solver_sidecar.promise.bid_prices.valuation import value_lots
from solver_sidecar.promise.bid_prices.waste import with_simulated_waste
from solver_sidecar.promise.problem import Assignment, Problem
from solver_sidecar.promise.records import Line, Lot
from solver_sidecar.promise.rules import initial_allocation, oldest
from solver_sidecar.promise.schema import Bid, Curve, PromisePlan

TIE_TOLERANCE = 1e-6
ZERO_CURVE: Curve = [[0, 0]]


def allocate(problem: Problem) -> Assignment:
    allocator, waiting = initial_allocation(problem)
    seen: dict[str, list[Line]] = defaultdict(list)
    days: dict[int, _Day] = {}
    period = 1
    for bundle in waiting:
        period = period if bundle.order.placed is None else bundle.order.placed
        if period not in days:
            days[period] = _Day(allocator, period, seen)
        allocator.serve(bundle, days[period].choose)
        for line in bundle.lines:
            seen[line.subtype].append(line)
    return allocator.lot_of


def bids(problem: Problem, plan: PromisePlan, period: int) -> list[Bid]:
    """What each lot is worth to orders yet to come, once the plan's firm lines are taken out."""
    lines = problem.lines
    firm_lines = {line.id for line in lines.values() if line.confirmed or line.pinned}
    firm = {promise.line: promise.lot for promise in plan.promises if promise.line in firm_lines}
    remaining = Allocator(problem, firm).remaining
    seen = defaultdict(list)
    for line in lines.values():
        seen[line.subtype].append(line)
    found = []
    for forecast in problem.request.forecast:
        bands, lots = problem.price_bands[forecast.subtype], problem.lots_of[forecast.subtype]
        last_day = max(map(bands.last_day, lots), default=period)
        to_come = RemainingDemand.of(
            forecast, seen[forecast.subtype], period, last_day, extend=True
        )
        waste_costs = {lot.id: bands.subtype.waste_cost for lot in lots}
        valued = value_lots(bands, lots, remaining, waste_costs, to_come)
        found += with_simulated_waste(valued, bands, lots, remaining, forecast, period)
    return found


def curve_value(curve: Curve, quantity: float) -> float:
    """A curve's value; beyond its last point, it keeps its last slope."""
    if len(curve) == 1:
        return curve[0][1]
    after = min(max(bisect_right(curve, quantity, key=itemgetter(0)), 1), len(curve) - 1)
    (start, low), (end, high) = curve[after - 1], curve[after]
    return low + (high - low) * (quantity - start) / (end - start)


class _Day:
    """Chooses lots by the curves that a nightly job would have left for one period."""

    def __init__(self, allocator: Allocator, period: int, seen: dict[str, list[Line]]) -> None:
        self._allocator, self._period, self._seen = allocator, period, seen
        self._forecasts = {row.subtype: row for row in allocator.problem.request.forecast}
        # A subtype is valued only when a line asks for it, but as it stood overnight.
        self._remaining = dict(allocator.remaining)
        self._known = {subtype: len(lines) for subtype, lines in seen.items()}
        self._curves: dict[str, dict[str, Curve]] = {}

    def choose(self, line: Line, lots: list[Lot]) -> Lot | None:
        if len(lots) < 2:
            return oldest(line, lots)
        subtypes = {lot.subtype for lot in lots}
        for subtype in subtypes - self._curves.keys():
            self._curves[subtype] = self._bid_curves(subtype)
        if not any(self._curves[subtype] for subtype in subtypes):
            return oldest(line, lots)
        margins = [self._margin(line, lot) for lot in lots]
        best = max(margins)
        tied = [lot for n, lot in enumerate(lots) if best - margins[n] < TIE_TOLERANCE]
        return oldest(line, tied)

    def _margin(self, line: Line, lot: Lot) -> float:
        problem, left = self._allocator.problem, self._allocator.remaining[lot.id]
        curve = self._curves[lot.subtype].get(lot.id, ZERO_CURVE)
        income = line.quantity * problem.prices[line.id][lot.id]
        income -= problem.transport_costs.get((line.id, lot.id), 0)
        return income - (curve_value(curve, left) - curve_value(curve, left - line.quantity))

    def _bid_curves(self, subtype: str) -> dict[str, Curve]:
        problem = self._allocator.problem
        bands, lots = problem.price_bands[subtype], problem.lots_of[subtype]
        fixed = {lot.id: lot.bid_curve for lot in lots if lot.bid_curve}
        forecast = self._forecasts.get(subtype)
        if forecast is None or len(fixed) == len(lots):
            return fixed
        seen = self._seen[subtype][: self._known.get(subtype, 0)]
        last_day = len(forecast.demand)
        to_come = RemainingDemand.of(forecast, seen, self._period, last_day, extend=False)
        valued = value_lots(bands, lots, self._remaining, problem.waste_costs, to_come)
        return {bid.lot: bid.curve for bid in valued} | fixed
