"""Finds a production plan, in steps that can each only improve on the one before.

1. Give a small plant to the Pyomo model in one piece, which usually ends with a proof.
2. Otherwise make a first plan by rule, and let `teamwork` improve it and bound it on all cores.
3. Find the best sales for the best runs, each product and scenario alone.
"""

from collections.abc import Callable

from solver_sidecar.production import plant, teamwork
from solver_sidecar.production.best import Best
from solver_sidecar.production.bounds import plain_bound
from solver_sidecar.production.construction import first_runs
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest
from solver_sidecar.production.simulation import eager_is_best
from solver_sidecar.production.valuation import with_best_sales
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate

LARGEST_IN_ONE_PIECE = 700
"""As `plant.size` counts."""

# Each is a share of the time that is left when its step begins.
SHARE_FOR_ONE_PIECE = 0.2
SHARE_FOR_FIRST_PLAN = 0.3
SHARE_FOR_VALUATION = 0.04

VALUATION_OVERTIME = 0.5


def search(
    request: ProductionRequest,
    deadline: Deadline,
    report: Callable[[Candidate[ProductionPlan]], None],
) -> None:
    best = Best(request, report)
    runs_to_choose = bool(plant.largest_runs(request))
    sales_to_choose = not all(eager_is_best(request, product) for product in request.products)
    if runs_to_choose:
        _choose_runs(request, best, deadline.share(1 - SHARE_FOR_VALUATION * sales_to_choose))
    proven, overtime = not sales_to_choose, deadline.later(VALUATION_OVERTIME)
    if sales_to_choose and not overtime.passed:
        plan, proven = with_best_sales(request, best.plan, overtime)
        best.offer(plan)
    if proven and not runs_to_choose:
        best.limit_served(best.served)
        best.tighten(best.profit)
    best.publish(now=True)


def _choose_runs(request: ProductionRequest, best: Best, deadline: Deadline) -> None:
    if plant.size(request) <= LARGEST_IN_ONE_PIECE:
        # Imported here, because a larger plant need not wait for Pyomo to load.
        from solver_sidecar.production import one_piece

        one_piece.solve(request, best, deadline.share(SHARE_FOR_ONE_PIECE))
    if not best.good_enough:
        first = ProductionPlan(first_runs(request), [])
        best.offer(first)
        best.tighten(plain_bound(request))
        best.publish(now=True)
        best.polish(first, deadline.share(SHARE_FOR_FIRST_PLAN))
    if not (best.good_enough or deadline.passed):
        teamwork.improve(request, best, deadline)
    best.publish(now=True)
