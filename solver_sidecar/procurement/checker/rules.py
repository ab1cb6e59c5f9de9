"""Checks the first stage: the rules that hold whatever the demand."""

import math
from collections import defaultdict
from dataclasses import dataclass

from solver_sidecar.errors import CheckFailed
from solver_sidecar.procurement.schema import Commitments, Material, ProcurementRequest, Purchase

RELATIVE_TOLERANCE = 1e-6


@dataclass
class Delivery:
    period: int
    last_period: float
    quantity: float


def check_setups(request: ProcurementRequest, plan: Commitments) -> None:
    products = {product.id: product for product in request.products}
    if len(set(plan.setups)) < len(plan.setups):
        raise CheckFailed("a setup is listed twice")
    busy: dict[tuple[str | None, int], float] = defaultdict(float)
    for setup in plan.setups:
        product = products.get(setup.product)
        if not product or not product.first_period <= setup.period <= request.periods:
            raise CheckFailed(f"{setup.product!r} cannot be made in period {setup.period}")
        busy[product.line, setup.period] += product.setup_time
    for line, capacity in request.capacities.items():
        for period, available in enumerate(capacity, 1):
            if busy[line, period] > available * (1 + RELATIVE_TOLERANCE):
                raise CheckFailed(f"the setups of period {period} take more time than there is")


def purchase_row(request: ProcurementRequest, purchase: Purchase) -> dict[str, str | float]:
    """The purchase as the result shows it, if its supplier would accept it."""
    material, period, quantity = purchase.material, purchase.period, purchase.quantity
    supplier = next((each for each in request.suppliers if each.id == purchase.supplier), None)
    name = f"{material!r} from {purchase.supplier!r} in period {period}"
    in_horizon = 1 <= period <= request.periods
    if not supplier or not in_horizon or (price := supplier.price(material, period)) is None:
        raise CheckFailed(f"{name} is not on sale")
    arrives = supplier.arrival(material, period)
    if arrives > request.periods:
        raise CheckFailed(f"{name} arrives after the last period")
    minimum = supplier.min_quantities.get(material, 0) * (1 - RELATIVE_TOLERANCE)
    if not minimum < quantity < math.inf:
        raise CheckFailed(f"{name} is less than the supplier accepts")
    packs = quantity / supplier.pack_sizes.get(material, quantity)
    if not math.isclose(packs, round(packs), rel_tol=1e-9):
        raise CheckFailed(f"{name} is not in whole packs")
    return vars(purchase) | {"arrives": arrives, "price": price}


def deliveries(
    request: ProcurementRequest, material: Material, plan: Commitments
) -> list[Delivery]:
    """Opening stock, open orders and purchases that can be used within the horizon."""
    life = material.usable_periods or math.inf
    suppliers = {supplier.id: supplier for supplier in request.suppliers}
    found = [
        Delivery(1, math.inf if lot.last_period is None else lot.last_period, lot.quantity)
        for lot in material.opening_stock
    ]
    for order in material.open_orders:
        last = order.period + life - 1 if order.last_period is None else order.last_period
        found.append(Delivery(order.period, last, order.quantity))
    for purchase in plan.purchases:
        if purchase.material == material.id:
            arrives = suppliers[purchase.supplier].arrival(material.id, purchase.period)
            found.append(Delivery(arrives, arrives + life - 1, purchase.quantity))
    return [lot for lot in found if lot.period <= min(lot.last_period, request.periods)]


def unavoidable_shortages(request: ProcurementRequest, material: Material) -> list[float]:
    """By period, the requirements that no purchase can reach and stock does not cover."""
    life = material.usable_periods or math.inf
    arrivals = _possible_arrivals(request, material)
    lots = deliveries(request, material, Commitments([], []))
    lots.sort(key=lambda lot: lot.last_period)
    shortages = [0.0] * request.periods
    for period, required in enumerate(material.requirements, 1):
        if any(arrives <= period < arrives + life for arrives in arrivals):
            continue
        missing = required
        for lot in lots:
            if lot.period <= period <= lot.last_period:
                taken = min(missing, lot.quantity)
                missing, lot.quantity = missing - taken, lot.quantity - taken
        shortages[period - 1] = missing
    return shortages


def _possible_arrivals(request: ProcurementRequest, material: Material) -> set[int]:
    return {
        supplier.arrival(material.id, period)
        for supplier in request.suppliers
        for period in range(1, request.periods + 1)
        if supplier.price(material.id, period) is not None
    }


def out_of_reach(request: ProcurementRequest) -> tuple[list[str], list[str]]:
    """The needed materials that nobody sells, and those that nobody delivers in the horizon."""
    used = {name for item in request.products for name, rate in item.uses.items() if rate}
    first_arrivals = {
        material.id: min(_possible_arrivals(request, material), default=0)
        for material in request.materials
        if material.id in used or any(material.requirements)
    }
    return (
        [material for material, period in first_arrivals.items() if not period],
        [material for material, period in first_arrivals.items() if period > request.periods],
    )
