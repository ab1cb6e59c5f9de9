"""When to order from whom, for a given need: facility location, by local search.

An order is a supplier and a period. It can serve the need for a material in a period at a landed
cost, which is its price and the holding until then.
"""

from dataclasses import dataclass

import numpy as np

from solver_sidecar.procurement.tables import Tables
from solver_sidecar.solving.deadline import Deadline

WORTHWHILE = 1e-9


@dataclass(frozen=True)
class _Links:
    """Which order can serve which need, at what cost; sorted by need, and then by cost."""

    order: np.ndarray
    need: np.ndarray
    cost: np.ndarray


class Ordering:
    def __init__(self, tables: Tables) -> None:
        self._shape = tables.price.shape[1:]
        self._fixed = np.append(np.repeat(tables.order_cost, tables.periods), 0)
        """The last order stands for going without. It is always open, as all free ones are."""
        materials, suppliers, arrivals = np.nonzero(np.isfinite(tables.price))
        landed = (
            tables.price[materials, suppliers, arrivals, None]
            + tables.carrying[materials, arrivals]
        )
        offers, periods = np.nonzero(np.isfinite(landed))
        orders = suppliers * tables.periods + arrivals - tables.lead[materials, suppliers]
        needs, costs = materials[offers] * tables.periods + periods, landed[offers, periods]
        rank = np.lexsort((costs, needs))
        self._unit_links = _Links(orders[offers][rank], needs[rank], costs[rank])

    def choose(
        self,
        need: np.ndarray,
        start: np.ndarray,
        random: np.random.Generator,
        kicks: int,
        deadline: Deadline,
    ) -> np.ndarray:
        """Orders that reach all of the need. Each kick is a try at leaving a local optimum."""
        links = self._links(need.ravel())
        best, least = self._descend(links, np.append(start, True) | (self._fixed == 0))
        for _ in range(kicks):
            paid = np.flatnonzero(best & (self._fixed > 0))
            if deadline.passed or not len(paid):
                break
            trial = best.copy()
            trial[random.choice(paid, 3)] = False
            trial[random.choice(links.order, 3)] = True
            trial, cost = self._descend(links, trial)
            if cost < least:
                best, least = trial, cost
        return best[:-1].reshape(self._shape)

    def _links(self, quantities: np.ndarray) -> _Links:
        unit = self._unit_links
        wanted = quantities[unit.need] > 0
        costs = (unit.cost * quantities[unit.need])[wanted]
        _, needs, counts = np.unique(unit.need[wanted], return_inverse=True, return_counts=True)
        # Going without costs more than any order. It is there twice, so each need has a runner-up.
        ends = np.repeat(counts.cumsum(), 2)
        penalty = 2 * (costs[ends - 1] + self._fixed.max()) + 1
        return _Links(
            np.insert(unit.order[wanted], ends, len(self._fixed) - 1),
            np.insert(needs, ends, needs[ends - 1]),
            np.insert(costs, ends, penalty),
        )

    def _descend(self, links: _Links, placed: np.ndarray) -> tuple[np.ndarray, float]:
        """Add, drop or swap an order for as long as that pays."""
        while True:
            cost, droppable, gains = self._gains(links, placed)
            added, dropped = np.unravel_index(gains.argmax(), gains.shape)
            if gains[added, dropped] <= WORTHWHILE * (cost + 1):
                return placed, cost
            placed[droppable[dropped]] = False
            placed[added] = placed[-1] = True

    def _gains(self, links: _Links, placed: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The cost now, the orders that can be dropped, and the gain by added and dropped order.

        Adding or dropping the last order means leaving that half of the move out.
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
        relief = second[need] - np.maximum(cost, best[need])
        both = np.bincount(order * len(droppable) + server[need], relief, size * len(droppable))
        swapping = both.reshape(size, -1) + dropping
        swapping[:, -1] = 0
        return float(best.sum() + fixed @ placed), droppable, adding[:, None] + swapping
