"""Uncapacitated facility location, by iterated local search with add, drop and swap moves.

In: the net need by material and period. Out: the orders to place, by supplier and period.

An order is a facility, and a need a customer. Serving it costs the price and the holding until use.
"""

from dataclasses import dataclass

import numpy as np

from solver_sidecar.procurement.tables import Tables
from solver_sidecar.solving.deadline import Deadline

GAIN_TOLERANCE = 1e-9


@dataclass(frozen=True)
class _Links:
    """Which order can serve which need, at what cost; sorted by need, and then by cost."""

    order: np.ndarray
    need: np.ndarray
    cost: np.ndarray


class OrderSearch:
    def __init__(self, tables: Tables) -> None:
        self._shape = tables.price.shape[1:]
        self._fixed = np.append(np.repeat(tables.order_cost, tables.periods), 0)
        """The last order is a dummy, for unmet need. It is always open, as all free ones are."""
        materials, suppliers, arrivals = np.nonzero(np.isfinite(tables.price))
        prices = tables.price[materials, suppliers, arrivals, None]
        landed = prices + tables.carrying[materials, arrivals]
        offers, periods = np.nonzero(np.isfinite(landed))
        orders = suppliers * tables.periods + arrivals - tables.lead_time[materials, suppliers]
        needs, costs = materials[offers] * tables.periods + periods, landed[offers, periods]
        rank = np.lexsort((costs, needs))
        self._unit_links = _Links(orders[offers][rank], needs[rank], costs[rank])

    def choose(
        self,
        need: np.ndarray,
        start: np.ndarray,
        rng: np.random.Generator,
        kicks: int,
        deadline: Deadline,
    ) -> np.ndarray:
        """Orders that cover the need. A kick closes three at random, and opens three."""
        links = self._links(need.ravel())
        best, best_cost = self._descend(links, np.append(start, True) | (self._fixed == 0))
        for _ in range(kicks):
            paid = np.flatnonzero(best & (self._fixed > 0))
            if deadline.passed or not len(paid):
                break
            trial = best.copy()
            trial[rng.choice(paid, 3)] = False
            trial[rng.choice(links.order, 3)] = True
            trial, cost = self._descend(links, trial)
            if cost < best_cost:
                best, best_cost = trial, cost
        return best[:-1].reshape(self._shape)

    def _links(self, quantities: np.ndarray) -> _Links:
        unit = self._unit_links
        needed = quantities[unit.need] > 0
        costs = (unit.cost * quantities[unit.need])[needed]
        _, needs, counts = np.unique(unit.need[needed], return_inverse=True, return_counts=True)
        # The dummy costs more than any order. It is there twice, so each need has a second best.
        ends = np.repeat(counts.cumsum(), 2)
        penalty = 2 * (costs[ends - 1] + self._fixed.max()) + 1
        return _Links(
            np.insert(unit.order[needed], ends, len(self._fixed) - 1),
            np.insert(needs, ends, needs[ends - 1]),
            np.insert(costs, ends, penalty),
        )

    def _descend(self, links: _Links, placed: np.ndarray) -> tuple[np.ndarray, float]:
        """Best-improvement descent: add, drop or swap an order."""
        while True:
            cost, droppable, gains = self._gains(links, placed)
            added, dropped = np.unravel_index(gains.argmax(), gains.shape)
            if gains[added, dropped] <= GAIN_TOLERANCE * (cost + 1):
                return placed, cost
            placed[droppable[dropped]] = False
            placed[added] = placed[-1] = True

    def _gains(self, links: _Links, placed: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The cost now, the orders that can be dropped, and the gain by added and dropped order.

        Adding or dropping the dummy means leaving that half of the move out.
        """
        fixed, size = self._fixed, len(self._fixed)
        live = np.flatnonzero(placed[links.order])
        heads = np.flatnonzero(np.diff(links.need[live], prepend=-1))
        best, second = links.cost[live[heads]], links.cost[live[heads + 1]]
        droppable = np.append(np.flatnonzero(placed & (fixed > 0)), size - 1)
        column = np.full(size, len(droppable) - 1)
        column[droppable] = np.arange(len(droppable))
        server = column[links.order[live[heads]]]

        near = np.flatnonzero((links.cost < second[links.need]) & ~placed[links.order])
        order, need, cost = links.order[near], links.need[near], links.cost[near]
        adding = np.bincount(order, (best[need] - cost).clip(0), size) - fixed
        dropping = fixed[droppable] - np.bincount(server, second - best, len(droppable))
        correction = second[need] - np.maximum(cost, best[need])
        both = np.bincount(order * len(droppable) + server[need], correction, size * len(droppable))
        swapping = both.reshape(size, -1) + dropping
        swapping[:, -1] = 0
        return float(best.sum() + fixed @ placed), droppable, adding[:, None] + swapping
