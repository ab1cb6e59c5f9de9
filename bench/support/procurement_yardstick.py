"""What the search is measured against: the model in one piece on 50 scenarios, as in the paper."""

from bench.support.command import Document
from bench.support.yardstick import given_request, measure
from solver_sidecar.procurement.checker import check
from solver_sidecar.procurement.model import ProcurementModel
from solver_sidecar.procurement.scenarios import Demand
from solver_sidecar.procurement.schema import ProcurementPlan, ProcurementRequest
from solver_sidecar.procurement.tables import Tables
from solver_sidecar.solving import pyomo_highs
from solver_sidecar.solving.deadline import Deadline

SCENARIOS = 50
VALUATION_SECONDS = 30


def in_one_piece(document: Document) -> float | None:
    """The cost of its plan on the same fresh scenarios. Valuing it is not counted as its time."""
    return measure(__name__, document, VALUATION_SECONDS)[0]


def main() -> None:
    request = ProcurementRequest.model_validate(given_request())
    deadline, tables = Deadline.after(request.options.time_limit), Tables(request)
    model = ProcurementModel(tables, tables.scaled(Demand(request).spread_out(SCENARIOS, 0)))
    if pyomo_highs.maximise(model.mip, -model.cost, deadline).found:
        commitments = tables.commitments(model.solution())
        plan = ProcurementPlan(commitments, [], Deadline.after(VALUATION_SECONDS))
        print(check(request, plan)["objective"])


if __name__ == "__main__":
    main()
