"""Proves limits on the firm demand served and on profit. The MIPs bring plans of their own too."""

from collections.abc import Callable
from math import inf

from solver_sidecar.production import goods, plant
from solver_sidecar.production.best import Best
from solver_sidecar.production.lot_model import LotModel
from solver_sidecar.production.lot_sales import Picking
from solver_sidecar.production.schema import Product, ProductionRequest
from solver_sidecar.solving.deadline import Deadline

# Sizes are as `plant.size` counts them.
LARGEST_FOR_EXACT_MIP = 2_500
LARGEST_FOR_MIP = 8_000
LARGEST_FOR_PICKING = 200_000
LARGEST_FOR_LP = 600_000

# Each is a share of the time that is left when its step begins.
SHARE_FOR_FIRM_DEMAND = 0.25
SHARE_FOR_LP = 0.5
SHARE_FOR_MIP = 0.8

NEWS = 0.02
"""A bound is worth reporting on the way if it closes this share of the gap."""


def prove(
    request: ProductionRequest, best: Best, deadline: Deadline, stop: Callable[[], bool]
) -> None:
    size = plant.size(request)
    if size > LARGEST_FOR_LP:
        return
    if not best.serves_all_it_can:
        _serve_firm_demand(request, best, deadline, stop)
    steps = [Picking.IGNORED]
    if request.picking == "freshest_first" and size <= LARGEST_FOR_PICKING:
        steps.append(Picking.RELAXED)
    for picking in steps:
        if size > LARGEST_FOR_EXACT_MIP and not stop():
            program = _model(request, best, picking).program
            best.tighten(program.relaxation_bound(deadline.share(SHARE_FOR_LP)))
    if size <= LARGEST_FOR_MIP and not stop():
        model = _model(request, best, Picking.EXACT if size <= LARGEST_FOR_EXACT_MIP else steps[-1])
        _branch(model, best, request.options.gap, deadline, stop)


def _model(request: ProductionRequest, best: Best, picking: Picking) -> LotModel:
    model = LotModel(request, picking)
    model.serve_at_least(best.served)
    return model


def plain_bound(request: ProductionRequest) -> float:
    """The profit if all demand could be met with no setup and no waste."""
    margins = sum(_plain_margin(request, product) for product in request.products)
    return margins - plant.cost(request, request.frozen.runs)


def _plain_margin(request: ProductionRequest, product: Product) -> float:
    given = sum(arrival.quantity for arrival in goods.arrivals(request, product).values())
    unit_cost = min((terms.unit_cost for terms in product.lines.values()), default=product.price)
    ordered = sum(firm.quantity for firm in product.firm_demand)
    margin = goods.end_room(product) * goods.end_worth(product, 0)
    for scenario, chance in enumerate(goods.probabilities(request)):
        demand = ordered + sum(goods.demand(request, product, scenario))
        to_make = max(0, demand - given)
        margin += chance * (product.price * demand - min(unit_cost, product.price) * to_make)
    return margin


def _serve_firm_demand(
    request: ProductionRequest, best: Best, deadline: Deadline, stop: Callable[[], bool]
) -> None:
    def enough(bound: float) -> bool:
        best.limit_served(bound)
        return best.serves_all_it_can or stop()

    model = LotModel(plant.for_firm_demand_alone(request), Picking.IGNORED)
    until = deadline.share(SHARE_FOR_FIRM_DEMAND)
    answer = model.program.maximise(until, goal=model.firm_served, stop_at_bound=enough)
    best.limit_served(answer.bound)
    if answer.values is not None and not best.serves_all_it_can:
        plan = model.solution(answer.values).in_every_scenario(len(request.scenarios))
        best.polish(plan, deadline)


def _branch(
    model: LotModel, best: Best, gap: float, deadline: Deadline, stop: Callable[[], bool]
) -> None:
    told = inf

    def enough(bound: float) -> bool:
        nonlocal told
        if bound < told and told - bound > NEWS * (bound - best.profit):
            best.tighten(told := bound)
        return stop()

    answer = model.program.maximise(deadline.share(SHARE_FOR_MIP), gap=gap, stop_at_bound=enough)
    if answer.values is not None and not stop():
        best.polish(model.solution(answer.values), deadline)
    best.tighten(answer.bound)
