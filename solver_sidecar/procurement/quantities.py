"""Sizes the purchases of a plan, in quantities that may not be whole packs.

Stochastic gradient steps come near at a cost that hardly grows with the number of deliveries.
The L-shaped method, with many cuts a step and a trust region, is exact on its sample.
"""

from dataclasses import replace

import numpy as np

from solver_sidecar.procurement.buying import firm_share
from solver_sidecar.procurement.recourse import Recourse
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import NOISE, Decisions, Tables
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.lp import LinearProgram
from solver_sidecar.solving.lp_batch import Batch

BATCH = 8
FIRST_STEP = 0.025
STEPS_TO_HALVE = 15

MOST_GROUPS = 64
FIRST_RADIUS = 0.02
CONVERGED = 5e-5
CUT_LIFE = 8
"""The steps for which a cut is kept without binding."""


class Levels:
    """A plan's purchases as levels: for a material that keeps, all that has been bought so far.

    A scenario runs short of only a few levels, so its cut is sparse.
    """

    def __init__(self, tables: Tables, plan: Decisions) -> None:
        self._plan = plan
        materials, arrivals, suppliers = np.nonzero(plan.bought.swapaxes(1, 2))
        self._slots = materials, suppliers, arrivals
        quantities, prices = plan.bought[self._slots], tables.price[self._slots]
        keeps = ~tables.perishes[materials]
        self.follows = np.flatnonzero((np.diff(materials, prepend=-1) == 0) & keeps)
        """The deliveries whose level includes that of the one before."""
        self.floor = np.maximum(
            firm_share(tables, plan.bought)[self._slots], tables.least[materials, suppliers]
        )
        self.start = quantities.copy()
        for delivery in self.follows:
            self.start[delivery] += self.start[delivery - 1]
        self.scale = np.sqrt(self.start * quantities)
        self._holding = tables.material_holding[materials] * (tables.periods - arrivals) * keeps
        self.rates = self._by_level(prices + self._holding)
        """The cost of buying, and of holding for good."""
        self.fixed = tables.early_cost(plan) - prices @ quantities

    def plan(self, levels: np.ndarray) -> Decisions:
        quantities = levels.copy()
        quantities[self.follows] -= levels[self.follows - 1]
        bought = np.zeros_like(self._plan.bought)
        bought[self._slots] = np.maximum(np.where(quantities > NOISE, quantities, 0), self.floor)
        return replace(self._plan, bought=bought)

    def raised_to_floor(self, levels: np.ndarray) -> np.ndarray:
        levels = np.maximum(levels, self.floor)
        for delivery in self.follows.tolist():
            levels[delivery] = max(levels[delivery], levels[delivery - 1] + self.floor[delivery])
        return levels

    def other_costs(self, recourse: Recourse, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By scenario, the cost beyond `fixed` and `rates`, and its slope in each level."""
        plan = self.plan(levels)
        response = recourse.respond(plan)
        margins = response.arrival_cost[:, self._slots[0], self._slots[2]] - self._holding
        return response.costs - self._holding @ plan.bought[self._slots], self._by_level(margins)

    def _by_level(self, rates: np.ndarray) -> np.ndarray:
        """Rates by delivery (the last axis) as rates by level."""
        by_level = rates.copy()
        by_level[..., self.follows - 1] -= rates[..., self.follows]
        return by_level


def by_gradient(tables: Tables, pool: Sample, plan: Decisions, deadline: Deadline) -> Decisions:
    """Step against each batch's slopes, scaled by their usual size, and average the later steps."""
    space, batches = Levels(tables, plan), pool.demand.reshape(-1, BATCH, *pool.demand.shape[1:])
    recourse = Recourse(tables, Sample.even(batches[0]))
    path, squares = [space.start], np.zeros_like(space.start)
    for step, batch in enumerate(batches):
        if deadline.passed:
            break
        recourse.face(Sample.even(batch))
        slopes = space.rates + space.other_costs(recourse, path[-1])[1].mean(axis=0)
        squares += slopes**2
        usual = np.sqrt(squares / (step + 1)) + np.abs(space.rates) + NOISE
        length = FIRST_STEP / (1 + step / STEPS_TO_HALVE) ** 0.7
        path.append(space.raised_to_floor(path[-1] - length * space.scale * slopes / usual))
    return space.plan(np.mean(path[len(path) // 2 :], axis=0))


def by_cuts(recourse: Recourse, plan: Decisions, deadline: Deadline) -> Decisions:
    space = Levels(recourse.tables, plan)
    master = _Master(recourse, space)
    centre, radius = space.start, FIRST_RADIUS
    least = master.learn(centre)
    while not deadline.passed and (step := master.propose(centre, radius)):
        levels, hoped = step
        if least - hoped <= CONVERGED * least * min(1, radius / FIRST_RADIUS) + NOISE:
            break
        cost = master.learn(levels)
        success = (least - cost) / (least - hoped)
        if cost < least:
            centre, least = levels, cost
        radius *= 1.5 if success > 0.6 else 1 if success > 0 else 0.7
    return space.plan(centre)


class _Master:
    def __init__(self, recourse: Recourse, space: Levels) -> None:
        self._recourse, self._space = recourse, space
        weights = recourse.sample.weights
        groups = np.arange(len(weights)) * min(MOST_GROUPS, len(weights)) // len(weights)
        self._grouping = (groups == np.unique(groups)[:, None]) * weights
        self._idle = np.zeros(0, int)
        program = LinearProgram()
        self._levels = program.add_variables(space.rates)
        estimates = program.add_variables(np.ones(len(self._grouping)))
        floors = program.add_constraints(space.floor, np.inf)
        program.set_coefficients(floors, self._levels)
        program.set_coefficients(floors[space.follows], self._levels[space.follows - 1], -1)
        self._lp = Batch(program)
        self._lp.bound_columns(estimates, -np.inf, np.inf)

    def learn(self, levels: np.ndarray) -> float:
        """The cost at these levels. Adds for each group: its cost ≥ cost here + slope × change."""
        costs, slopes = (
            self._grouping @ part for part in self._space.other_costs(self._recourse, levels)
        )
        slopes[np.abs(slopes) < 1e-7] = 0
        matrix = np.hstack([-slopes, np.eye(len(costs))])
        rows, columns = np.nonzero(matrix)
        ceiling = np.full(len(costs), np.inf)
        self._lp.add_rows(costs - slopes @ levels, ceiling, rows, columns, matrix[rows, columns])
        self._idle = np.append(self._idle, np.zeros(len(costs), int))
        return self._total(levels, costs)

    def propose(self, centre: np.ndarray, radius: float) -> tuple[np.ndarray, float] | None:
        """The best levels near the centre by the cuts, and the cost that the cuts give them."""
        reach = radius * self._space.scale
        self._lp.bound_columns(self._levels, (centre - reach).clip(0), centre + reach)
        if not self._lp.solve():
            return None
        [values], [duals] = self._lp.read("col_value", "row_dual")
        self._idle = np.where(duals[len(centre) :] == 0, self._idle + 1, 0)
        stale = np.flatnonzero(self._idle > CUT_LIFE)
        self._lp.highs.deleteRows(len(stale), stale + len(centre))
        self._idle = np.delete(self._idle, stale)
        levels, estimates = np.split(values, [len(centre)])
        return levels, self._total(levels, estimates)

    def _total(self, levels: np.ndarray, other_costs: np.ndarray) -> float:
        return float(self._space.fixed + self._space.rates @ levels + other_costs.sum())
