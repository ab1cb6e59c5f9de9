"""Stochastic gradient descent and the L-shaped method, for purchase quantities.

In: a plan. Out: the same setups and deliveries with better quantities, not yet in whole packs.

Gradient steps are approximate, and their cost hardly grows with the number of deliveries. The
L-shaped method (Benders decomposition, multi-cut, with a trust region) is exact on its sample.
"""

from dataclasses import replace

import numpy as np

from solver_sidecar.procurement.buying import required_part
from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.recourse import Recourse
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import QUANTITY_TOLERANCE, FirstStage, Tables
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.lp import LinearProgram
from solver_sidecar.solving.lp_batch import Batch


class Levels:
    """A plan's purchases as levels, which for a durable material are cumulative quantities.

    A scenario runs short of only a few levels, so its cut is sparse.
    """

    def __init__(self, tables: Tables, plan: FirstStage) -> None:
        self._plan = plan
        materials, arrivals, suppliers = np.nonzero(plan.bought.swapaxes(1, 2))
        self._keys = materials, suppliers, arrivals
        quantities, prices = plan.bought[self._keys], tables.price[self._keys]
        durable = ~tables.perishable[materials]
        self.follows = np.flatnonzero((np.diff(materials, prepend=-1) == 0) & durable)
        """The deliveries whose level includes that of the one before."""
        required = required_part(tables, plan.bought)[self._keys]
        self.lower = np.maximum(required, tables.min_quantity[materials, suppliers])
        self.start = quantities.copy()
        for delivery in self.follows:
            self.start[delivery] += self.start[delivery - 1]
        self.scale = np.sqrt(self.start * quantities)
        self._holding = tables.material_holding[materials] * (tables.periods - arrivals) * durable
        self.rates = self._by_level(prices + self._holding)
        """By level, the cost of buying and of holding to the end of the horizon."""
        self.fixed = tables.first_stage_cost(plan) - prices @ quantities

    def plan(self, levels: np.ndarray) -> FirstStage:
        quantities = levels.copy()
        quantities[self.follows] -= levels[self.follows - 1]
        quantities[quantities <= QUANTITY_TOLERANCE] = 0
        bought = np.zeros_like(self._plan.bought)
        bought[self._keys] = np.maximum(quantities, self.lower)
        return replace(self._plan, bought=bought)

    def project(self, levels: np.ndarray) -> np.ndarray:
        levels = np.maximum(levels, self.lower)
        for delivery in self.follows.tolist():
            levels[delivery] = max(levels[delivery], levels[delivery - 1] + self.lower[delivery])
        return levels

    def recourse_costs(
        self, recourse: Recourse, levels: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By scenario, the cost beyond `fixed` and `rates`, and its slope in each level."""
        plan = self.plan(levels)
        solution = recourse.solve_for(plan)
        margins = solution.arrival_cost[:, self._keys[0], self._keys[2]] - self._holding
        return solution.costs - self._holding @ plan.bought[self._keys], self._by_level(margins)

    def _by_level(self, rates: np.ndarray) -> np.ndarray:
        """Rates by delivery (the last axis) as rates by level."""
        by_level = rates.copy()
        by_level[..., self.follows - 1] -= rates[..., self.follows]
        return by_level


def stochastic_gradient(
    tables: Tables, pool: Sample, plan: FirstStage, deadline: Deadline
) -> FirstStage:
    """Projected mini-batch steps, scaled by the gradient's RMS; the later half is averaged."""
    space = Levels(tables, plan)
    batches = pool.demand.reshape(-1, PARAMS.gradient_batch, *pool.demand.shape[1:])
    recourse = Recourse(tables, Sample.equiprobable(batches[0]))
    iterates, squares = [space.start], np.zeros_like(space.start)
    for step, batch in enumerate(batches):
        if deadline.passed:
            break
        recourse.set_sample(Sample.equiprobable(batch))
        slopes = space.rates + space.recourse_costs(recourse, iterates[-1])[1].mean(axis=0)
        squares += slopes**2
        rms = np.sqrt(squares / (step + 1)) + np.abs(space.rates) + QUANTITY_TOLERANCE
        length = PARAMS.initial_step / (1 + step / PARAMS.step_decay) ** 0.7
        iterates.append(space.project(iterates[-1] - length * space.scale * slopes / rms))
    return space.plan(np.mean(iterates[len(iterates) // 2 :], axis=0))


def l_shaped(recourse: Recourse, plan: FirstStage, deadline: Deadline) -> FirstStage:
    space = Levels(recourse.tables, plan)
    master = _Master(recourse, space)
    centre, radius = space.start, PARAMS.initial_radius
    best = master.add_cuts(centre)
    while not deadline.passed and (step := master.solve(centre, radius)):
        levels, predicted = step
        gap = PARAMS.l_shaped_gap * best * min(1, radius / PARAMS.initial_radius)
        if best - predicted <= gap + QUANTITY_TOLERANCE:
            break
        cost = master.add_cuts(levels)
        ratio = (best - cost) / (best - predicted)
        if cost < best:
            centre, best = levels, cost
        radius *= 1.5 if ratio > 0.6 else 1 if ratio > 0 else 0.7
    return space.plan(centre)


class _Master:
    def __init__(self, recourse: Recourse, space: Levels) -> None:
        self._recourse, self._space = recourse, space
        weights = recourse.sample.weights
        groups = np.arange(len(weights)) * min(PARAMS.max_cut_groups, len(weights)) // len(weights)
        self._grouping = (groups == np.unique(groups)[:, None]) * weights
        self._cut_age = np.zeros(0, int)
        program = LinearProgram()
        self._levels = program.add_variables(space.rates)
        estimates = program.add_variables(np.ones(len(self._grouping)))
        lower_rows = program.add_constraints(space.lower, np.inf)
        program.set_coefficients(lower_rows, self._levels)
        program.set_coefficients(lower_rows[space.follows], self._levels[space.follows - 1], -1)
        self._lp = Batch(program)
        self._lp.bound_columns(estimates, -np.inf, np.inf)

    def add_cuts(self, levels: np.ndarray) -> float:
        """Add an optimality cut for each group of scenarios. Returns the cost at these levels."""
        costs, slopes = self._space.recourse_costs(self._recourse, levels)
        costs, slopes = self._grouping @ costs, self._grouping @ slopes
        slopes[np.abs(slopes) < 1e-7] = 0
        matrix = np.hstack([-slopes, np.eye(len(costs))])
        rows, columns = np.nonzero(matrix)
        upper = np.full(len(costs), np.inf)
        self._lp.add_rows(costs - slopes @ levels, upper, rows, columns, matrix[rows, columns])
        self._cut_age = np.append(self._cut_age, np.zeros(len(costs), int))
        return self._total(levels, costs)

    def solve(self, centre: np.ndarray, radius: float) -> tuple[np.ndarray, float] | None:
        """The master's optimum within the trust region, and its cost by the cuts."""
        reach = radius * self._space.scale
        self._lp.bound_columns(self._levels, (centre - reach).clip(0), centre + reach)
        if not self._lp.solve():
            return None
        [values], [duals] = self._lp.read("col_value", "row_dual")
        self._cut_age = np.where(duals[len(centre) :] == 0, self._cut_age + 1, 0)
        stale = np.flatnonzero(self._cut_age > PARAMS.max_cut_age)
        self._lp.highs.deleteRows(len(stale), stale + len(centre))
        self._cut_age = np.delete(self._cut_age, stale)
        levels, estimates = np.split(values, [len(centre)])
        return levels, self._total(levels, estimates)

    def _total(self, levels: np.ndarray, recourse_costs: np.ndarray) -> float:
        return float(self._space.fixed + self._space.rates @ levels + recourse_costs.sum())
