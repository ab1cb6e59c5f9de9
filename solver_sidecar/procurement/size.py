"""Refuses a procurement request whose programs would be too large."""

from solver_sidecar.formats import limits
from solver_sidecar.procurement.schema import Material, ProcurementRequest, Product

SCENARIOS_AT_ONCE = 8
"""The fewest that the search draws, however large the request."""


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
    limits.FLOWS.check(flows * max(given, SCENARIOS_AT_ONCE))


def _product_flows(product: Product, periods: int) -> int:
    """From each lot to each period that it can serve, and from each material into each run."""
    lots = periods + len(product.opening_stock) + len(product.supply)
    return lots * min(product.usable_periods, periods) + len(product.uses) * periods


def _material_flows(material: Material, periods: int) -> int:
    """Lots are told apart only where some can expire."""
    given = [*material.opening_stock, *material.open_orders]
    if material.usable_periods is None and all(lot.last_period is None for lot in given):
        return periods
    return (periods + len(given)) * min(material.usable_periods or periods, periods)
