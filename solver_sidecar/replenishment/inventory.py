"""The search's simulator: from demand and orders, one product's stock and cost, issued FIFO.

It steps all replications at once, on cumulative flows rather than stock by age. Each lot has a
threshold: the cumulative outflow at which it is used up or scrapped. So a period takes the same few
operations for any shelf life. Arrays are never changed in place, which makes a copy cheap.
"""

from copy import copy

import numpy as np

from solver_sidecar.replenishment.timetable import Lot, Timetable
from solver_sidecar.solving.arrays import FloatArray


class Inventory:
    def __init__(self, timetable: Timetable, demand: FloatArray) -> None:
        self.timetable, self.product, self.demand = timetable, timetable.product, demand
        self.replications = demand.shape[1]
        self.period = 1  # The period about to start.
        self.cost = 0.0  # The mean over the replications, so far.
        self.loses_sales = self.product.shortage == "lost"
        self.inflow: FloatArray = np.zeros(self.replications)
        self.outflow: FloatArray = np.zeros(self.replications)  # Sold, backlogged or scrapped.
        self.thresholds: list[tuple[int, FloatArray]] = []  # With their expiry, soonest first.
        self._past_outflows: tuple[FloatArray, ...] = ()

    def copy(self) -> "Inventory":
        return copy(self)

    @property
    def position(self) -> FloatArray:
        """The inventory position when an order arriving now was placed, less supply from now."""
        return self.inflow - (self._past_outflows[0] if self._past_outflows else self.outflow)

    def step(self, order: FloatArray | None = None) -> FloatArray:
        """Simulate a period. Returns the net stock after its demand, negative where short."""
        self._receive(order)
        if lead_time := self.product.lead_time:
            self._past_outflows = (*self._past_outflows, self.outflow)[-lead_time:]
        self.outflow = self.outflow + self.demand[self.period - 1]
        net = self.inflow - self.outflow
        if self.loses_sales:
            self.outflow = np.minimum(self.outflow, self.inflow)
        waste = self._scrap_expired()
        carried = float(np.maximum(net, 0).sum()) - waste
        costs = self.product.holding_cost * carried + self.product.waste_cost * waste
        self.cost += costs / self.replications
        self.period += 1
        return net

    def _receive(self, order: FloatArray | None) -> None:
        lots: list[Lot | tuple[int, FloatArray]] = [*self.timetable.lots.get(self.period, ())]
        if order is not None:
            lots.append((self.timetable.expiry(self.period), order))
            bought = float(order.sum()) / self.replications
            self.cost += self.product.setup_cost + self.product.unit_cost * bought
        inflow_before = self.inflow
        for expires, quantity in sorted(lots, key=lambda lot: lot[0]):
            self.inflow = self.inflow + quantity
            if self.thresholds and expires < self.thresholds[-1][0]:
                self._insert_lot(expires, quantity, np.minimum(self.outflow, inflow_before))
            else:
                sooner = [lot for lot in self.thresholds if lot[0] < expires]
                self.thresholds = [*sooner, (expires, self.inflow)]

    def _insert_lot(self, expires: int, quantity: FloatArray | float, used: FloatArray) -> None:
        """Put a lot before those that outlast it, but after what has been used of them."""
        ahead = [limit for day, limit in self.thresholds if day <= expires]
        start = np.maximum(ahead[-1], used) if ahead else used
        sooner = [(day, limit) for day, limit in self.thresholds if day < expires]
        later = [(day, np.maximum(limit, used)) for day, limit in self.thresholds if day > expires]
        shifted = [(day, limit + quantity) for day, limit in [(expires, start), *later]]
        self.thresholds = sooner + shifted

    def _scrap_expired(self) -> float:
        if not self.thresholds or self.thresholds[0][0] > self.period:
            return 0.0
        (_, limit), *self.thresholds = self.thresholds
        before, self.outflow = self.outflow, np.maximum(self.outflow, limit)
        return float((self.outflow - before).sum())
