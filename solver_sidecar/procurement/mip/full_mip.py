"""Solves the deterministic equivalent by branch and cut, in HiGHS.

In: a sample, and a plan to start from. Out: the best plan found, or else that very plan; and a
lower bound on the cost over the sample.
"""

from solver_sidecar.procurement.mip.model import ProcurementModel
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import FirstStage, Tables
from solver_sidecar.solving import pyomo_highs
from solver_sidecar.solving.deadline import Deadline


def solve(
    tables: Tables, sample: Sample, start: FirstStage, deadline: Deadline, gap: float
) -> tuple[FirstStage, float | None]:
    if deadline.passed:
        return start, None
    model = ProcurementModel(tables, sample)
    model.start_from(start)
    seed = tables.request.options.seed
    outcome = pyomo_highs.maximise(model.mip, -model.cost, deadline, gap=gap, seed=seed)
    if not outcome.found:
        return start, None
    return model.solution(), None if outcome.bound is None else -outcome.bound
