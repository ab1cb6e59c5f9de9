"""Refuses a replenishment request whose result would be too large."""

from solver_sidecar.formats import limits
from solver_sidecar.replenishment.schema import Product, ReplenishmentRequest


def check_size(request: ReplenishmentRequest) -> None:
    products = request.assortment
    limits.REVIEWS.check(sum(product.periods for product in products))
    limits.STOCK_FIGURES.check(sum(product.periods * _ages(product) for product in products))


def _ages(product: Product) -> int:
    """The result lists stock by age, from 0 to the oldest."""
    given = [lot.age for lot in product.opening_stock] + [lot.age for lot in product.supply]
    usable = (age for age in (product.initial_age, *given) if age < product.usable_periods)
    return 1 + max(usable, default=0)
