"""Safety stocks for constraint (9): by the normal quantile, or from a sample of demand."""

import math
from itertools import accumulate
from statistics import NormalDist

import numpy as np

from solver_sidecar.replenishment.bisection import lowest
from solver_sidecar.replenishment.demand import total_sd
from solver_sidecar.replenishment.params import PARAMS
from solver_sidecar.replenishment.timetable import Timetable
from solver_sidecar.solving.arrays import FloatArray

OPENING = 0  # Stands for the arrival of the last order, before there has been one.
ROUNDINGS = {
    "up": lambda stock: math.ceil(round(stock, 9)),
    "nearest": lambda stock: math.floor(stock + 0.5),
    "none": lambda stock: stock,
}


class SafetyStocks:
    def __init__(self, timetable: Timetable, demand: FloatArray, rounding: str) -> None:
        self.timetable, self.product = timetable, timetable.product
        self._round = ROUNDINGS[rounding]
        self._mean_to = [0.0, *accumulate(self.product.demand.mean)]
        self._variance = self.product.demand.variance
        self._demand = demand[:, : PARAMS.safety_replications]
        self._demand_to = np.vstack([0 * self._demand[0], self._demand.cumsum(axis=0)])

    def after(self, arrives: int, period: int) -> float:
        """The stock to be left at the end of `period`, if the last order came in `arrives`."""
        product = self.product
        if period not in self.timetable.reachable or not product.demand.mean[period - 1]:
            return 0.0
        since = max(1, arrives - product.lead_time)
        if product.service_level and product.demand.is_normal:
            sd = total_sd(self._variance[since - 1 : period], product.demand.correlation)
            safety = NormalDist().inv_cdf(product.service_level) * sd
        else:
            mean = self._mean_to[period] - self._mean_to[since - 1]
            safety = self._sampled_level(since, period) - mean
        return self._round(max(0.0, safety))

    def _sampled_level(self, since: int, period: int) -> float:
        total = self._demand_to[period] - self._demand_to[since - 1]
        if self.product.service_level:
            return float(np.quantile(total, self.product.service_level, method="inverted_cdf"))
        demand = self._demand[period - 1]
        allowed = (1 - self.product.target) * demand.sum()

        def meets(level: float) -> bool:
            return bool(np.clip(total - level, 0, demand).sum() <= allowed)

        return lowest(meets, -1, float(total.max()), integer=self.product.demand.is_integer)
