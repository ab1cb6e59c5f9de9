"""Branch and bound over a Markov chain: the exact optimum over all order-up-to plans.

In: a product with Poisson demand, a short horizon, and no lead time or packs. Nothing is sampled:
the distribution of the stock is carried forward, and each period tries every level, or no order.
"""

import math
from itertools import product as combinations
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.stats import poisson

NEGLIGIBLE = 1e-10
NO_ORDER = 0

State = tuple[tuple[int, ...], int]
"""The stock carried in, oldest first, and the backlog."""


class Chain:
    def __init__(self, product: dict[str, Any]) -> None:
        self.product = product
        means, life = product["demand"]["mean"], product["usable_periods"]
        # Even a level that has to exceed a full cycle's expiring stock needs no more than this.
        busiest = max(sum(means[first : first + life]) for first in range(len(means)))
        self.levels = range(2 * int(poisson.ppf(product["service_level"], busiest)) + 2)
        self.max_backlog = int(poisson.isf(NEGLIGIBLE, sum(means)))
        self.states: list[State] = [
            (stock, 0)
            for stock in combinations(self.levels, repeat=life - 1)
            if sum(stock) in self.levels
        ]
        self.states += [((0,) * (life - 1), backlog) for backlog in range(1, self.max_backlog + 1)]
        self.start = np.eye(len(self.states))[0]
        demands = np.arange(int(poisson.isf(NEGLIGIBLE, max(means))) + 1)
        outcomes = self._outcomes(len(demands))
        self.periods = [self._period(outcomes, poisson.pmf(demands, mean)) for mean in means]

    def value(self, levels: dict[int, float]) -> tuple[float, float]:
        """The cost and the worst service of a plan, given as levels by period."""
        probs, cost, worst = self.start, 0.0, 1.0
        for period, (transitions, costs, service) in enumerate(self.periods, 1):
            choice = 1 + round(levels[period]) if period in levels else NO_ORDER
            cost, worst = cost + costs[choice] @ probs, min(worst, service[choice] @ probs)
            probs = (transitions @ probs).reshape(len(costs), -1)[choice]
        return float(cost), float(worst)

    def optimum(self) -> float:
        return self._best(0, self.start, 0.0, math.inf)

    def _best(self, period: int, probs: Any, spent: float, best: float) -> float:
        transitions, costs, service = self.periods[period]
        totals = spent + costs @ probs
        choices = np.flatnonzero(service @ probs >= self.product["service_level"])
        if period + 1 == len(self.periods):
            return float(totals[choices].min(initial=best))
        following = (transitions @ probs).reshape(len(costs), -1)
        for choice in choices:
            if totals[choice] < best:
                best = self._best(period + 1, following[choice], totals[choice], best)
        return best

    def _outcomes(self, demands: int) -> Any:
        """The next state, the cost and whether in stock: by choice, state and demand."""
        number = {state: position for position, state in enumerate(self.states)}
        rows = [
            (number[after], cost, in_stock)
            for level, state, demand in combinations(
                [None, *self.levels], self.states, range(demands)
            )
            for after, cost, in_stock in [self._step(state, level, demand)]
        ]
        return np.array(rows).T.reshape(3, -1, len(self.states), demands)

    def _period(self, outcomes: Any, probs: Any) -> tuple[Any, Any, Any]:
        after, costs, in_stock = outcomes
        choice, state, demand = np.indices(after.shape).reshape(3, -1)
        rows = choice * len(self.states) + after.astype(int).ravel()
        shape = (len(after) * len(self.states), len(self.states))
        transitions = csr_array((probs[demand], (rows, state)), shape=shape)
        return transitions, costs @ probs, in_stock @ probs

    def _step(self, state: State, level: int | None, demand: int) -> tuple[State, float, bool]:
        product, (stock, backlog) = self.product, state
        ordered = 0 if level is None else max(0, level - sum(stock) + backlog)
        unserved, left = backlog + demand, []
        for lot in (*stock, ordered):
            left.append(max(0, lot - unserved))
            unserved = max(0, unserved - lot)
        cost = product["setup_cost"] * (level is not None) + product["unit_cost"] * ordered
        cost += product["waste_cost"] * left[0] + product["holding_cost"] * sum(left[1:])
        backlog = min(unserved, self.max_backlog) if product["shortage"] == "backlog" else 0
        return (tuple(left[1:]), backlog), cost, not unserved
