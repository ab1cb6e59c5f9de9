"""The entry point: plans each product by the chosen method, in parallel."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from solver_sidecar.formats.schema import OPTIMALITY_GAP, ZERO_TOLERANCE
from solver_sidecar.replenishment.baselines import best_rules
from solver_sidecar.replenishment.demand import Purpose, draw, stream
from solver_sidecar.replenishment.heuristic import calibrated
from solver_sidecar.replenishment.params import PARAMS, Effort
from solver_sidecar.replenishment.schema import (
    Product,
    ProductPlan,
    ReplenishmentPlan,
    ReplenishmentRequest,
)
from solver_sidecar.replenishment.time_budget import TimeBudget
from solver_sidecar.replenishment.timetable import Timetable
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate


@dataclass(frozen=True)
class Job:
    product: Product
    effort: Effort
    deadline: Deadline


def search(
    request: ReplenishmentRequest,
    deadline: Deadline,
    report: Callable[[Candidate[ReplenishmentPlan]], None],
) -> None:
    products = request.assortment
    periods = sum(product.periods for product in products)
    max_cores = min(len(products), periods // PARAMS.min_periods_per_core)
    cores = max(1, min(parallel.available_workers(), max_cores))
    budget = TimeBudget(periods, cores, deadline)
    jobs = (Job(product, *budget.next(product.periods)) for product in products)
    plans = parallel.gather(partial(_plan, request.settings, budget.deadline), jobs, cores=cores)
    cost = sum(plan.cost for plan in plans)
    bounds = [plan.bound for plan in plans if plan.bound is not None]
    bound = min(sum(bounds), cost) if len(bounds) == len(plans) else None
    optimal = bound is not None and cost - bound <= OPTIMALITY_GAP * abs(cost) + ZERO_TOLERANCE
    mip = request.chosen_method == "expected_value" and all(p.solved_by == "mip" for p in plans)
    plan = ReplenishmentPlan(plans, budget.checking_replications(request.runs), cores)
    report(Candidate(plan, cost, bound, optimal, solved_by="mip" if mip else "heuristic"))


def _plan(settings: ReplenishmentRequest, deadline: Deadline, job: Job) -> ProductPlan:
    product, effort = job.product, job.effort
    timetable = Timetable(product)
    rng = stream(product, settings.options.seed, Purpose.TUNING)
    demand = draw(product.demand, effort.tuning_replications, rng)
    if settings.chosen_method == "calibrated":
        plan = calibrated.plan(timetable, demand, effort, deadline)
    else:
        # Imported here, because `calibrated` would otherwise wait for Pyomo to load.
        from solver_sidecar.replenishment.mip import full_mip

        mip_deadline = job.deadline.share(PARAMS.mip_share)
        plan = full_mip.plan(settings, timetable, demand, effort, mip_deadline)
    if not effort.screening_replications:
        return plan
    screening = demand[:, : effort.screening_replications]
    return replace(plan, baselines=best_rules(timetable, screening, demand, deadline))
