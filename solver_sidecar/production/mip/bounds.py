"""Dual bounds from the facility-location model, by LP relaxation and by branch and bound.

In: a request and its incumbent. Out, into the incumbent: upper bounds on priority demand served
and on profit, and any plan that branch and bound or `fix_and_optimise` finds. Method `heuristic`
uses the LPs only.
"""

from collections.abc import Callable
from math import inf

from solver_sidecar.production import goods, plant
from solver_sidecar.production.incumbent import SharedIncumbent
from solver_sidecar.production.lot_model import LotModel
from solver_sidecar.production.lot_sales import Picking
from solver_sidecar.production.mip import fix_and_optimise
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import Product, ProductionRequest
from solver_sidecar.solving.deadline import Deadline


def prove(
    request: ProductionRequest, best: SharedIncumbent, deadline: Deadline, stop: Callable[[], bool]
) -> None:
    size, use_mip = plant.size(request), request.options.method != "heuristic"
    if size > PARAMS.max_size_lp_bound:
        return
    # On a full line, costs lead to a plan that serves everything sooner than service alone does.
    bounded = use_mip and fix_and_optimise.improve(request, best, best.max_served, deadline, stop)
    if use_mip and not best.serves_all_it_can:
        _serve_firm_demand(request, best, deadline, stop)
        bounded = fix_and_optimise.improve(request, best, best.served, deadline, stop)
    steps = [Picking.IGNORED]
    if request.picking == "freshest_first" and size <= PARAMS.max_size_picking_bound:
        steps.append(Picking.RELAXED)
    exact = use_mip and size <= PARAMS.max_size_exact_bound
    for picking in steps:
        if not (exact or bounded or stop()):
            program = _model(request, best, picking).program
            best.tighten(program.relaxation_bound(deadline.share(PARAMS.lp_bound_share)))
    if use_mip and size <= PARAMS.max_size_mip_bound and not stop():
        model = _model(request, best, Picking.EXACT if exact else steps[-1])
        _branch_and_bound(model, best, request.options.gap, deadline, stop)


def _model(request: ProductionRequest, best: SharedIncumbent, picking: Picking) -> LotModel:
    model = LotModel(request, picking)
    model.serve_at_least(best.served)
    return model


def trivial_bound(request: ProductionRequest) -> float:
    """The profit if all demand could be met with no setup and no waste."""
    margins = sum(_trivial_margin(request, product) for product in request.products)
    return margins - plant.cost(request, request.frozen.runs)


def _trivial_margin(request: ProductionRequest, product: Product) -> float:
    scheduled = sum(arrival.quantity for arrival in goods.arrivals(request, product).values())
    unit_cost = min((row.unit_cost for row in product.lines.values()), default=product.price)
    ordered = sum(firm.quantity for firm in product.firm_demand)
    margin = goods.end_stock_limit(product) * goods.end_value(product, 0)
    for scenario, probability in enumerate(goods.probabilities(request)):
        demand = ordered + sum(goods.demand(request, product, scenario))
        to_make = max(0, demand - scheduled)
        margin += probability * (product.price * demand - min(unit_cost, product.price) * to_make)
    return margin


def _serve_firm_demand(
    request: ProductionRequest, best: SharedIncumbent, deadline: Deadline, stop: Callable[[], bool]
) -> None:
    def should_stop(bound: float) -> bool:
        best.limit_served(bound)
        return best.serves_all_it_can or stop()

    model = LotModel(plant.for_firm_demand_alone(request), Picking.IGNORED)
    until = deadline.share(PARAMS.firm_bound_share)
    result = model.program.maximise(until, goal=model.firm_served, stop_at_bound=should_stop)
    best.limit_served(result.bound)
    if result.values is not None and not best.serves_all_it_can:
        plan = model.solution(result.values).in_every_scenario(len(request.scenarios))
        best.polish(plan, deadline, "mip")


def _branch_and_bound(
    model: LotModel, best: SharedIncumbent, gap: float, deadline: Deadline, stop: Callable[[], bool]
) -> None:
    reported = inf

    def should_stop(bound: float) -> bool:
        nonlocal reported
        min_progress = PARAMS.min_bound_progress * (bound - best.profit)
        if bound < reported and reported - bound > min_progress:
            best.tighten(reported := bound)
        return stop()

    until = deadline.share(PARAMS.mip_bound_share)
    result = model.program.maximise(until, gap=gap, stop_at_bound=should_stop)
    if result.values is not None and not stop():
        best.polish(model.solution(result.values), deadline, "mip")
    best.tighten(result.bound)
