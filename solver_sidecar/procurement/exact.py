"""Gives the model in one piece to HiGHS."""

from solver_sidecar.procurement.model import ProcurementModel
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import Decisions, Tables
from solver_sidecar.solving import pyomo_highs
from solver_sidecar.solving.deadline import Deadline


def solve_exactly(
    tables: Tables, sample: Sample, start: Decisions, deadline: Deadline, gap: float
) -> tuple[Decisions, float | None]:
    """The best plan found, or else `start`; and a bound on the cost over this sample."""
    if deadline.passed:
        return start, None
    model = ProcurementModel(tables, sample)
    model.start_from(start)
    seed = tables.request.options.seed
    outcome = pyomo_highs.maximise(model.mip, -model.cost, deadline, gap=gap, seed=seed)
    if not outcome.found:
        return start, None
    return model.solution(), None if outcome.bound is None else -outcome.bound
