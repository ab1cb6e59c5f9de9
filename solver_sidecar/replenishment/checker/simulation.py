"""The checker's Monte Carlo simulator. Unlike the search's, it keeps each lot apart."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from solver_sidecar.replenishment.schema import Order, Product
from solver_sidecar.solving.arrays import FloatArray


@dataclass
class Tally:
    """Totals over the replications of one plan."""

    periods: int
    replications: int = 0
    ordered: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    stock: dict[tuple[int, int], float] = field(default_factory=lambda: defaultdict(float))
    """By period and age."""
    samples: dict[str, list[FloatArray]] = field(default_factory=lambda: defaultdict(list))
    """`cost`, `waste`, `unfilled` and `demand`, each over the whole horizon."""

    def __post_init__(self) -> None:
        self.in_stock = np.zeros(self.periods)
        self.unfilled = np.zeros(self.periods)
        self.wasted = np.zeros(self.periods)

    def sample(self, name: str) -> FloatArray:
        return np.concatenate(self.samples[name])


class Simulator:
    """Simulates the horizon for a block of replications, and adds the outcome to a tally."""

    def __init__(self, product: Product, demand: FloatArray, tally: Tally) -> None:
        self.product, self.demand, self.tally = product, demand, tally
        self.noise = product.noise
        self.replications = demand.shape[1]
        self.lots: dict[int, FloatArray] = {}  # By the period in which the goods had age 0.
        self.due: list[tuple[int, int, FloatArray | float]] = []  # Arrival, age, quantity.
        zeros = np.zeros((5, self.replications))
        self.on_hand, self.backlog, self.cost, self.waste, self.unfilled = zeros
        for lot in product.opening_stock:
            self._expect(1, lot.age, lot.quantity)
        for row in product.supply:
            self._expect(row.period, row.age, row.quantity)

    def simulate(self, orders: list[Order]) -> None:
        by_period = {order.period: order for order in orders}
        for period in range(1, self.product.periods + 1):
            if period in by_period:
                self._place(by_period[period])
            self._receive(period)
            self._serve(period)
            self._close(period)
        self.tally.replications += self.replications
        self.tally.samples["cost"].append(self.cost + self.product.waste_cost * self.waste)
        self.tally.samples["waste"].append(self.waste.copy())
        self.tally.samples["unfilled"].append(self.unfilled.copy())
        self.tally.samples["demand"].append(self.demand.sum(axis=0))

    def _expect(self, period: int, age: int, quantity: FloatArray | float) -> None:
        if age < self.product.usable_periods:
            self.due.append((period, age, quantity))

    def _place(self, order: Order) -> None:
        product = self.product
        if order.quantity is not None:
            quantity = np.full(self.replications, order.quantity)
        else:
            on_order = sum(amount for period, _, amount in self.due if period <= order.covers_to)
            gap = order.up_to - (self.on_hand + on_order - self.backlog)
            quantity = np.maximum(gap, product.min_quantity or 0)
            if pack := product.pack_size:
                quantity = pack * np.maximum(np.ceil((quantity - self.noise) / pack), 1)
            quantity *= gap > self.noise
        self.cost += product.setup_cost + product.unit_cost * quantity
        self.tally.ordered[order.period] += quantity.sum()
        self._expect(order.period + product.lead_time, product.initial_age, quantity)

    def _receive(self, period: int) -> None:
        for arrives, age, quantity in self.due:
            if arrives == period:
                made = period - age
                self.lots[made] = self.lots.get(made, np.zeros(self.replications)) + quantity
                self.on_hand += quantity
        self.due = [lot for lot in self.due if lot[0] > period]

    def _serve(self, period: int) -> None:
        demand = self.demand[period - 1]
        unserved = self.backlog + demand
        self.on_hand -= unserved
        for made in sorted(self.lots):
            taken = np.minimum(self.lots[made], unserved)
            self.lots[made] -= taken
            unserved -= taken
        self.on_hand += unserved
        short = unserved > self.noise
        unfilled = np.minimum(unserved, demand) * short
        self.unfilled += unfilled
        self.tally.unfilled[period - 1] += unfilled.sum()
        self.tally.in_stock[period - 1] += self.replications - np.count_nonzero(short)
        if self.product.shortage == "backlog":
            self.backlog = unserved

    def _close(self, period: int) -> None:
        expired = self.lots.pop(period + 1 - self.product.usable_periods, None)
        if expired is not None:
            self.on_hand -= expired
            self.waste += expired
            self.tally.wasted[period - 1] += expired.sum()
        for made, lot in list(self.lots.items()):
            if left := lot.sum():
                self.tally.stock[period, period - made] += left
            else:
                del self.lots[made]
        self.cost += self.product.holding_cost * self.on_hand
