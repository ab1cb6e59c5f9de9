"""Scaling: units in which a request's figures are near 1, be they grams or tonnes.

HiGHS works to absolute tolerances, so every program is stated in these. They are powers of two,
which convert without rounding.
"""

import math
from collections.abc import Iterable

from solver_sidecar.procurement.scenarios import Demand
from solver_sidecar.procurement.schema import ProcurementRequest

LARGEST_COST = 2.0**17


class Units:
    def __init__(self, request: ProcurementRequest) -> None:
        products = request.products
        self.product = {
            item.id: _unit([peak])
            for item, peak in zip(products, Demand(request).peaks(), strict=True)
        }
        self.material = {
            material.id: _unit(
                [item.uses.get(material.id, 0) * self.product[item.id] for item in products]
                + material.requirements
            )
            for material in request.materials
        }
        self.line = {
            line: _unit(
                max(item.unit_time * self.product[item.id], item.setup_time)
                for item in products
                if item.line == line
            )
            for line in request.capacities
        }
        self.money = _unit(self._costs(request)) / LARGEST_COST

    def _costs(self, request: ProcurementRequest) -> Iterable[float]:
        for item in request.products:
            rates = item.unit_cost, item.holding_cost, item.backlog_cost, item.disposal_cost
            yield max(item.setup_cost, max(rates) * self.product[item.id])
        for material in request.materials:
            yield max(material.holding_cost, material.disposal_cost) * self.material[material.id]
        for supplier in request.suppliers:
            yield supplier.order_cost
            for name, prices in supplier.prices.items():
                for price in prices if isinstance(prices, list) else [prices]:
                    yield (price or 0) * self.material[name]


def _unit(sizes: Iterable[float]) -> float:
    return 2.0 ** round(math.log2(max(sizes, default=0) or 1))
