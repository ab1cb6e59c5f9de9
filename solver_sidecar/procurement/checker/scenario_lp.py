"""The checker's own recourse problem: an LP that follows each lot until it is used or expires."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike

from solver_sidecar.errors import CheckFailed
from solver_sidecar.procurement.checker import rules
from solver_sidecar.procurement.schema import Commitments, Material, ProcurementRequest, Product
from solver_sidecar.procurement.units import Units
from solver_sidecar.solving.lp import LinearProgram
from solver_sidecar.solving.lp_batch import Batch

ROWS_PER_BATCH = 500
QUANTITY_TOLERANCE = 1e-9  # Of a quantity's unit.


class ScenarioProgram:
    def __init__(self, request: ProcurementRequest, plan: Commitments, scenarios: int) -> None:
        self._request, self._plan, self._units = request, plan, Units(request)
        self._program = LinearProgram()
        self._tallies: dict[Hashable, list[tuple[np.ndarray, ArrayLike]]] = defaultdict(list)
        self._production: list[tuple[int, int]] = []
        self._uses = {material.id: self._add_material(material) for material in request.materials}
        self._lines = {line: self._add_line(line) for line in request.capacities}
        shape = len(request.products), request.periods
        self._demand_rows = self._program.add_constraints(np.zeros(shape))
        for index, product in enumerate(request.products):
            self._add_product(index, product)
        self.rates = np.array(self._program.objective) * self._units.money  # Cost by column.
        rows = len(self._program.constraint_bounds)
        self.batch = min(scenarios, 1 + ROWS_PER_BATCH // (rows + 1))
        self._copies = Batch(self._program, self.batch)

    def tally(self, values: np.ndarray) -> dict[Hashable, float]:
        """By kind of cost, (`made`, product, period), (`unmet`, product), (`expired`, kind, id)."""
        totals = {
            key: float(sum(np.sum(values[columns] * rate) for columns, rate in parts))
            for key, parts in self._tallies.items()
        }
        return defaultdict(float, totals)

    def solve(self, demand: np.ndarray) -> np.ndarray:
        """The optimal values of the columns, for each of a batch of scenarios."""
        copies = self._copies
        demand = demand / np.array(list(self._units.product.values()))[:, None]
        copies.bound_rows(self._demand_rows, demand, demand)
        if self._production and self._request.recourse == "optimal":
            products, columns = np.transpose(self._production)
            copies.bound_columns(columns, 0, demand.sum(axis=2)[:, products])
        if not copies.solve():
            raise CheckFailed("the purchases leave a requirement unmet that could be met")
        [values] = copies.read("col_value")
        return np.where(values > QUANTITY_TOLERANCE, values, 0)

    def _columns(self, unit: float, **rates: ArrayLike) -> np.ndarray:
        """Quantities counted in `unit`, with each kind of cost that they cause."""
        cost = sum(np.asarray(rate, float) for rate in rates.values())
        columns = self._program.add_variables(cost * unit / self._units.money)
        for kind, rate in rates.items():
            self._tallies[kind].append((columns, np.multiply(rate, unit)))
        return columns

    def _add_lot(
        self, item: Product | Material, lot: rules.Delivery, rows: np.ndarray, *, disposable: bool
    ) -> np.ndarray:
        """A lot is taken in its usable periods; only a `disposable` one may be left over."""
        program, periods = self._program, self._request.periods
        kind = "product" if isinstance(item, Product) else "material"
        unit = getattr(self._units, kind)[item.id]
        balance = program.add_constraints(lot.quantity / unit)
        usable = rows[lot.period - 1 : int(min(lot.last_period, periods))]
        taken = self._columns(unit, holding=item.holding_cost * np.arange(len(usable)))
        program.set_coefficients(balance, taken)
        program.set_coefficients(usable, taken)
        if disposable:
            expires = lot.last_period <= periods
            holding = item.holding_cost * (len(usable) - expires)
            rest = self._columns(unit, holding=holding, disposal=item.disposal_cost * expires)
            program.set_coefficients(balance, rest)
            self._tallies["expired", kind, item.id].append((rest, unit * expires))
        return balance

    def _add_material(self, material: Material) -> np.ndarray:
        request, unit = self._request, self._units.material[material.id]
        required = np.array(material.requirements or [0.0] * request.periods, float)
        required -= rules.unavoidable_shortages(request, material)
        lots = rules.deliveries(request, material, self._plan)
        if any(lot.last_period <= request.periods for lot in lots):
            uses = self._program.add_constraints(required / unit)
            for lot in lots:
                self._add_lot(material, lot, uses, disposable=True)
            return uses
        # Lots that outlast the horizon need not be told apart.
        for lot in lots:
            required[lot.period - 1] -= lot.quantity
        uses = self._program.add_constraints(required / unit)
        stock = self._columns(unit, holding=np.full(request.periods, material.holding_cost))
        self._program.set_coefficients(uses, stock, -1)
        self._program.set_coefficients(uses[1:], stock[:-1])
        return uses

    def _add_line(self, line: str | None) -> np.ndarray:
        free = np.array(self._request.capacities[line], float)
        times = {item.id: item.setup_time for item in self._request.products if item.line == line}
        for setup in self._plan.setups:
            free[setup.period - 1] -= times.get(setup.product, 0)
        return self._program.add_constraints(-np.inf, free.clip(0) / self._units.line[line])

    def _add_product(self, index: int, product: Product) -> None:
        periods, demand = self._request.periods, self._demand_rows[index]
        unit = self._units.product[product.id]
        unmet = self._columns(unit, shortage=np.full(periods, product.backlog_cost))
        self._program.set_coefficients(demand, unmet)
        if product.shortage == "backlog":
            self._program.set_coefficients(demand[1:], unmet[:-1], -1)
            unmet = unmet[-1:]
        self._tallies["unmet", product.id].append((unmet, unit))
        given = [(1, lot.age, lot.quantity) for lot in product.opening_stock]
        given += [(lot.period, lot.age, lot.quantity) for lot in product.supply]
        for period, age, quantity in given:
            if period <= periods and age < product.usable_periods:
                lot = rules.Delivery(period, period + product.usable_periods - 1 - age, quantity)
                self._add_lot(product, lot, demand, disposable=True)
        for setup in self._plan.setups:
            if setup.product == product.id:
                self._add_production(index, product, setup.period)

    def _add_production(self, index: int, product: Product, period: int) -> None:
        program, units = self._program, self._units
        unit = units.product[product.id]
        made = self._columns(unit, production=product.unit_cost)
        self._tallies["made", product.id, period].append((made, unit))
        self._production.append((index, int(made)))
        lot = rules.Delivery(period, period + product.usable_periods - 1 - product.initial_age, 0)
        disposable = self._request.recourse == "optimal"
        balance = self._add_lot(product, lot, self._demand_rows[index], disposable=disposable)
        program.set_coefficients(balance, made, -1)
        for material, rate in product.uses.items():
            use = rate * unit / units.material[material]
            program.set_coefficients(self._uses[material][period - 1], made, -use)
        if product.line in self._lines:
            time = product.unit_time * unit / units.line[product.line]
            program.set_coefficients(self._lines[product.line][period - 1], made, time)
