"""The forecast demand that is still to be ordered, by customer class."""

from solver_sidecar.network.records import Product
from solver_sidecar.solving.customers import EARLY_ORDER_MULTIPLE


def is_uncertain(product: Product) -> bool:
    return any(product.demand) and any(product.spread)


def is_simulated(product: Product) -> bool:
    """Whether its sales are not linear: whole lines at random, or shoppers who pick."""
    has_shoppers = any(customers.acceptance for customers in product.classes)
    return is_uncertain(product) or (has_shoppers and any(product.demand))


def open_demand(product: Product) -> list[list[float]]:
    """By period from 0, and by class.

    Customers order independently. So an uncertain forecast loses the classes that have had their
    chance to order, whatever they took, and a certain one loses what is ordered.
    """
    total = sum(customers.share for customers in product.classes)
    uncertain, rows = is_uncertain(product), []
    for period, mean in enumerate(product.demand, 1):
        shares = [c.share / total * (c.lead < period or not uncertain) for c in product.classes]
        to_come, ordered = sum(shares), product.ordered[period - 1] if product.ordered else 0.0
        early = max(ordered - EARLY_ORDER_MULTIPLE * mean * max(1 - to_come, 0), 0)
        remaining = max(mean * to_come - early, 0)
        rows.append([remaining * share / to_come if share else 0.0 for share in shares])
    return rows
