"""The second stage: what to make in each scenario, once setups and purchases are fixed.

A product's own output needs no ages. Sold oldest first, it all goes in time exactly when no
period ends with more in stock than the periods for which it keeps will take.
"""

from dataclasses import dataclass

import numpy as np

from solver_sidecar.errors import SolveFailed
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import Decisions, Lot, Tables
from solver_sidecar.solving.lp import LinearProgram
from solver_sidecar.solving.lp_batch import Batch

ROWS_A_SOLVE = 1500


@dataclass(frozen=True)
class Response:
    """Each array is by scenario first."""

    costs: np.ndarray
    made: np.ndarray
    """By product and period."""
    making_cost: np.ndarray
    """Of one more unit by product and period, with the time and materials that it takes."""
    time_value: np.ndarray
    """By line and period."""
    arrival_cost: np.ndarray
    """Of one more unit by tracked material and period: negative where it is short."""


class Recourse:
    """One program for each scenario of a sample, each solved from its own last basis.

    Only `tracked` materials limit production. The others must be priced into it.
    """

    def __init__(self, tables: Tables, sample: Sample, tracked: np.ndarray | None = None) -> None:
        self.tables, self.sample = tables, sample
        self.tracked = np.ones(len(tables.uses), bool) if tracked is None else tracked
        self._program = LinearProgram()
        self._write()
        self._costs = np.array(self._program.objective)
        self.rows = len(self._program.constraint_bounds)
        self._size = 1 + ROWS_A_SOLVE // (self.rows + 1)
        starts = range(0, len(sample), self._size)
        self._blocks = [Batch(self._program, min(self._size, len(sample) - at)) for at in starts]
        self.face(sample)

    def face(self, sample: Sample) -> None:
        """Take another sample of the same size."""
        tables, self.sample = self.tables, sample
        self._parts = np.split(sample.demand, range(self._size, len(sample), self._size))
        self._open: np.ndarray | None = None
        last = np.minimum(np.arange(tables.periods) + tables.keeps[:, None], tables.periods - 1)
        for block, demand in zip(self._blocks, self._parts, strict=True):
            block.bound_rows(self._demand, demand, demand)
            so_far = demand.cumsum(axis=2)
            ahead = np.take_along_axis(so_far, last[None], axis=2) - so_far
            block.bound_columns(self._stock[self._plain], 0, ahead[:, self._plain])

    def respond(self, plan: Decisions) -> Response:
        arriving = plan.bought.sum(axis=1)[self.tracked]
        for block in self._blocks:
            block.bound_columns(self._arrivals, arriving, arriving)
        return self.solve(plan.setups, plan.setups)

    def cost(self, plan: Decisions) -> float:
        return self.tables.early_cost(plan) + float(self.sample.mean(self.respond(plan).costs))

    def buy_as_needed(self, prices: np.ndarray, surcharge: np.ndarray) -> None:
        """Let each scenario buy for itself, at prices by material and period of arrival."""
        prices = prices[self.tracked]
        on_sale = np.isfinite(prices)
        self._costs[self._arrivals] = np.where(on_sale, prices, 0)
        self._costs[self._made] = self.tables.unit_cost[:, None] + surcharge
        changed = np.concatenate([self._arrivals.ravel(), self._made.ravel()])
        for block in self._blocks:
            block.set_costs(changed, self._costs[changed])
            block.bound_columns(self._arrivals, 0, np.where(on_sale, np.inf, 0))

    def solve(self, setups: np.ndarray, running: np.ndarray) -> Response:
        """Take the time for `setups`, and make goods where `running`."""
        free_time = self.tables.free_time(setups).clip(0)
        changed = np.ones_like(running) if self._open is None else running != self._open
        self._open = running.copy()
        solutions = []
        for block, demand in zip(self._blocks, self._parts, strict=True):
            most = demand.sum(axis=2, keepdims=True) * running
            block.bound_columns(self._made[changed], 0, most[:, changed])
            block.bound_rows(self._lines, -np.inf, free_time)
            if not block.solve():
                raise SolveFailed("No production could be found for a scenario.")
            solutions.append(block.read("col_value", "row_dual"))
        values, duals = (np.concatenate(part) for part in zip(*solutions, strict=True))
        time_value = -duals[:, self._lines]
        making_cost = (
            self._costs[self._made]
            + self.tables.unit_time.T @ time_value
            + self.tables.uses[self.tracked].T @ duals[:, self._uses]
        )
        arrival_cost = self._arrival_signs * duals[:, self._arrival_rows]
        return Response(
            values @ self._costs, values[:, self._made], making_cost, time_value, arrival_cost
        )

    def _write(self) -> None:
        tables, program = self.tables, self._program
        each_period = np.ones(tables.periods)
        self._made = program.add_variables(np.outer(tables.unit_cost, each_period), 0)
        self._stock = program.add_variables(np.outer(tables.holding, each_period))
        self._demand = program.add_constraints(np.zeros(self._made.shape))
        self._plain = np.array([not lots for lots in tables.product_lots], bool)
        for product in range(len(self._made)):
            self._write_product(product)
        self._lines = program.add_constraints(-np.inf, tables.capacity)
        program.set_coefficients(self._lines[:, None], self._made, tables.unit_time[:, :, None])
        materials = np.flatnonzero(self.tracked).tolist()
        self._arrivals = program.add_variables(np.zeros((len(materials), tables.periods)), 0)
        rows = [self._write_material(*pair) for pair in zip(materials, self._arrivals, strict=True)]
        self._uses, self._arrival_rows = (
            np.array(rows, int).reshape(-1, 2, tables.periods).swapaxes(0, 1)
        )
        self._arrival_signs = np.where(tables.perishes[materials], 1, -1)[:, None]
        used, users = np.nonzero(tables.uses[materials])
        program.set_coefficients(
            self._uses[used], self._made[users], -tables.uses[materials][used, users, None]
        )

    def _write_product(self, product: int) -> None:
        tables, program = self.tables, self._program
        demand, stock = self._demand[product], self._stock[product]
        unmet = program.add_variables(np.full(tables.periods, tables.backlog[product]))
        program.set_coefficients(demand, unmet)
        if not tables.lost[product]:
            program.set_coefficients(demand[1:], unmet[:-1], -1)
        output = demand if self._plain[product] else self._write_beside_lots(product)
        program.set_coefficients(output, self._made[product])
        program.set_coefficients(output, stock, -1)
        program.set_coefficients(output[1:], stock[:-1])
        if tables.may_discard:
            first = np.arange(tables.periods)
            rates = tables.holding[product], tables.disposal[product]
            discarded = program.add_variables(
                self._idle_cost(first, first + tables.keeps[product], *rates)
            )
            program.set_coefficients(output, discarded, -1)
            if tables.keeps[product] < tables.periods:
                # Older goods must not pass for a surplus that outlasts the horizon.
                late = first + tables.keeps[product] >= tables.periods
                fresh = program.add_constraints(np.zeros(late.sum()), np.inf)
                program.set_coefficients(fresh, self._made[product, late])
                program.set_coefficients(fresh, discarded[late], -1)

    def _write_beside_lots(self, product: int) -> np.ndarray:
        """With other lots to sell, own output is held to what it will itself be asked for."""
        tables, program, stock = self.tables, self._program, self._stock[product]
        for lot in tables.product_lots[product]:
            self._write_lot(
                lot, self._demand[product], tables.holding[product], tables.disposal[product]
            )
        output, sold = (
            program.add_constraints(np.zeros(tables.periods)),
            program.add_variables(np.zeros(tables.periods)),
        )
        program.set_coefficients(output, sold, -1)
        program.set_coefficients(self._demand[product], sold)
        program.upper_bounds[stock[-1]] = 0
        for period in range(tables.periods - 1 - tables.keeps[product]):
            in_time = program.add_constraints(0, np.inf)
            program.set_coefficients(in_time, sold[period + 1 : period + 1 + tables.keeps[product]])
            program.set_coefficients(in_time, stock[period], -1)
        return output

    def _write_material(self, material: int, arrivals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns the rows of its use, and those that its arrivals enter."""
        tables, program = self.tables, self._program
        rates = tables.material_holding[material], tables.material_disposal[material]
        required = tables.firm[material].copy()
        if tables.perishes[material]:
            uses, keeps = program.add_constraints(required), tables.material_keeps[material]
            for lot in tables.material_lots[material]:
                self._write_lot(lot, uses, *rates)
            lots = [Lot(period, period + keeps, 0) for period in range(tables.periods)]
            balances = np.array([self._write_lot(lot, uses, *rates) for lot in lots])
            program.set_coefficients(balances, arrivals, -1)
            return uses, balances
        for lot in tables.material_lots[material]:
            required[lot.first] -= lot.quantity
        uses, stock = (
            program.add_constraints(required),
            program.add_variables(np.full(tables.periods, rates[0])),
        )
        program.set_coefficients(uses, arrivals)
        program.set_coefficients(uses, stock, -1)
        program.set_coefficients(uses[1:], stock[:-1])
        return uses, uses

    def _write_lot(
        self, lot: Lot, outlets: np.ndarray, holding: float, disposal: float
    ) -> np.ndarray:
        program, usable = self._program, outlets[lot.first : lot.last + 1]
        idle = self._idle_cost(np.array(lot.first), np.array(lot.last), holding, disposal)
        fates = program.add_variables(np.append(holding * np.arange(len(usable)), idle))
        balance = program.add_constraints(lot.quantity)
        program.set_coefficients(balance, fates)
        program.set_coefficients(usable, fates[:-1])
        return balance

    def _idle_cost(
        self, first: np.ndarray, last: np.ndarray, holding: float, disposal: float
    ) -> np.ndarray:
        """Of a unit that is never taken."""
        periods = self.tables.periods
        return holding * (np.minimum(last, periods) - first) + disposal * (last < periods)
