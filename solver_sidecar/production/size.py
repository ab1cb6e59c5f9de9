"""Refuses a production request whose model would be too large."""

from solver_sidecar.errors import BadInput
from solver_sidecar.formats import limits
from solver_sidecar.production import plant
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import ProductionRequest


def check_size(request: ProductionRequest) -> None:
    periods, scenarios, products = request.periods, len(request.scenarios), request.products
    routings = sum(len(product.lines) or 1 for product in products)
    limits.SETUPS.check((routings + sum(len(block.lines) for block in request.blocks)) * periods)

    # Each period's output is a lot, and so is each row of stock or supply.
    lots = [periods + len(product.opening_stock) + len(product.supply) for product in products]
    ages = [min(product.usable_periods, periods) for product in products]
    positions = sum(count * life for count, life in zip(lots, ages, strict=True))
    limits.STOCK_POSITIONS.check(positions * scenarios)

    orders = max((len(product.firm_demand) for product in products), default=0)
    limits.FIRM_CLAIMS.check(orders * scenarios * max(lots, default=0))

    if request.options.method == "mip" and (size := plant.size(request)) > PARAMS.max_size_full_mip:
        problem = (
            f"this plant is too large for the full MIP, with {size:,} combinations of product, "
            f"scenario, period and age where the limit is {PARAMS.max_size_full_mip:,}; "
            'use "auto" or "heuristic", or plan fewer products, scenarios or periods'
        )
        raise BadInput.at(("options", "method"), problem, "mip")
