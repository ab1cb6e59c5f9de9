"""The `optimal` policy: starts from the best rule, and improves on it by `options.method`."""

from collections.abc import Callable

from solver_sidecar.promise.heuristic.search import Heuristic
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.problem import Assignment, Problem
from solver_sidecar.promise.repair import repair
from solver_sidecar.promise.rules import allocate, freshest, oldest
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate, Incumbent


def optimise(
    problem: Problem, deadline: Deadline, report: Callable[[Candidate[Assignment]], None]
) -> Incumbent[Assignment]:
    best = first_plan(problem, report)
    method = problem.request.options.method
    pairs = sum(map(len, problem.prices.values()))
    if method == "heuristic" or (method == "auto" and pairs > PARAMS.max_hybrid_pairs):
        Heuristic(problem, best).improve(deadline)
    elif method == "auto" and pairs > PARAMS.max_mip_pairs:
        from solver_sidecar.promise import hybrid  # Only here, since HiGHS is slow to load.

        hybrid.improve(problem, best, deadline)
    else:
        _solve_full_mip(problem, best, deadline)
    return best


def first_plan(
    problem: Problem, report: Callable[[Candidate[Assignment]], None]
) -> Incumbent[Assignment]:
    drafts = [allocate(problem, freshest), allocate(problem, oldest)]
    start = repair(problem, max(drafts, key=problem.score))
    if problem.current_lots:
        start = max(repair(problem, problem.current_lots), start, key=problem.score)
    best = Incumbent(start, problem.score, report)
    best.priorities_proven = False
    return best


def _solve_full_mip(problem: Problem, best: Incumbent[Assignment], deadline: Deadline) -> None:
    """Under `auto`, a MIP that is not proved quickly starts again from a better plan."""
    # Imported here, since Pyomo is slow to load and large requests have no use for it.
    from solver_sidecar.promise import hybrid
    from solver_sidecar.promise.mip import full_mip

    gap = problem.request.options.gap
    if problem.request.options.method == "mip":
        full_mip.solve(problem, best, deadline, gap, adopt_start=True)
        return
    # Within any gap above 0, a line could be left on another lot for nothing.
    first_gap = 0 if problem.current_lots else gap
    until = deadline.share(PARAMS.first_mip_share)
    full_mip.solve(problem, best, until, first_gap, adopt_start=True)
    if not (best.priorities_proven and best.within(gap)):
        hybrid.improve(problem, best, deadline.share(PARAMS.heuristic_share))
        full_mip.solve(problem, best, deadline, gap)
