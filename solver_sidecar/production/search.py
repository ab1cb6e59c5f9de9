"""The entry point of the production search, which picks the method.

1. Choose the runs. `mip` solves the full MIP. `heuristic` constructs a plan and anneals it. `auto`
   tries the full MIP on a small plant, and otherwise anneals with branch and bound beside it.
2. Optimise the sales for those runs, for each product and scenario separately.
"""

from collections.abc import Callable

from solver_sidecar.production import parallel_search, plant
from solver_sidecar.production.heuristic.construction import first_runs
from solver_sidecar.production.incumbent import SharedIncumbent
from solver_sidecar.production.mip.bounds import trivial_bound
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest
from solver_sidecar.production.simulation import greedy_is_optimal
from solver_sidecar.production.valuation import with_best_sales
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate


def search(
    request: ProductionRequest,
    deadline: Deadline,
    report: Callable[[Candidate[ProductionPlan]], None],
) -> None:
    best = SharedIncumbent(request, report)
    runs_to_choose = bool(plant.largest_runs(request))
    sales_to_choose = not all(greedy_is_optimal(request, product) for product in request.products)
    runs_deadline = deadline.share(1 - PARAMS.valuation_share * sales_to_choose)
    if request.options.method == "mip":
        _solve_full_mip(request, best, runs_deadline)
    elif runs_to_choose:
        _choose_runs(request, best, runs_deadline)
    proven, overtime = not sales_to_choose, deadline.later(PARAMS.valuation_overtime_seconds)
    if sales_to_choose and not overtime.passed:
        plan, proven = with_best_sales(request, best.plan, overtime)
        best.offer(plan, best.solved_by)
    if proven and not runs_to_choose:
        best.limit_served(best.served)
        best.tighten(best.profit)
    best.publish(now=True)


def _choose_runs(request: ProductionRequest, best: SharedIncumbent, deadline: Deadline) -> None:
    if request.options.method == "auto" and plant.size(request) <= PARAMS.max_size_auto_mip:
        _solve_full_mip(request, best, deadline.share(PARAMS.auto_mip_share))
    if not best.good_enough:
        first = ProductionPlan(first_runs(request), [])
        best.offer(first)
        best.tighten(trivial_bound(request))
        best.publish(now=True)
        best.polish(first, deadline.share(PARAMS.first_plan_share))
    if not (best.good_enough or deadline.passed):
        parallel_search.improve(request, best, deadline)
    best.publish(now=True)


def _solve_full_mip(request: ProductionRequest, best: SharedIncumbent, deadline: Deadline) -> None:
    # Imported here, so that the heuristic need not wait for Pyomo to load.
    from solver_sidecar.production.mip import full_mip

    full_mip.solve(request, best, deadline)
    best.publish(now=True)
