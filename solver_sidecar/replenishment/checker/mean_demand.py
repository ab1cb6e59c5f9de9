"""Checks an `expected_value` plan, and works out its cost when demand equals its mean."""

import math
from collections import defaultdict
from statistics import NormalDist

from solver_sidecar.errors import CheckFailed
from solver_sidecar.replenishment.checker.unreachable import causes
from solver_sidecar.replenishment.demand import total_sd
from solver_sidecar.replenishment.schema import (
    MeanFlow,
    Order,
    Product,
    ProductPlan,
    ReplenishmentRequest,
)

SLACK = 1e-5  # HiGHS meets a constraint only to within its tolerances.


def cost_at_mean_demand(
    settings: ReplenishmentRequest, product: Product, plan: ProductPlan
) -> float:
    if plan.mean_flow is None:
        raise CheckFailed(f"the plan for {product.id} has no quantities")
    if plan.mean_flow.issues is not None and settings.issuing == "fifo":
        raise CheckFailed(f"the plan for {product.id} does not issue oldest first")
    replay = _Replay(settings, product, plan.mean_flow)
    orders = {order.period: order for order in plan.orders}
    for period in range(1, product.periods + 1):
        if period in orders:
            replay.place(orders[period])
        replay.step(period)
    return replay.cost


class _Replay:
    def __init__(self, settings: ReplenishmentRequest, product: Product, flow: MeanFlow) -> None:
        self.settings, self.product, self.flow = settings, product, flow
        self.slack = SLACK + 1e-7 * sum(product.demand.mean)
        self.unreachable = causes(product)
        self.variance = product.demand.variance
        self.cost = self.backlog = 0.0
        self.stock: dict[int, float] = defaultdict(float)  # By last usable period.
        self.due = [(1, lot.age, lot.quantity) for lot in product.opening_stock]
        self.due += [(row.period, row.age, row.quantity) for row in product.supply]
        self.due = [lot for lot in self.due if lot[1] < product.usable_periods]

    def place(self, order: Order) -> None:
        product, quantity = self.product, self.flow.quantities[order.period]
        on_order = sum(lot[2] for lot in self.due if order.period <= lot[0] <= order.covers_to)
        position = sum(self.stock.values()) + on_order - self.backlog
        if abs(max(0, position + quantity) - order.up_to) > self.slack:
            raise self._failure(order.period, "the level is not the stock plus the order")
        pack = product.pack_size
        partial_pack = pack and abs(math.remainder(quantity, pack)) > self.slack
        if partial_pack or quantity < (product.min_quantity or 0) - self.slack:
            raise self._failure(order.period, f"{quantity} cannot be ordered")
        self.due.append((order.period + product.lead_time, product.initial_age, quantity))
        self.cost += product.setup_cost + product.unit_cost * quantity

    def step(self, period: int) -> None:
        product = self.product
        for arrives, age, quantity in self.due:
            if arrives == period:
                expires = period + product.usable_periods - age - 1
                self.stock[min(expires, product.periods + 1)] += quantity
        short = self._issue(period, self.backlog + product.demand.mean[period - 1])
        if period not in self.unreachable:
            left = sum(self.stock.values()) - short
            if left < self._safety_stock(period) - self.slack:
                raise self._failure(period, f"{left} is left, less than the safety stock")
        self.backlog = short if product.shortage == "backlog" else 0.0
        self.cost += product.waste_cost * self.stock.pop(period, 0)
        self.cost += product.holding_cost * sum(self.stock.values())

    def _issue(self, period: int, unserved: float) -> float:
        for expires in sorted(self.stock):
            available = min(self.stock[expires], unserved)
            issues = self.flow.issues
            taken = available if issues is None else issues.get((period, expires), 0)
            if not -self.slack <= taken <= available + self.slack:
                raise self._failure(period, f"{taken} cannot be issued")
            self.stock[expires] -= taken
            unserved -= taken
        return unserved

    def _safety_stock(self, period: int) -> float:
        """For normal demand. Others come from the search's sample, and are left to simulation."""
        product, demand = self.product, self.product.demand
        if not product.service_level or not demand.is_normal:
            return 0.0
        if not demand.mean[period - 1]:
            return 0.0
        arrived = [day for day in self.flow.quantities if day + product.lead_time <= period]
        sd = total_sd(self.variance[max(arrived, default=1) - 1 : period], demand.correlation)
        safety = max(0.0, NormalDist().inv_cdf(product.service_level) * sd)
        return safety - 0.5 if self.settings.rounding == "nearest" else safety

    def _failure(self, period: int, problem: str) -> CheckFailed:
        return CheckFailed(f"{self.product.id} in period {period}: {problem}")
