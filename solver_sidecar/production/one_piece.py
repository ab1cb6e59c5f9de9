"""Solves the Pyomo model in one piece, which ends at once and with a proof for a small plant."""

from solver_sidecar.production import plant
from solver_sidecar.production.best import Best
from solver_sidecar.production.model import ProductionModel
from solver_sidecar.production.sales_model import require_at_least
from solver_sidecar.production.schema import ProductionRequest
from solver_sidecar.solving import pyomo_highs
from solver_sidecar.solving.deadline import Deadline

SHARE_FOR_FIRM_DEMAND = 0.5


def solve(request: ProductionRequest, best: Best, deadline: Deadline) -> None:
    if not best.serves_all_it_can:
        _serve_firm_demand(request, best, deadline.share(SHARE_FOR_FIRM_DEMAND))
    model = ProductionModel(request)
    require_at_least(model.mip, model.firm_served(), best.served)
    model.start_from(best.plan)

    def offer() -> None:
        best.offer(model.solution())
        best.publish()

    options = request.options
    outcome = pyomo_highs.maximise(
        model.mip, model.profit(), deadline, gap=options.gap, seed=options.seed, on_solution=offer
    )
    if outcome.found:
        offer()
        best.tighten(outcome.bound)


def _serve_firm_demand(request: ProductionRequest, best: Best, deadline: Deadline) -> None:
    model = ProductionModel(plant.for_firm_demand_alone(request))
    outcome = pyomo_highs.maximise(
        model.mip, model.firm_served(), deadline, seed=request.options.seed
    )
    if outcome.found:
        best.offer(model.solution().in_every_scenario(len(request.scenarios)))
        best.limit_served(outcome.bound)
