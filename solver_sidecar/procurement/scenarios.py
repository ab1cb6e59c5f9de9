"""Demand scenarios: Latin hypercube samples to search on, and independent ones to value on."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from solver_sidecar.procurement.schema import ProcurementRequest
from solver_sidecar.solving.sampling import correlate, shifted_gamma

VALUATION_SCENARIOS = 1000
_SEARCH, _VALUATION = 0, 1  # Separate random streams, so that a plan is valued out of sample.


@dataclass(frozen=True)
class Sample:
    demand: np.ndarray  # By scenario, product and period.
    weights: np.ndarray

    @classmethod
    def equiprobable(cls, demand: np.ndarray) -> "Sample":
        return cls(demand, np.full(len(demand), 1 / len(demand)))

    def __len__(self) -> int:
        return len(self.weights)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """The expectation of values whose first axis is the scenario."""
        return np.tensordot(self.weights, values, 1)


class Demand:
    """The distribution of a request's demand."""

    def __init__(self, request: ProcurementRequest) -> None:
        self._request = request
        self._mean = self._by_period([product.demand for product in request.products])
        uncertainty = request.uncertainty
        self._normal = uncertainty is not None and uncertainty.distribution == "normal"
        self._width = self._mean * ((uncertainty and uncertainty.spread) or 0)
        if self._normal:
            self._width = self._by_period([product.sd for product in request.products])
        self.listed = None if self._width.any() else self._listed()
        """All the scenarios that there are, unless demand is drawn at random."""

    @property
    def deterministic(self) -> bool:
        return self.listed is not None and len(self.listed) == 1

    def peaks(self) -> np.ndarray:
        """For each product, about the highest demand of a period."""
        high = self.listed.demand.max(axis=0) if self.listed else self._mean + self._width
        return high.max(axis=1)

    def average(self) -> Sample:
        mean = self.listed.mean(self.listed.demand) if self.listed else self._mean
        return Sample.equiprobable(mean[None])

    def out_of_sample(self, count: int = VALUATION_SCENARIOS) -> Sample:
        """Independent draws. A shorter sample is the start of a longer one."""
        if self.listed:
            return self.listed
        rng = np.random.default_rng([self._request.options.seed, _VALUATION])
        shape = (count, *self._mean.shape)
        if not self._normal:
            return self._around(rng.uniform(-1, 1, shape))
        return self._around(self._correlated(rng.normal(size=shape)))

    def latin_hypercube(self, count: int, stream: int) -> Sample:
        """Antithetic pairs, so `count` is even. Cumulative demand is stratified too."""
        if self.listed:
            return self.listed
        rng = np.random.default_rng([self._request.options.seed, _SEARCH, stream])
        scores = self._correlated(_stratified_scores(rng, count // 2, *self._mean.shape))
        pairs = np.stack([scores, -scores], 1).reshape(count, *self._mean.shape)
        ranks = pairs.argsort(0).argsort(0)
        uniform = (2 * np.arange(count) + 1) / count - 1
        return self._around((_normal_quantiles(count) if self._normal else uniform)[ranks])

    def _correlated(self, scores: np.ndarray) -> np.ndarray:
        for n, product in enumerate(self._request.products):
            if self._normal and product.correlation:
                correlate(scores[:, n].T, product.correlation)
        return scores

    def _around(self, deviations: np.ndarray) -> Sample:
        demand = np.maximum(self._mean + self._width * deviations, 0)
        for n, product in enumerate(self._request.products):
            if self._normal and product.skew:
                for t, (mean, sd) in enumerate(zip(self._mean[n], self._width[n], strict=True)):
                    demand[:, n, t] = shifted_gamma(deviations[:, n, t], mean, sd, product.skew)
        return Sample.equiprobable(demand)

    def _listed(self) -> Sample:
        request = self._request
        if not (request.uncertainty and request.uncertainty.scenarios):
            return Sample.equiprobable(self._mean[None])
        scenarios = request.uncertainty.scenarios
        demand = [
            self._by_period([each.demand.get(item.id, item.demand) for item in request.products])
            for each in scenarios
        ]
        weights = np.array([each.weight for each in scenarios], float)
        return Sample(np.array(demand), weights / weights.sum())

    def _by_period(self, rows: list[list[float]]) -> np.ndarray:
        periods = self._request.periods
        return np.array([row or [0] * periods for row in rows], float).reshape(-1, periods)


def _normal_quantiles(count: int) -> np.ndarray:
    quantiles = np.array([NormalDist().inv_cdf((step + 0.5) / count) for step in range(count)])
    return quantiles / quantiles.std()


def _stratified_scores(
    rng: np.random.Generator, pairs: int, products: int, periods: int
) -> np.ndarray:
    """Normal scores, stratified along the principal components of cumulative demand."""
    shape = pairs, periods * products
    sizes = _normal_quantiles(2 * pairs)[pairs:][rng.random(shape).argsort(axis=0)]
    components = sizes * rng.choice([-1, 1], shape)
    # The components of greatest variance come first. Decorrelate as many as the sample allows.
    leading = components[:, : pairs // 2]
    left, _, right = np.linalg.svd(leading, full_matrices=False)
    leading[:] = left @ right * np.sqrt(pairs)
    _, eigenvectors = np.linalg.eigh(-np.minimum.outer(np.arange(periods), np.arange(periods)) - 1)
    return (eigenvectors @ components.reshape(pairs, periods, products)).swapaxes(1, 2)
