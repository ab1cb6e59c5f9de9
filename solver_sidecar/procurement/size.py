"""Refuses a procurement request whose programs would be too large."""

import math

from solver_sidecar.errors import BadInput
from solver_sidecar.formats import limits
from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.schema import Material, ProcurementRequest, Product


def check_size(request: ProcurementRequest) -> None:
    periods, materials, suppliers = request.periods, request.materials, request.suppliers
    limits.DEMANDS.check(len(request.products) * periods)
    limits.ORDER_DAYS.check(len(suppliers) * periods)
    limits.PURCHASES.check(len(materials) * len(suppliers) * periods)

    prices = sum(price is not None for supplier in suppliers for price in supplier.prices.values())
    limits.SUPPLY_LINKS.check((len(materials) + prices) * periods**2)

    flows = sum(_product_flows(product, periods) for product in request.products)
    flows += sum(_material_flows(material, periods) for material in materials)
    given = len(request.uncertainty.scenarios) if request.uncertainty else 0
    limits.FLOWS.check(flows * max(given, PARAMS.min_scenarios))

    needed = given or (PARAMS.min_scenarios if request.uncertainty else 1)
    if request.options.method == "mip" and needed > max_mip_scenarios(request):
        problem = (
            f"the MIP would be too large, as scenarios ({needed:,}) × products × periods² is above "
            f"{PARAMS.max_mip_size:,}; use auto or heuristic, or plan fewer periods or products"
        )
        raise BadInput.at(["options", "method"], problem, "mip")


def max_mip_scenarios(request: ProcurementRequest) -> float:
    """How many scenarios the deterministic equivalent has room for."""
    size = len(request.products) * request.periods**2
    return PARAMS.max_mip_size // size if size else math.inf


def _product_flows(product: Product, periods: int) -> int:
    """From each lot to each period that it can serve, and from each material into each lot."""
    lots = periods + len(product.opening_stock) + len(product.supply)
    return lots * min(product.usable_periods, periods) + len(product.uses) * periods


def _material_flows(material: Material, periods: int) -> int:
    """Lots are told apart only where some can expire."""
    given = [*material.opening_stock, *material.open_orders]
    if material.usable_periods is None and all(lot.last_period is None for lot in given):
        return periods
    return (periods + len(given)) * min(material.usable_periods or periods, periods)
