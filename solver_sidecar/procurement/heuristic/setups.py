"""Local search over setups, guided by the recourse's dual prices.

In: setups, and a function that values them. Out: setups that cost no more.

At those prices for capacity and materials, the problem splits into one uncapacitated lot-sizing
problem for each product. That ranks its setup patterns quickly but optimistically, so a move is
accepted only on its full valuation.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.recourse import RecourseSolution
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import Tables, net_of
from solver_sidecar.solving.deadline import Deadline


@dataclass(frozen=True)
class Trial:
    setups: np.ndarray
    cost: float
    solution: RecourseSolution


class SetupSearch:
    def __init__(
        self, tables: Tables, sample: Sample, evaluate: Callable[[np.ndarray], Trial]
    ) -> None:
        self._tables, self._sample, self._evaluate = tables, sample, evaluate
        self._net_demand = [
            net_of(sample.demand[:, product], lots) * sample.weights[:, None]
            for product, lots in enumerate(tables.product_lots)
        ]
        self._tried: set[tuple[int, bytes]] = set()

    def improve(
        self, best: Trial, allowed: np.ndarray, rng: np.random.Generator, deadline: Deadline
    ) -> Trial:
        """Change several products in a move: one more after a success, half after a failure."""
        self._tried.clear()
        tries = np.full(len(allowed), PARAMS.tries_per_product)
        group_size = max(1, len(allowed) // 4)
        while tries.any() and not deadline.passed:
            waiting = rng.permutation(np.flatnonzero(tries)).tolist()
            while waiting and not deadline.passed:
                group, waiting = waiting[:group_size], waiting[group_size:]
                setups = self._changed(best, group, allowed)
                changed = np.flatnonzero((setups != best.setups).any(axis=1))
                tries[np.setdiff1d(group, changed)] = 0
                if not len(changed):
                    continue
                trial = self._evaluate(setups)
                if trial.cost < best.cost * (1 - 1e-9):
                    best, tries[changed] = trial, PARAMS.tries_per_product
                    group_size += len(changed) > 1
                elif len(changed) > 1:
                    group_size = len(changed) // 2
                else:
                    tries[changed] -= 1
                    self._tried.add((int(changed[0]), setups[changed[0]].tobytes()))
        return best

    def _changed(self, best: Trial, products: list[int], allowed: np.ndarray) -> np.ndarray:
        setups = best.setups.copy()
        for product in products:
            for pattern in self._promising(best, product, allowed[product]):
                setups[product] = pattern
                if (product, pattern.tobytes()) not in self._tried and self._tables.fits(setups):
                    break
            else:
                setups[product] = best.setups[product]
        return setups

    def _promising(self, best: Trial, product: int, allowed: np.ndarray) -> np.ndarray:
        """Patterns that look cheaper than the product's present one, the cheapest first."""
        tables, present = self._tables, best.setups[product]
        serving, demand = self._serving_costs(product, best.solution), self._net_demand[product]
        time = tables.setup_time[:, product] @ self._sample.mean(best.solution.capacity_price)
        fixed = tables.setup_cost[product] + time
        paths = _cheapest_paths(serving, demand, np.where(allowed, fixed, np.inf))
        patterns = [present, *paths, *_neighbours(present, allowed)]
        options = np.array(list({each.tobytes(): each for each in patterns}.values()))
        sources = np.column_stack([options, np.ones(len(options), bool)])
        costs = options @ fixed + [np.vdot(serving[each].min(axis=0), demand) for each in sources]
        min_gain = PARAMS.min_setup_gain * best.cost / len(best.setups)
        better = np.flatnonzero(costs < costs[0] - min_gain)
        return options[better[np.argsort(costs[better])]]

    def _serving_costs(self, product: int, solution: RecourseSolution) -> np.ndarray:
        """Unit cost by period of making, scenario and period due. The last "period" is never."""
        tables = self._tables
        due = np.arange(tables.periods)
        wait, backlog = due - due[:, None], tables.backlog[product]
        lost = tables.lost[product]
        late = np.inf if lost else -backlog * wait
        link = np.where(wait < 0, late, tables.holding[product] * wait)
        link[wait > tables.shelf_life[product]] = np.inf
        never = backlog * (np.ones(tables.periods) if lost else tables.periods - due)
        making = solution.marginal_cost[:, product].T[:, :, None] + link[:, None]
        return np.minimum(np.concatenate([making, np.full_like(making[:1], np.inf)]), never)


def _neighbours(pattern: np.ndarray, allowed: np.ndarray) -> Iterator[np.ndarray]:
    """The pattern with one setup added, dropped, or moved by one period."""
    moves = [[period] for period in range(len(pattern))]
    moves += [[period, period + 1] for period in np.flatnonzero(np.diff(pattern)).tolist()]
    for periods in moves:
        changed = pattern.copy()
        changed[periods] ^= True
        yield changed & allowed


def _cheapest_paths(serving: np.ndarray, demand: np.ndarray, fixed: np.ndarray) -> np.ndarray:
    """For each period, the best pattern through it, by the Wagner-Whitin shortest path.

    Node 0 is the start and the last is the end; demand is served by a setup on either side.
    """
    periods = len(fixed)
    nodes = np.concatenate([serving[-1:], serving])
    arcs = np.full((periods + 2, periods + 2), np.inf)
    for node in range(periods + 1):
        first = max(node - 1, 0)
        cheaper = np.minimum(nodes[node, :, first:], nodes[node + 1 :, :, first:])
        by_due = np.einsum("nsd,sd->nd", cheaper, demand[:, first:])
        arcs[node, node + 1 :] = np.tril(by_due, -1 if node == 0 else 0).sum(axis=1)
    arcs[:, 1:-1] += fixed
    before = _patterns_up_to(arcs)
    after = _patterns_up_to(arcs.T[::-1, ::-1])[::-1, ::-1]
    return (before | after)[np.append(np.flatnonzero(np.isfinite(fixed)) + 1, -1), 1:-1]


def _patterns_up_to(arcs: np.ndarray) -> np.ndarray:
    """For each node, the nodes on the cheapest path that ends there."""
    costs, patterns = np.zeros(len(arcs)), np.eye(len(arcs), dtype=bool)
    for node in range(1, len(arcs)):
        previous = (costs[:node] + arcs[:node, node]).argmin()
        costs[node] = costs[previous] + arcs[previous, node]
        patterns[node] |= patterns[previous]
    return patterns
