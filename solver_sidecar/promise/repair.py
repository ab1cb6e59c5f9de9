"""Greedy repair.

In: any draft. Out: a plan with no lot overdrawn, no needless refusal and no needless move.
"""

from collections import defaultdict
from functools import partial
from itertools import groupby

from solver_sidecar.promise.allocator import Allocator, Choice
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.pricing import fits
from solver_sidecar.promise.problem import Assignment, Bundle, Problem
from solver_sidecar.promise.records import Line, Lot


def repair(problem: Problem, draft: Assignment) -> Assignment:
    """A draft that overdraws no lot comes back with a score at least as good."""
    allocator = _complete(problem, draft)
    while _undo_needless_moves(allocator):
        allocator = _complete(problem, allocator.lot_of)
    return allocator.lot_of


def _complete(problem: Problem, draft: Assignment) -> Allocator:
    """Rank by rank, follow the draft while it fits, then serve whatever else fits and pays."""

    def as_drafted(line: Line, lots: list[Lot]) -> Lot | None:
        return next((lot for lot in lots if lot.id == draft.get(line.id)), None)

    def most_valuable(line: Line, lots: list[Lot]) -> Lot | None:
        return max(lots, key=lambda lot: problem.value(line.id, lot.id), default=None)

    allocator = Allocator(problem)
    for rank, equals in groupby(problem.bundles, key=lambda bundle: bundle.rank):
        may_lose = problem.transport_costs and rank == problem.lowest
        serve = partial(_serve_unless_at_a_loss, allocator) if may_lose else allocator.serve
        for bundle in [bundle for bundle in equals if not serve(bundle, as_drafted)]:
            serve(bundle, most_valuable)
    return allocator


def _serve_unless_at_a_loss(allocator: Allocator, bundle: Bundle, choose: Choice) -> bool:
    if not allocator.serve(bundle, choose):
        return False
    if sum(allocator.problem.value(x.id, allocator.lot_of[x.id]) for x in bundle.lines) >= 0:
        return True
    for line in bundle.lines:
        allocator.allocate(line, None)
    return False


def _undo_needless_moves(allocator: Allocator) -> bool:
    problem = allocator.problem
    moved, moved_to = [], defaultdict(list)
    for id_, lot in allocator.lot_of.items():
        line = problem.lines[id_]
        if line.current != lot and line.current in problem.prices[id_]:
            moved.append(line)
            moved_to[lot].append(line)
    undone = [_undo_move(allocator, line, moved_to) for line in moved]
    return any(undone)


def _undo_move(allocator: Allocator, first: Line, moved_to: dict[str, list[Line]]) -> bool:
    """Put a line back, and in turn the moved lines in its way; keep that only if it pays."""
    problem = allocator.problem
    came_from: Assignment = {}
    overdrawn: list[str] = []
    line = first if allocator.lot_of[first.id] != first.current else None
    while line and line.current and len(came_from) < PARAMS.max_undo_chain:
        came_from[line.id] = allocator.lot_of[line.id]
        allocator.allocate(line, line.current)
        overdrawn = [
            lot for lot in (*overdrawn, line.current) if not fits(0, allocator.remaining[lot])
        ]
        blocking = (
            other
            for lot in overdrawn
            for other in moved_to[lot]
            if allocator.lot_of[other.id] == lot
        )
        line = max(
            blocking, key=lambda other: allocator.remaining[other.current or ""], default=None
        )
    change = sum(
        problem.value(id_, allocator.lot_of[id_]) - problem.value(id_, lot)
        for id_, lot in came_from.items()
    )
    if change > 0 and not overdrawn:
        return True
    for id_, lot in came_from.items():
        allocator.allocate(problem.lines[id_], lot)
    return False
