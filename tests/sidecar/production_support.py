"""A clock that advances by work, for production searches that might not end with a proof."""

from dataclasses import replace

from solver_sidecar.production import parallel_search
from solver_sidecar.production.heuristic import annealing
from solver_sidecar.production.mip import bounds
from solver_sidecar.production.params import PARAMS
from solver_sidecar.solving.deadline import CLOCK

from .support import NO_HURRY

MAX_MOVES = 30_000_000
MAX_CALLBACKS = 10_000


def count_work_as_time(monkeypatch):
    """`NO_HURRY` passes once the annealers and branch and bound have each used their budget.

    The clock follows the slower of the two, so the share of the CPU that each gets is immaterial.
    """
    moves, callbacks, anneal, prove = [], [], annealing.anneal, bounds.prove

    def counted_anneal(state, stock, schedule):
        anneal(state, stock, schedule)
        moves.append(schedule.moves)

    def counted_prove(request, best, deadline, stop):
        prove(request, best, deadline, lambda: callbacks.append(1) or stop())
        callbacks.append(MAX_CALLBACKS)

    def now():
        return NO_HURRY * min(sum(moves) / MAX_MOVES, sum(callbacks) / MAX_CALLBACKS)

    monkeypatch.setattr(annealing, "anneal", counted_anneal)
    monkeypatch.setattr(bounds, "prove", counted_prove)
    monkeypatch.setattr(CLOCK, "now", now)
    # The head start is a real wait, and the last cooling would use most of the moves.
    params = replace(PARAMS, head_start_share=0, coolings=PARAMS.coolings[:-1])
    monkeypatch.setattr(parallel_search, "PARAMS", params)
