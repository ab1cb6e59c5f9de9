"""Two-stage simulation optimisation: screen schedules on a small sample, then tune the best few.

In: one product's timetable and a demand sample. Out: the cheapest tuned plan.
"""

from dataclasses import replace

from solver_sidecar.replenishment.heuristic.levels import Tuning
from solver_sidecar.replenishment.heuristic.schedules import Screening
from solver_sidecar.replenishment.params import PARAMS, Effort
from solver_sidecar.replenishment.schema import ProductPlan
from solver_sidecar.replenishment.timetable import Timetable
from solver_sidecar.solving.arrays import FloatArray
from solver_sidecar.solving.deadline import Deadline


def plan(
    timetable: Timetable, demand: FloatArray, effort: Effort, deadline: Deadline
) -> ProductPlan:
    ranked = []
    if effort.screening_replications:
        factor = PARAMS.integer_sample_factor if timetable.product.demand.is_integer else 1
        sample = demand[:, : factor * effort.screening_replications]
        screening = Screening(timetable, sample, effort.tuning_replications)
        ranked = screening.best(effort.beam_width, deadline)
    finalists = [
        schedule
        for schedule, cost in ranked[: effort.finalists]
        if cost - ranked[0][1] <= PARAMS.finalist_gap * abs(cost)
    ]
    if not finalists:
        finalists = [timetable.every(timetable.economic_cycle)]
        effort = replace(effort, name=PARAMS.rough.name)
    orders, cost = min(map(Tuning(timetable, demand).tuned, finalists), key=lambda plan: plan[1])
    return ProductPlan(orders, cost, effort.name, effort.tuning_replications)
