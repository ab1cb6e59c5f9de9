"""Lexicographic branch and bound on the whole MIP, by HiGHS.

In: a problem and the incumbent, as a warm start. Out: better plans and a bound, on the incumbent.
"""

from typing import Any

from solver_sidecar.promise.mip.model import PromiseModel
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.problem import Assignment, Problem
from solver_sidecar.promise.repair import repair
from solver_sidecar.solving import pyomo_highs
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Incumbent


def solve(
    problem: Problem,
    best: Incumbent[Assignment],
    deadline: Deadline,
    gap: float,
    *,
    adopt_start: bool = False,
) -> None:
    """Maximise the bundles served in each tier and fix that count; then maximise the value.

    With `adopt_start`, a warm start that HiGHS returns with a bound counts as solved by the MIP.
    """
    if deadline.passed:
        return
    model = PromiseModel(problem)

    def offer() -> None:
        best.offer(repair(problem, model.assignment()), "mip")

    def maximise(goal: Any, until: Deadline, gap: float) -> float | None:
        model.start_from(best.plan)
        seed = problem.request.options.seed
        outcome = pyomo_highs.maximise(
            model.mip, goal, until, gap=gap, seed=seed, on_solution=offer
        )
        if outcome.found:
            offer()
        return outcome.bound

    proven = True
    for position, tier in enumerate(problem.tiers):
        bundles = model.servable(tier)
        if best.score[position] < len(bundles):
            upper = maximise(sum(bundles), deadline.share(PARAMS.mip_tier_share), gap=0)
            proven &= upper is not None and upper <= best.score[position] + 0.999
        model.keep_served(tier, best.score[position])
    best.priorities_proven |= proven
    bound = maximise(model.value(), deadline, gap)
    if adopt_start and bound is not None:
        best.solved_by = "mip"
    best.tighten(bound)
