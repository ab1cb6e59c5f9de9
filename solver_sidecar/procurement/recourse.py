"""The recourse problem: production in each scenario, as a linear program.

In: a sample and a first stage. Out: by scenario, the cost, production and dual prices.

It is constraints (6), (7) and (11) to (15), but planned output is not followed by age. Sold first
in, first out, none of it expires exactly when no period ends with more stock than the demand
within its shelf life.
"""

from dataclasses import dataclass

import numpy as np

from solver_sidecar.errors import SolveFailed
from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import FirstStage, Lot, Tables
from solver_sidecar.solving.lp import LinearProgram
from solver_sidecar.solving.lp_batch import Batch


@dataclass(frozen=True)
class RecourseSolution:
    """Each array is by scenario first."""

    costs: np.ndarray
    made: np.ndarray  # By product and period.
    marginal_cost: np.ndarray  # By product and period, with capacity and materials at dual prices.
    capacity_price: np.ndarray  # The dual price of capacity, by line and period.
    arrival_cost: np.ndarray  # Marginal, by tracked material and period: negative if it is short.


class Recourse:
    """One LP for each scenario of a sample, each warm-started from its own last basis.

    Only `tracked` materials limit production. The cost of the others is a surcharge on it.
    """

    def __init__(self, tables: Tables, sample: Sample, tracked: np.ndarray | None = None) -> None:
        self.tables, self.sample = tables, sample
        self.tracked = np.ones(len(tables.uses), bool) if tracked is None else tracked
        self._program = LinearProgram()
        self._build()
        self._costs = np.array(self._program.objective)
        self.rows = len(self._program.constraint_bounds)
        self._size = 1 + PARAMS.rows_per_batch // (self.rows + 1)
        starts = range(0, len(sample), self._size)
        self._batches = [Batch(self._program, min(self._size, len(sample) - at)) for at in starts]
        self.set_sample(sample)

    def set_sample(self, sample: Sample) -> None:
        """Take another sample of the same size."""
        tables, self.sample = self.tables, sample
        self._parts = np.split(sample.demand, range(self._size, len(sample), self._size))
        self._running: np.ndarray | None = None
        last = (np.arange(tables.periods) + tables.shelf_life[:, None]).clip(max=tables.periods - 1)
        for batch, demand in zip(self._batches, self._parts, strict=True):
            batch.bound_rows(self._demand, demand, demand)
            cumulative = demand.cumsum(axis=2)
            ahead = np.take_along_axis(cumulative, last[None], axis=2) - cumulative
            batch.bound_columns(self._stock[self._no_lots], 0, ahead[:, self._no_lots])

    def solve_for(self, plan: FirstStage) -> RecourseSolution:
        arriving = plan.bought.sum(axis=1)[self.tracked]
        for batch in self._batches:
            batch.bound_columns(self._arrivals, arriving, arriving)
        return self.solve(plan.setups, plan.setups)

    def cost(self, plan: FirstStage) -> float:
        recourse_cost = float(self.sample.mean(self.solve_for(plan).costs))
        return self.tables.first_stage_cost(plan) + recourse_cost

    def buy_as_needed(self, prices: np.ndarray, surcharge: np.ndarray) -> None:
        """Let each scenario buy for itself, at prices by material and period of arrival."""
        prices = prices[self.tracked]
        on_sale = np.isfinite(prices)
        self._costs[self._arrivals] = np.where(on_sale, prices, 0)
        self._costs[self._made] = self.tables.unit_cost[:, None] + surcharge
        changed = np.concatenate([self._arrivals.ravel(), self._made.ravel()])
        for batch in self._batches:
            batch.set_costs(changed, self._costs[changed])
            batch.bound_columns(self._arrivals, 0, np.where(on_sale, np.inf, 0))

    def solve(self, setups: np.ndarray, running: np.ndarray) -> RecourseSolution:
        """`setups` take their time from capacity, and production is allowed where `running`."""
        free_time = self.tables.free_time(setups).clip(0)
        changed = np.ones_like(running) if self._running is None else running != self._running
        self._running = running.copy()
        solutions = []
        for batch, demand in zip(self._batches, self._parts, strict=True):
            upper = demand.sum(axis=2, keepdims=True) * running
            batch.bound_columns(self._made[changed], 0, upper[:, changed])
            batch.bound_rows(self._lines, -np.inf, free_time)
            if not batch.solve():
                raise SolveFailed("No production could be found for a scenario.")
            solutions.append(batch.read("col_value", "row_dual"))
        values, duals = (np.concatenate(part) for part in zip(*solutions, strict=True))
        capacity_price = -duals[:, self._lines]
        marginal_cost = (
            self._costs[self._made]
            + self.tables.unit_time.T @ capacity_price
            + self.tables.uses[self.tracked].T @ duals[:, self._uses]
        )
        arrival_cost = self._arrival_signs * duals[:, self._arrival_rows]
        return RecourseSolution(
            values @ self._costs, values[:, self._made], marginal_cost, capacity_price, arrival_cost
        )

    def _build(self) -> None:
        tables, program = self.tables, self._program
        each_period = np.ones(tables.periods)
        self._made = program.add_variables(np.outer(tables.unit_cost, each_period), 0)
        self._stock = program.add_variables(np.outer(tables.holding, each_period))
        self._demand = program.add_constraints(np.zeros(self._made.shape))
        self._no_lots = np.array([not lots for lots in tables.product_lots], bool)
        for product in range(len(self._made)):
            self._add_product(product)
        self._lines = program.add_constraints(-np.inf, tables.capacity)
        program.set_coefficients(self._lines[:, None], self._made, tables.unit_time[:, :, None])
        materials = np.flatnonzero(self.tracked).tolist()
        self._arrivals = program.add_variables(np.zeros((len(materials), tables.periods)), 0)
        rows = [self._add_material(*pair) for pair in zip(materials, self._arrivals, strict=True)]
        by_material = np.array(rows, int).reshape(-1, 2, tables.periods)
        self._uses, self._arrival_rows = by_material.swapaxes(0, 1)
        self._arrival_signs = np.where(tables.perishable[materials], 1, -1)[:, None]
        used, users = np.nonzero(tables.uses[materials])
        rates = tables.uses[materials][used, users, None]
        program.set_coefficients(self._uses[used], self._made[users], -rates)

    def _add_product(self, product: int) -> None:
        tables, program = self.tables, self._program
        demand, stock = self._demand[product], self._stock[product]
        unmet = program.add_variables(np.full(tables.periods, tables.backlog[product]))
        program.set_coefficients(demand, unmet)
        if not tables.lost[product]:
            program.set_coefficients(demand[1:], unmet[:-1], -1)
        output = demand if self._no_lots[product] else self._add_given_lots(product)
        program.set_coefficients(output, self._made[product])
        program.set_coefficients(output, stock, -1)
        program.set_coefficients(output[1:], stock[:-1])
        if tables.may_discard:
            first, life = np.arange(tables.periods), tables.shelf_life[product]
            rates = tables.holding[product], tables.disposal[product]
            discarded = program.add_variables(self._unused_cost(first, first + life, *rates))
            program.set_coefficients(output, discarded, -1)
            if life < tables.periods:
                # Older goods must not pass for a surplus that outlasts the horizon.
                late = first + life >= tables.periods
                fresh = program.add_constraints(np.zeros(late.sum()), np.inf)
                program.set_coefficients(fresh, self._made[product, late])
                program.set_coefficients(fresh, discarded[late], -1)

    def _add_given_lots(self, product: int) -> np.ndarray:
        """Beside given lots, the stock of planned output is bounded by its own later sales."""
        tables, program, stock = self.tables, self._program, self._stock[product]
        rates = tables.holding[product], tables.disposal[product]
        for lot in tables.product_lots[product]:
            self._add_lot(lot, self._demand[product], *rates)
        output = program.add_constraints(np.zeros(tables.periods))
        sold = program.add_variables(np.zeros(tables.periods))
        program.set_coefficients(output, sold, -1)
        program.set_coefficients(self._demand[product], sold)
        program.upper_bounds[stock[-1]] = 0
        life = tables.shelf_life[product]
        for period in range(tables.periods - 1 - life):
            in_time = program.add_constraints(0, np.inf)
            program.set_coefficients(in_time, sold[period + 1 : period + 1 + life])
            program.set_coefficients(in_time, stock[period], -1)
        return output

    def _add_material(self, material: int, arrivals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns the rows of its use, and those that its arrivals enter."""
        tables, program = self.tables, self._program
        rates = tables.material_holding[material], tables.material_disposal[material]
        required = tables.requirements[material].copy()
        if tables.perishable[material]:
            uses, life = program.add_constraints(required), tables.material_shelf_life[material]
            for lot in tables.material_lots[material]:
                self._add_lot(lot, uses, *rates)
            lots = [Lot(period, period + life, 0) for period in range(tables.periods)]
            balances = np.array([self._add_lot(lot, uses, *rates) for lot in lots])
            program.set_coefficients(balances, arrivals, -1)
            return uses, balances
        for lot in tables.material_lots[material]:
            required[lot.first] -= lot.quantity
        uses = program.add_constraints(required)
        stock = program.add_variables(np.full(tables.periods, rates[0]))
        program.set_coefficients(uses, arrivals)
        program.set_coefficients(uses, stock, -1)
        program.set_coefficients(uses[1:], stock[:-1])
        return uses, uses

    def _add_lot(self, lot: Lot, rows: np.ndarray, holding: float, disposal: float) -> np.ndarray:
        program, usable = self._program, rows[lot.first : lot.last + 1]
        unused = self._unused_cost(np.array(lot.first), np.array(lot.last), holding, disposal)
        flows = program.add_variables(np.append(holding * np.arange(len(usable)), unused))
        balance = program.add_constraints(lot.quantity)
        program.set_coefficients(balance, flows)
        program.set_coefficients(usable, flows[:-1])
        return balance

    def _unused_cost(
        self, first: np.ndarray, last: np.ndarray, holding: float, disposal: float
    ) -> np.ndarray:
        """The holding and disposal cost of a unit that is never used."""
        periods = self.tables.periods
        return holding * (np.minimum(last, periods) - first) + disposal * (last < periods)
