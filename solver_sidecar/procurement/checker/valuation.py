"""What a plan costs in scenario after scenario, for as long as there is time."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from solver_sidecar.procurement.checker import rules
from solver_sidecar.procurement.checker.factory import Factory
from solver_sidecar.procurement.scenarios import Demand, Sample
from solver_sidecar.procurement.schema import Commitments, ProcurementRequest
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.intervals import mean_interval

FEWEST_SCENARIOS = 8


class Valuation:
    """Listed scenarios are all valued, whatever the time."""

    def __init__(self, request: ProcurementRequest, plan: Commitments, demand: Demand) -> None:
        self.plan, self.early_costs = plan, _early_costs(request, plan)
        self._all, self._exact = demand.fresh(), demand.listed is not None
        self._factory = Factory(request, plan, len(self._all))
        self._later_costs: list[float] = []
        self._total = np.zeros(len(self._factory.rates))

    def __len__(self) -> int:
        return len(self._later_costs)

    def extend(self, until: Deadline, count: float = math.inf) -> None:
        """Go on until so many scenarios are valued."""
        while len(self) < min(count, len(self._all)):
            if until.passed and len(self) >= FEWEST_SCENARIOS and not self._exact:
                return
            batch = np.arange(len(self), len(self) + self._factory.batch)
            values = self._factory.make_the_best_of(self._all.demand[batch % len(self._all)])
            values = values[batch < len(self._all)]
            self._total += self._all.weights[batch[: len(values)]] @ values
            self._later_costs += (values @ self._factory.rates).tolist()

    @property
    def costs(self) -> np.ndarray:
        return np.array(self._later_costs) + sum(self.early_costs.values())

    @property
    def sample(self) -> Sample:
        weights = self._all.weights[: len(self)]
        return Sample(self._all.demand[: len(self)], weights / weights.sum())

    def means(self) -> dict[Hashable, float]:
        return self._factory.tally(self._total / self._all.weights[: len(self)].sum())

    def mean(self, values: np.ndarray) -> float:
        """Of values for the first scenarios."""
        return float(np.average(values, weights=self._all.weights[: len(values)]))

    def interval(self, values: np.ndarray) -> list[float]:
        return [self.mean(values)] * 2 if self._exact else mean_interval(values)


def _early_costs(request: ProcurementRequest, plan: Commitments) -> dict[str, float]:
    """The costs that do not depend on demand, of commitments that keep the rules."""
    rules.check_setups(request, plan)
    rows: list[dict[str, Any]] = [
        rules.purchase_row(request, purchase) for purchase in plan.purchases
    ]
    order_costs = {supplier.id: supplier.order_cost for supplier in request.suppliers}
    setup_costs = {product.id: product.setup_cost for product in request.products}
    orders = {(purchase.supplier, purchase.period) for purchase in plan.purchases}
    return {
        "purchase": math.fsum(row["price"] * row["quantity"] for row in rows),
        "order": math.fsum(order_costs[supplier] for supplier, _ in orders),
        "setup": math.fsum(setup_costs[setup.product] for setup in plan.setups),
    }
