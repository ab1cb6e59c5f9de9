"""Multistart sample average approximation: one start on each core, with samples of its own.

In: the tables and the demand distribution. Out: the first stage that is cheapest on a further
sample. Each start searches for schedules (`schedule`), and makes plans of the best (`refinement`).
"""

from functools import partial

import numpy as np

from solver_sidecar.procurement.effort import Effort
from solver_sidecar.procurement.heuristic.refinement import Refinement
from solver_sidecar.procurement.heuristic.schedule import ScheduleSearch
from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.recourse import Recourse
from solver_sidecar.procurement.scenarios import Demand, Sample
from solver_sidecar.procurement.schema import ProcurementRequest
from solver_sidecar.procurement.tables import FirstStage, Tables
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline


def solve(tables: Tables, demand: Demand, effort: Effort, deadline: Deadline) -> FirstStage:
    serial = effort.small or deadline.remaining < PARAMS.min_parallel_seconds
    count = 1 if serial else min(parallel.available_workers(), PARAMS.max_starts, effort.max_cores)
    start = partial(_one_start, tables.request, effort, deadline)
    plans = [plan for plan in parallel.gather(start, range(1, 1 + count), cores=count) if plan]
    if len(plans) == 1:
        return plans[0]
    sample = tables.scaled(demand.latin_hypercube(effort.selection_scenarios, 0))
    return min(plans, key=Recourse(tables, sample).cost)


def solve_expected_value_problem(
    tables: Tables, demand: Demand, effort: Effort, deadline: Deadline
) -> FirstStage:
    """A shorter search, on the one scenario of mean demand."""
    sample = tables.scaled(demand.average())
    rng = np.random.default_rng(tables.request.options.seed)
    schedules = ScheduleSearch(tables, sample, rng).run(effort.patience // 4, deadline.share(0.7))
    refinement = Refinement(Recourse(tables, sample), schedules[0], deadline.share(0.5))
    refinement.finish(rng, deadline, exact_sample=True)
    return refinement.plan


def _one_start(
    request: ProcurementRequest, effort: Effort, deadline: Deadline, stream: int
) -> FirstStage | None:
    if stream > 1 and deadline.passed:
        return None  # Its process was lost, or never started.
    tables, demand = Tables(request), Demand(request)
    rng = np.random.default_rng([request.options.seed, stream])

    def draw(count: int) -> Sample:
        return tables.scaled(demand.latin_hypercube(count, int(rng.integers(1, 2**31))))

    schedules = ScheduleSearch(tables, draw(effort.schedule_scenarios), rng).run(
        effort.patience, deadline.share(PARAMS.schedule_share)
    )
    recourse = Recourse(tables, draw(effort.refinement_scenarios))
    pool = draw(effort.gradient_scenarios)
    step, refinements = deadline.share(PARAMS.candidate_share), []
    affordable = step.remaining / (PARAMS.candidate_effort * effort.valuation_seconds(1000))
    candidates = schedules[: max(1, min(effort.candidates, int(affordable)))]
    for done, schedule in enumerate(candidates):
        until = step.share(1 / (len(candidates) - done))
        refinements.append(Refinement(recourse, schedule, until.share(0.3)))
        if not demand.listed:
            refinements[-1].size_by_gradient(pool, until)
    best = min(refinements, key=lambda refinement: refinement.cost)
    best.finish(rng, deadline, exact_sample=demand.listed is not None)
    return best.plan
