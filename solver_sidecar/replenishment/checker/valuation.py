"""Turns the checker's runs into the result's figures, with 95% confidence intervals."""

from typing import Any

import numpy as np

from solver_sidecar.replenishment.checker.simulation import Store, Tally
from solver_sidecar.replenishment.demand import Array, Purpose, draw, stream
from solver_sidecar.replenishment.schema import Order, Product
from solver_sidecar.solving.intervals import Z_95, mean_interval, share_interval

BLOCK = 8192
"""Runs at a time: few enough to stay in the processor's cache."""


class Valuation:
    def __init__(self, product: Product, tally: Tally, demand: Array, squares: Array) -> None:
        """`demand` and `squares` are sums over the runs, by period."""
        self.product, self.tally = product, tally
        self.service = tally.in_stock / tally.runs
        ones = np.ones(product.periods)
        self.fill_rates = np.clip(1 - tally.unfilled / np.where(demand > 0, demand, 1), 0, 1)
        by_quantity = product.fill_rate is not None
        self.attained = self.fill_rates if by_quantity else self.service
        """By period, in the measure that the target is set in."""
        even_runs = np.divide(demand**2, squares, out=ones.copy(), where=squares > 0)
        self._evidence = even_runs / tally.runs if by_quantity else ones
        """What a run tells about `attained`: lumpy demand makes a fill rate less certain."""
        self.costs = tally.each_run("cost")

    def at_best(self, errors: float = Z_95, runs: int | None = None) -> Array:
        """The upper end of an interval round `attained`."""
        return share_interval(self.attained, self._evidence * (runs or self.tally.runs), errors)[1]

    def summary(self) -> dict[str, Any]:
        tally = self.tally
        waste = tally.each_run("waste")
        fill_rate, fill_rate_interval = self._fill_rate()
        return {
            "service": self.service.tolist(),
            "service_interval": share_interval(self.service, tally.runs).T.tolist(),
            "fill_rate": fill_rate,
            "fill_rate_interval": fill_rate_interval,
            "fill_rate_by_period": self.fill_rates.tolist(),
            "waste": float(waste.mean()),
            "waste_interval": [max(0.0, end) for end in mean_interval(waste)],
            "waste_by_period": (tally.wasted / tally.runs).tolist(),
            "cost": float(self.costs.mean()),
            "cost_interval": mean_interval(self.costs),
            "stock": self._stock(),
            "runs": tally.runs,
        }

    def _fill_rate(self) -> tuple[float, list[float]]:
        """A ratio of two means, whose error follows by the delta method."""
        unfilled, demand = self.tally.each_run("unfilled"), self.tally.each_run("demand")
        if not demand.any():
            return 1.0, [1.0, 1.0]
        share = min(1.0, float(unfilled.sum() / demand.sum()))
        errors = mean_interval((unfilled - share * demand) / demand.mean())
        return 1 - share, [min(1.0, max(0.0, 1 - share + error)) for error in errors]

    def _stock(self) -> list[list[float]]:
        """Every period's list runs from age 0 to the oldest age held in any period."""
        ages = 1 + max((age for _, age in self.tally.stock), default=-1)
        stock = np.zeros((self.product.periods, ages))
        for (period, age), total in self.tally.stock.items():
            stock[period - 1, age] = total / self.tally.runs
        return stock.tolist()


def value(product: Product, plans: list[list[Order]], runs: int, seed: int) -> list[Valuation]:
    """Value several plans on the same demand, which no tuning has seen."""
    random = stream(product, seed, Purpose.CHECKING)
    tallies = [Tally(product.periods) for _ in plans]
    total, squares = np.zeros((2, product.periods))
    for done in range(0, runs, BLOCK):
        demand = draw(product.demand, min(BLOCK, runs - done), random)
        total += demand.sum(axis=1)
        squares += np.square(demand).sum(axis=1)
        for orders, tally in zip(plans, tallies, strict=True):
            Store(product, demand, tally).follow(orders)
    return [Valuation(product, tally, total, squares) for tally in tallies]
