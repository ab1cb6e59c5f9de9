"""Plans each product by the method asked for, spread over the cores."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from solver_sidecar.formats.schema import OPTIMALITY_GAP, ZERO_TOLERANCE
from solver_sidecar.replenishment import calibrated
from solver_sidecar.replenishment.baselines import best_rules
from solver_sidecar.replenishment.demand import Purpose, draw, stream
from solver_sidecar.replenishment.pace import Effort, Pace
from solver_sidecar.replenishment.schema import (
    Product,
    ProductPlan,
    ReplenishmentPlan,
    ReplenishmentRequest,
)
from solver_sidecar.replenishment.timetable import Timetable
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate

MIP_SHARE = 0.85
"""Of a product's time. The rest is for its fixed rules."""
PERIODS_A_CORE = 60
"""Fewer are planned sooner than a helper starts."""


@dataclass(frozen=True)
class Job:
    product: Product
    effort: Effort
    fair_share: Deadline


def search(
    request: ReplenishmentRequest,
    deadline: Deadline,
    report: Callable[[Candidate[ReplenishmentPlan]], None],
) -> None:
    products = request.assortment
    periods = sum(product.periods for product in products)
    used = max(1, min(parallel.available_workers(), len(products), periods // PERIODS_A_CORE))
    pace = Pace(periods, used, deadline)
    jobs = (Job(product, *pace.next(product.periods)) for product in products)
    plans = parallel.gather(partial(_plan, request.settings, pace.deadline), jobs, cores=used)
    runs = pace.checking_runs(request.runs)
    cost = sum(plan.cost for plan in plans)
    bounds = [plan.bound for plan in plans if plan.bound is not None]
    bound = min(sum(bounds), cost) if len(bounds) == len(plans) else None
    optimal = bound is not None and cost - bound <= OPTIMALITY_GAP * abs(cost) + ZERO_TOLERANCE
    report(Candidate(ReplenishmentPlan(plans, runs, used), cost, bound, optimal))


def _plan(settings: ReplenishmentRequest, deadline: Deadline, job: Job) -> ProductPlan:
    product, effort = job.product, job.effort
    timetable = Timetable(product)
    random = stream(product, settings.options.seed, Purpose.TUNING)
    demand = draw(product.demand, effort.tuning_runs, random)
    if settings.method == "calibrated":
        plan = calibrated.plan(timetable, demand, effort, deadline)
    else:
        # Imported here, because `calibrated` would otherwise wait for Pyomo to load.
        from solver_sidecar.replenishment import expected_value

        solving = job.fair_share.share(MIP_SHARE)
        plan = expected_value.plan(settings, timetable, demand, effort, solving)
    if not effort.screening_runs:
        return plan
    screening = demand[:, : effort.screening_runs]
    return replace(plan, baselines=best_rules(timetable, screening, demand, deadline))
