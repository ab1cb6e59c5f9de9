"""Branch and bound on the whole model, for one product.

In: its timetable and a demand sample. Out: the levels of the best solution and a dual bound; or
regular orders at the economic interval, if those are cheaper or there is no time to solve.
"""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.replenishment.inventory import Inventory
from solver_sidecar.replenishment.mip.model import Formulation
from solver_sidecar.replenishment.mip.safety import SafetyStocks
from solver_sidecar.replenishment.ordering import Ordering
from solver_sidecar.replenishment.params import PARAMS, Effort
from solver_sidecar.replenishment.schema import MeanFlow, Order, ProductPlan, ReplenishmentRequest
from solver_sidecar.replenishment.timetable import Timetable
from solver_sidecar.solving import pyomo_highs
from solver_sidecar.solving.arrays import FloatArray
from solver_sidecar.solving.deadline import Deadline


def plan(
    settings: ReplenishmentRequest,
    timetable: Timetable,
    demand: FloatArray,
    effort: Effort,
    deadline: Deadline,
) -> ProductPlan:
    safety = SafetyStocks(timetable, demand, settings.rounding)
    regular = _regular_plan(timetable, safety)
    product = timetable.product
    size = product.periods * min(product.usable_periods, product.periods)
    if effort == PARAMS.rough or size * PARAMS.build_seconds > deadline.remaining:
        return regular
    formulation = Formulation(timetable, safety, oldest_first=settings.issuing == "fifo")
    options = settings.options
    outcome = pyomo_highs.maximise(
        formulation.model, -formulation.cost, deadline, gap=options.gap, seed=options.seed
    )
    if not outcome.found:
        return regular
    best = min(_solution(formulation, settings), regular, key=lambda plan: round(plan.cost, 5))
    bound = None if outcome.bound is None else -outcome.bound
    return replace(best, effort=effort.name, bound=bound)


def _solution(formulation: Formulation, settings: ReplenishmentRequest) -> ProductPlan:
    model, timetable, product = formulation.model, formulation.timetable, formulation.product
    quantities = {
        arrives: _clean(model.quantity[arrives].value)
        for arrives in timetable.arrivals
        if model.setup[arrives].value > 0.5
    }
    net_stock = {0: 0.0} | dict.fromkeys(formulation.periods, 0.0)
    for (period, expires), stock in model.stock.items():
        net_stock[period] += stock.value if expires > period else 0
    if product.shortage == "backlog":
        for period, short in model.short.items():
            net_stock[period] -= short.value
    found = _plan(timetable, quantities, net_stock, pyo.value(formulation.cost))
    if settings.issuing == "free" and found.mean_flow:
        issues = {key: issued.value for key, issued in model.issued.items()}
        found = replace(found, mean_flow=replace(found.mean_flow, issues=issues))
    return replace(found, solved_by="mip")


def _regular_plan(timetable: Timetable, safety: SafetyStocks) -> ProductPlan:
    """The fallback: orders at the economic interval, each just large enough."""
    product, ordering = timetable.product, Ordering(timetable.product)
    inventory = Inventory(timetable, np.array(product.demand.mean, dtype=float)[:, np.newaxis])
    cycles = dict(timetable.cycles(timetable.every(timetable.economic_cycle)))
    quantities, net_stock = {}, {0: 0.0}
    for period in range(1, timetable.end):
        order = None
        if period in cycles:
            order, last = np.full(1, ordering.min_order), cycles[period]
            while (gap := _shortfall(inventory.copy(), order, last, safety)) > product.noise:
                order = ordering.quantity(order + gap)
            quantities[period] = float(order[0])
        inventory.step(order)
        net_stock[period] = float((inventory.inflow - inventory.outflow)[0])
    return _plan(timetable, quantities, net_stock, inventory.cost)


def _shortfall(inventory: Inventory, order: FloatArray, last: int, safety: SafetyStocks) -> float:
    """By how much a cycle's stock falls short of its safety stock, at worst."""
    arrives, shortfall = inventory.period, 0.0
    for period in range(arrives, last + 1):
        net = float(inventory.step(order if period == arrives else None)[0])
        if period in inventory.timetable.reachable:
            shortfall = max(shortfall, safety.after(arrives, period) - net)
    return shortfall


def _plan(
    timetable: Timetable, quantities: dict[int, float], net_stock: dict[int, float], cost: float
) -> ProductPlan:
    """`quantities` are by period of arrival, and `net_stock` is at the end of each period."""
    lead_time, orders = timetable.product.lead_time, []
    for arrives, last in timetable.cycles(tuple(quantities)):
        placed = arrives - lead_time
        on_order = sum(quantities.get(day, 0) for day in range(placed, arrives + 1))
        level = net_stock[placed - 1] + timetable.supply(placed, last) + on_order
        orders.append(Order(placed, last, _clean(level)))
    flow = MeanFlow({arrives - lead_time: amount for arrives, amount in quantities.items()})
    return ProductPlan(orders, cost, PARAMS.rough.name, tuning_replications=0, mean_flow=flow)


def _clean(quantity: float) -> float:
    """Drop a solver's noise from a round figure, and leave any other as it is."""
    rounded = round(quantity, 3)
    return max(0.0, rounded if abs(quantity - rounded) < ZERO_TOLERANCE else quantity)
