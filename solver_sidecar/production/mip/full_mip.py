"""Branch and bound on the whole Pyomo model, with HiGHS: priority demand first, then profit.

In: a request and its incumbent. Out, into the incumbent: each better plan, and the dual bound.
"""

from solver_sidecar.production import plant
from solver_sidecar.production.incumbent import SharedIncumbent
from solver_sidecar.production.mip.model import ProductionModel
from solver_sidecar.production.mip.sales_model import require_at_least
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import ProductionRequest
from solver_sidecar.solving import pyomo_highs
from solver_sidecar.solving.deadline import Deadline


def solve(request: ProductionRequest, best: SharedIncumbent, deadline: Deadline) -> None:
    if not best.serves_all_it_can:
        _serve_firm_demand(request, best, deadline.share(PARAMS.full_mip_firm_share))
    model = ProductionModel(request)
    require_at_least(model.mip, model.firm_served(), best.served)
    model.start_from(best.plan)

    def offer() -> None:
        best.offer(model.solution(), "mip")
        best.publish()

    options = request.options
    outcome = pyomo_highs.maximise(
        model.mip, model.profit(), deadline, gap=options.gap, seed=options.seed, on_solution=offer
    )
    if outcome.found:
        offer()
        best.tighten(outcome.bound)


def _serve_firm_demand(
    request: ProductionRequest, best: SharedIncumbent, deadline: Deadline
) -> None:
    model, seed = ProductionModel(plant.for_firm_demand_alone(request)), request.options.seed
    outcome = pyomo_highs.maximise(model.mip, model.firm_served(), deadline, seed=seed)
    if outcome.found:
        best.offer(model.solution().in_every_scenario(len(request.scenarios)), "mip")
        best.limit_served(outcome.bound)
