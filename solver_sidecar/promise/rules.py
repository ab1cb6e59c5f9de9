"""Greedy dispatching rules: freshest first, or oldest first.

In: a problem and a rule. Out: an assignment, made one bundle at a time in order of rank.
"""

from operator import attrgetter

from solver_sidecar.promise.allocator import Allocator, Choice
from solver_sidecar.promise.problem import Assignment, Bundle, Problem
from solver_sidecar.promise.records import Line, Lot


def freshest(_: Line, lots: list[Lot]) -> Lot | None:
    return max(_first_stock(lots), key=attrgetter("harvested"), default=None)


def oldest(_: Line, lots: list[Lot]) -> Lot | None:
    return min(_first_stock(lots), key=attrgetter("harvested"), default=None)


def _first_stock(lots: list[Lot]) -> list[Lot]:
    """A rule turns to an alternative only if the stocks listed before it have no room."""
    if not lots or lots[0].subtype == lots[-1].subtype:
        return lots
    return [lot for lot in lots if lot.subtype == lots[0].subtype]


def allocate(problem: Problem, choose: Choice) -> Assignment:
    allocator, waiting = initial_allocation(problem)
    for bundle in waiting:
        allocator.serve(bundle, choose)
    return allocator.lot_of


def initial_allocation(problem: Problem) -> tuple[Allocator, list[Bundle]]:
    """An allocator with the lines that a rule leaves where they are, and the other bundles."""
    kept, waiting = {}, []
    for bundle in problem.bundles:
        if bundle.rank.pinned or bundle.rank.holds_lot:
            kept.update({line.id: problem.current_lots[line.id] for line in bundle.lines})
        else:
            waiting.append(bundle)
    return Allocator(problem, kept), waiting
