"""The sample chance constraint: how much shortage a sample may show, if the target is to hold."""

import numpy as np

from solver_sidecar.replenishment.demand import tail_effect
from solver_sidecar.replenishment.params import PARAMS
from solver_sidecar.replenishment.schema import TOLERANCE, Product
from solver_sidecar.solving.arrays import FloatArray


class Target:
    """A miss is a replication that ends a period short; for a fill rate, a unit not served."""

    def __init__(self, product: Product, demand: FloatArray, tuning_replications: int) -> None:
        """`demand` may be a small sample that stands in for one of `tuning_replications`."""
        self.is_fill_rate = product.fill_rate is not None
        self._demand, self._noise = demand, product.noise
        periods, size = demand.shape
        self.max_misses = demand.sum(axis=1) if self.is_fill_rate else np.full(periods, float(size))
        effect = self._design_effect()
        effect *= tail_effect(effect, product.demand.skew)
        sd = np.sqrt(product.target * (1 - product.target) * effect)
        error = sd / np.sqrt(tuning_replications)
        total_error = np.hypot(error, sd / np.sqrt(PARAMS.validation_replications))
        margin = np.maximum(error, PARAMS.margin_standard_errors * total_error - TOLERANCE)
        self._allowed = self._misses_within(product.target, margin)
        extra = 2 * sd / np.sqrt(size) if size < tuning_replications else 0
        self._surely_allowed = self._misses_within(product.target, margin + extra)

    def allowed(self, period: int) -> float:
        return self._allowed[period - 1]

    def surely_allowed(self, period: int) -> float:
        """A stricter limit, under which the tuning sample is very likely to pass too."""
        return self._surely_allowed[period - 1]

    def misses(self, period: int, short: FloatArray) -> float:
        if not self.is_fill_rate:
            return float(np.count_nonzero(short > self._noise))
        return float(np.minimum(np.maximum(short - self._noise, 0), self._demand[period - 1]).sum())

    def excess(self, period: int, short: FloatArray) -> float:
        """The share by which the period falls below the target and its margin, or 0."""
        surplus = self.misses(period, short) - self.allowed(period)
        return surplus / self.max_misses[period - 1] if surplus > 0 else 0.0

    def _misses_within(self, target: float, margin: FloatArray) -> list[float]:
        margin = np.minimum(margin, PARAMS.max_margin * (1 - target))
        return list(self.max_misses * (1 - target - margin))

    def _design_effect(self) -> FloatArray:
        """Kish's design effect: how much uneven demand inflates the variance of a fill rate."""
        ones = np.ones(len(self._demand))
        if not self.is_fill_rate:
            return ones
        squares = np.einsum("pr,pr->p", self._demand, self._demand) * self._demand.shape[1]
        return np.divide(squares, self.max_misses**2, out=ones, where=self.max_misses**2 > 0)
