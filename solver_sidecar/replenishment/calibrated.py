"""The `calibrated` method for one product: screen the schedules, then tune the best few."""

from dataclasses import replace

from solver_sidecar.replenishment.demand import Array
from solver_sidecar.replenishment.levels import Tuning
from solver_sidecar.replenishment.pace import ROUGH, Effort
from solver_sidecar.replenishment.schedules import Screening
from solver_sidecar.replenishment.schema import ProductPlan
from solver_sidecar.replenishment.timetable import Timetable
from solver_sidecar.solving.deadline import Deadline

CLOSE_CALL = 0.01
"""The small sample may misjudge schedules whose costs differ by less than this share."""
WHOLE_UNITS = 4
"""Times the runs, where chance can tip a small level by a whole unit."""


def plan(timetable: Timetable, demand: Array, effort: Effort, deadline: Deadline) -> ProductPlan:
    ranked = []
    if effort.screening_runs:
        runs = effort.screening_runs * (WHOLE_UNITS if timetable.product.demand.whole else 1)
        screening = Screening(timetable, demand[:, :runs], effort.tuning_runs)
        ranked = screening.best(effort.width, deadline)
    finalists = [
        schedule
        for schedule, cost in ranked[: effort.finalists]
        if cost - ranked[0][1] <= CLOSE_CALL * abs(cost)
    ]
    if not finalists:
        finalists = [timetable.every(timetable.economic_cycle)]
        effort = replace(effort, name=ROUGH.name)
    orders, cost = min(map(Tuning(timetable, demand).tuned, finalists), key=lambda plan: plan[1])
    return ProductPlan(orders, cost, effort.name, effort.tuning_runs)
