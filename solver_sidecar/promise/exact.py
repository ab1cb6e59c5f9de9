"""Solves the MIP in one piece, which proves small requests optimal."""

from typing import Any

from solver_sidecar.promise.market import Assignment, Market
from solver_sidecar.promise.model import PromiseModel
from solver_sidecar.promise.tidying import tidy
from solver_sidecar.solving import pyomo_highs
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Incumbent

SHARE_FOR_A_TIER = 0.4


def solve(market: Market, best: Incumbent[Assignment], deadline: Deadline, gap: float) -> None:
    """Serve as many bundles as can be in each tier, hold on to that, and then seek profit."""
    if deadline.passed:
        return
    model = PromiseModel(market)

    def offer() -> None:
        best.offer(tidy(market, model.assignment()))

    def maximise(goal: Any, until: Deadline, gap: float) -> float | None:
        model.start_from(best.plan)
        seed = market.request.options.seed
        outcome = pyomo_highs.maximise(
            model.mip, goal, until, gap=gap, seed=seed, on_solution=offer
        )
        if outcome.found:
            offer()
        return outcome.bound

    proven = True
    for position, tier in enumerate(market.tiers):
        bundles = model.servable(tier)
        if best.score[position] < len(bundles):
            most = maximise(sum(bundles), deadline.share(SHARE_FOR_A_TIER), gap=0)
            proven &= most is not None and most <= best.score[position] + 0.999
        model.keep_served(tier, best.score[position])
    best.priorities_proven |= proven
    best.tighten(maximise(model.merit(), deadline, gap))
