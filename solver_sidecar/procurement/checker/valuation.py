"""Out-of-sample valuation: a plan's cost in one scenario after another, while there is time."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from solver_sidecar.procurement.checker import rules
from solver_sidecar.procurement.checker.scenario_lp import ScenarioProgram
from solver_sidecar.procurement.scenarios import Demand, Sample
from solver_sidecar.procurement.schema import Commitments, ProcurementRequest
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.intervals import mean_interval

MIN_SCENARIOS = 8


class Valuation:
    """Listed scenarios are all valued, whatever the time."""

    def __init__(self, request: ProcurementRequest, plan: Commitments, demand: Demand) -> None:
        self.plan, self.first_stage_costs = plan, _first_stage_costs(request, plan)
        self._all, self._exact = demand.out_of_sample(), demand.listed is not None
        self._program = ScenarioProgram(request, plan, len(self._all))
        self._recourse_costs: list[float] = []
        self._total = np.zeros(len(self._program.rates))

    def __len__(self) -> int:
        return len(self._recourse_costs)

    def extend(self, until: Deadline, count: float = math.inf) -> None:
        """Go on until so many scenarios are valued."""
        while len(self) < min(count, len(self._all)):
            if until.passed and len(self) >= MIN_SCENARIOS and not self._exact:
                return
            batch = np.arange(len(self), len(self) + self._program.batch)
            values = self._program.solve(self._all.demand[batch % len(self._all)])
            values = values[batch < len(self._all)]
            self._total += self._all.weights[batch[: len(values)]] @ values
            self._recourse_costs += (values @ self._program.rates).tolist()

    @property
    def costs(self) -> np.ndarray:
        return np.array(self._recourse_costs) + sum(self.first_stage_costs.values())

    @property
    def sample(self) -> Sample:
        weights = self._all.weights[: len(self)]
        return Sample(self._all.demand[: len(self)], weights / weights.sum())

    def means(self) -> dict[Hashable, float]:
        return self._program.tally(self._total / self._all.weights[: len(self)].sum())

    def mean(self, values: np.ndarray) -> float:
        """The weighted mean of values for the first scenarios."""
        return float(np.average(values, weights=self._all.weights[: len(values)]))

    def interval(self, values: np.ndarray) -> list[float]:
        return [self.mean(values)] * 2 if self._exact else mean_interval(values)


def _first_stage_costs(request: ProcurementRequest, plan: Commitments) -> dict[str, float]:
    """Raises `CheckFailed` if the setups or purchases break a rule."""
    rules.check_setups(request, plan)
    rows: list[dict[str, Any]] = [rules.purchase_row(request, each) for each in plan.purchases]
    order_costs = {supplier.id: supplier.order_cost for supplier in request.suppliers}
    setup_costs = {product.id: product.setup_cost for product in request.products}
    orders = {(purchase.supplier, purchase.period) for purchase in plan.purchases}
    return {
        "purchase": math.fsum(row["price"] * row["quantity"] for row in rows),
        "order": math.fsum(order_costs[supplier] for supplier, _ in orders),
        "setup": math.fsum(setup_costs[setup.product] for setup in plan.setups),
    }
