"""Turns the checker's replications into the result's figures, with 95% confidence intervals."""

from typing import Any

import numpy as np

from solver_sidecar.replenishment.checker.simulation import Simulator, Tally
from solver_sidecar.replenishment.demand import Purpose, draw, stream, tail_effect
from solver_sidecar.replenishment.schema import Order, Product
from solver_sidecar.solving.arrays import FloatArray
from solver_sidecar.solving.intervals import Z_95, mean_interval, share_interval

BLOCK = 8192  # Replications at a time: few enough to stay in the processor's cache.


class Valuation:
    def __init__(
        self, product: Product, tally: Tally, demand: FloatArray, squares: FloatArray
    ) -> None:
        """`demand` and `squares` are sums over the replications, by period."""
        self.product, self.tally, self._demand = product, tally, demand
        self.service = tally.in_stock / tally.replications
        ones = np.ones(product.periods)
        self.fill_rates = np.clip(1 - tally.unfilled / np.where(demand > 0, demand, 1), 0, 1)
        is_fill_rate = product.fill_rate is not None
        self.attained = self.fill_rates if is_fill_rate else self.service
        """By period, in the measure that the target is set in."""
        effective_size = np.divide(demand**2, squares, out=ones.copy(), where=squares > 0)
        self._efficiency = effective_size / tally.replications if is_fill_rate else ones
        """Effective over actual sample size: uneven demand makes a fill rate less certain."""
        self._efficiency = self._efficiency / tail_effect(1 / self._efficiency, product.demand.skew)
        self.costs = tally.sample("cost")

    def upper_limit(self, errors: float = Z_95, replications: int | None = None) -> FloatArray:
        """The upper confidence limit of `attained`."""
        size = self._efficiency * (replications or self.tally.replications)
        return share_interval(self.attained, size, errors)[1]

    def service_in(self, indices: list[int]) -> dict[str, float]:
        """The figures that are compared between plans, over the periods with these indices."""
        demand, unfilled = self._demand[indices].sum(), self.tally.unfilled[indices].sum()
        return {
            "worst_service": float(self.service[indices].min()),
            "reachable_fill_rate": max(0.0, float(1 - unfilled / demand)) if demand else 1.0,
        }

    def summary(self) -> dict[str, Any]:
        tally = self.tally
        waste = tally.sample("waste")
        fill_rate, fill_rate_interval = self._fill_rate()
        return {
            "service": self.service.tolist(),
            "service_interval": share_interval(self.service, tally.replications).T.tolist(),
            "fill_rate": fill_rate,
            "fill_rate_interval": fill_rate_interval,
            "fill_rate_by_period": self.fill_rates.tolist(),
            "waste": float(waste.mean()),
            "waste_interval": [max(0.0, end) for end in mean_interval(waste)],
            "waste_by_period": (tally.wasted / tally.replications).tolist(),
            "cost": float(self.costs.mean()),
            "cost_interval": mean_interval(self.costs),
            "stock": self._stock(),
            "runs": tally.replications,
        }

    def _fill_rate(self) -> tuple[float, list[float]]:
        """A ratio of two means, whose error follows by the delta method."""
        unfilled, demand = self.tally.sample("unfilled"), self.tally.sample("demand")
        if not demand.any():
            return 1.0, [1.0, 1.0]
        share = min(1.0, float(unfilled.sum() / demand.sum()))
        errors = mean_interval((unfilled - share * demand) / demand.mean())
        return 1 - share, [min(1.0, max(0.0, 1 - share + error)) for error in errors]

    def _stock(self) -> list[list[float]]:
        """Every period's list goes from age 0 to the oldest age held in any period."""
        ages = 1 + max((age for _, age in self.tally.stock), default=-1)
        stock = np.zeros((self.product.periods, ages))
        for (period, age), total in self.tally.stock.items():
            stock[period - 1, age] = total / self.tally.replications
        return stock.tolist()


def value(
    product: Product, plans: list[list[Order]], replications: int, seed: int
) -> list[Valuation]:
    """Value several plans on the same demand, which no tuning has seen."""
    rng = stream(product, seed, Purpose.CHECKING)
    tallies = [Tally(product.periods) for _ in plans]
    total, squares = np.zeros((2, product.periods))
    for done in range(0, replications, BLOCK):
        demand = draw(product.demand, min(BLOCK, replications - done), rng)
        total += demand.sum(axis=1)
        squares += np.square(demand).sum(axis=1)
        for orders, tally in zip(plans, tallies, strict=True):
            Simulator(product, demand, tally).simulate(orders)
    return [Valuation(product, tally, total, squares) for tally in tallies]
