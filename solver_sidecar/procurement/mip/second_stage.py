"""One scenario's recourse as a Pyomo block, in Tomazella's facility-location or inventory-age form.

The numbers are those of "Formulation" in docs/models/procurement.md.
"""

from collections import defaultdict
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo

from solver_sidecar.procurement.tables import Lot, Tables

Form = Literal["inventory_age", "facility_location"]
Lots = dict[tuple[int, int], Lot]
"""By product or material, and lot number. A planned lot's number is its period, and its quantity
a variable. Given lots, of stock or confirmed receipts, have negative numbers."""


class SecondStage:
    def __init__(self, block: Any, tables: Tables, demand: np.ndarray, setup: pyo.Var) -> None:
        self._block, self._tables, self._demand, self._setup = block, tables, demand, setup
        self._costs: list[Any] = []

    def build(self, arrivals: dict[tuple[int, int], Any], form: Form) -> None:
        """Fill the block, and set its `cost`. Purchases arrive by material and period."""
        block, tables = self._block, self._tables
        self._add_variables(made={key: tables.unit_cost[key[0]] for key in self._setup})
        block.setup_link = self._setup_link()
        block.capacity = self._capacity()
        lots = _lots(tables.product_lots, block.made, tables.shelf_life)
        if form == "facility_location":
            self._add_facility_location(lots)
        else:
            self._add_inventory_age(lots)
        self._add_materials(_lots(tables.material_lots, arrivals, tables.material_shelf_life))
        block.cost = pyo.Expression(expr=pyo.quicksum(self._costs))

    def _add_variables(self, **unit_costs: dict[Any, float]) -> None:
        """Add an indexed variable under each name, with its terms of the objective (1)."""
        for name, costs in unit_costs.items():
            variables = pyo.Var(list(costs), domain=pyo.NonNegativeReals)
            self._block.add_component(name, variables)
            self._costs += [float(cost) * variables[key] for key, cost in costs.items() if cost]

    def _setup_link(self) -> pyo.Constraint:
        """(6) made ≤ the largest useful quantity × setup."""
        made, upper = self._block.made, max_production(self._tables, self._demand)
        return family({key: made[key] <= upper[key] * self._setup[key] for key in made})

    def _capacity(self) -> pyo.Constraint:
        """(7) Production time + setup time ≤ capacity."""
        tables, time = self._tables, defaultdict[Any, Any](int)
        for (product, period), made in self._block.made.items():
            unit_time, setup_time = tables.unit_time[:, product], tables.setup_time[:, product]
            for line in np.flatnonzero(unit_time + setup_time).tolist():
                setup = self._setup[product, period]
                time[line, period] += unit_time[line] * made + setup_time[line] * setup
        return family({key: time[key] <= tables.capacity[key] for key in time})

    def _add_facility_location(self, lots: Lots) -> None:
        """`sold` assigns a lot to the period in which demand is due, with holding or backlog."""
        block, tables, periods = self._block, self._tables, self._tables.periods
        sold, unsold, unmet = {}, {}, {}
        for (product, number), lot in lots.items():
            holding, backlog = tables.holding[product], tables.backlog[product]
            for due in np.flatnonzero(self._demand[product, : lot.last + 1]).tolist():
                if (wait := due - lot.first) >= 0 or not tables.lost[product]:
                    sold[product, number, due] = holding * wait if wait > 0 else -backlog * wait
            if number < 0 or tables.may_discard:
                disposal = tables.disposal[product] * (lot.last < periods)
                unsold[product, number] = holding * (min(lot.last, periods) - lot.first) + disposal
        for product, due in np.argwhere(self._demand).tolist():
            late = 1 if tables.lost[product] else periods - due
            unmet[product, due] = tables.backlog[product] * late
        self._add_variables(sold=sold, unsold=unsold, unmet=unmet)
        block.lot_assignment = self._lot_assignment(lots)
        block.demand_assignment = self._demand_assignment()
        block.assignment_link = self._assignment_link()

    def _lot_assignment(self, lots: Lots) -> pyo.Constraint:
        """(8) Sold + unsold = the lot's quantity."""
        total = defaultdict[Any, Any](int)
        for key, variable in [*self._block.sold.items(), *self._block.unsold.items()]:
            total[key[:2]] += variable
        return family({key: total[key] == lot.quantity for key, lot in lots.items()})

    def _demand_assignment(self) -> pyo.Constraint:
        """(9) Sold + unmet = demand."""
        sold, unmet = _over_lots(self._block.sold), self._block.unmet
        return family({key: sold[key] + unmet[key] == self._demand[key] for key in unmet})

    def _assignment_link(self) -> pyo.Constraint:
        """(10) Sold from a planned lot ≤ demand × its setup."""
        rows = {
            (product, lot, due): sold <= self._demand[product, due] * self._setup[product, lot]
            for (product, lot, due), sold in self._block.sold.items()
            if lot >= 0
        }
        return family(rows)

    def _add_inventory_age(self, lots: Lots) -> None:
        """`stock` follows each lot from period to period. In its last, that is what expires."""
        block, tables = self._block, self._tables
        stock = self._stock_costs(lots, tables.holding, tables.disposal)
        unmet = {key: tables.backlog[key[0]] for key in np.ndindex(self._demand.shape)}
        self._add_variables(stock=stock, sold=dict.fromkeys(stock, 0), unmet=unmet)
        block.lot_balance = _lot_balance(lots, block.sold, block.stock)
        block.demand_balance = self._demand_balance()
        block.no_disposal = self._no_disposal(lots)

    def _stock_costs(self, lots: Lots, holding: np.ndarray, disposal: np.ndarray) -> dict:
        return {
            (item, number, period): holding[item] if period < lot.last else disposal[item]
            for (item, number), lot in lots.items()
            for period in range(self._tables.periods)[lot.first : lot.last + 1]
        }

    def _demand_balance(self) -> pyo.Constraint:
        """(12) Sold + unmet = demand + the backlog of the period before."""
        sold, unmet, rows = _over_lots(self._block.sold), self._block.unmet, {}
        for key in unmet:
            product, period = key
            backlog = unmet[product, period - 1] if period and not self._tables.lost[product] else 0
            rows[key] = sold[key] + unmet[key] == self._demand[key] + backlog
        return family(rows)

    def _no_disposal(self, lots: Lots) -> pyo.Constraint:
        """(13) Under limited recourse, a planned lot ends with no stock."""
        stock, end = self._block.stock, self._tables.periods - 1
        planned = [key for key in lots if key[1] >= 0 and not self._tables.may_discard]
        return family({key: stock[*key, min(lots[key].last, end)] == 0 for key in planned})

    def _add_materials(self, lots: Lots) -> None:
        """Only a perishable material is followed lot by lot."""
        block, tables = self._block, self._tables
        perishable = {key: lot for key, lot in lots.items() if tables.perishable[key[0]]}
        by_lot = self._stock_costs(perishable, tables.material_holding, tables.material_disposal)
        keys = np.ndindex(tables.requirements.shape)
        durable = {
            key: tables.material_holding[key[0]] for key in keys if not tables.perishable[key[0]]
        }
        issued = dict.fromkeys(by_lot, 0.0)
        self._add_variables(perishable_stock=by_lot, issued=issued, durable_stock=durable)
        block.material_lot_balance = _lot_balance(perishable, block.issued, block.perishable_stock)
        block.perishable_balance = self._perishable_balance()
        block.durable_balance = self._durable_balance(lots)

    def _perishable_balance(self) -> pyo.Constraint:
        """(14) Issued from the lots = requirements + use in production."""
        tables, issued = self._tables, _over_lots(self._block.issued)
        keys = [key for key in np.ndindex(tables.requirements.shape) if tables.perishable[key[0]]]
        return family({key: issued[key] == self._need(*key) for key in keys})

    def _durable_balance(self, lots: Lots) -> pyo.Constraint:
        """(15) Stock before + receipts − stock after = requirements + use in production."""
        stock, inflow = self._block.durable_stock, defaultdict[Any, Any](int)
        for (material, _), lot in lots.items():
            inflow[material, lot.first] += lot.quantity
        for material, period in stock:
            inflow[material, period + 1] += stock[material, period]
        return family({key: inflow[key] - stock[key] == self._need(*key) for key in stock})

    def _need(self, material: int, period: int) -> Any:
        uses, made = self._tables.uses[material], self._block.made
        products = [each for each in np.flatnonzero(uses).tolist() if (each, period) in made]
        used = sum(uses[product] * made[product, period] for product in products)
        return used + self._tables.requirements[material, period]


def _lot_balance(lots: Lots, taken: pyo.Var, stock: pyo.Var) -> pyo.Constraint:
    """(11) Taken + stock after = stock before, for a lot of a product or of a material."""
    rows = {}
    for key in stock:
        lot, period = lots[key[:2]], key[2]
        before = stock[*key[:2], period - 1] if period > lot.first else lot.quantity
        rows[key] = taken[key] + stock[key] == before
    return family(rows)


def _lots(given: list[list[Lot]], planned: Any, shelf_life: np.ndarray) -> Lots:
    lots = {(item, -n): lot for item, each in enumerate(given) for n, lot in enumerate(each, 1)}
    for (item, period), quantity in planned.items():
        lots[item, period] = Lot(period, period + int(shelf_life[item]), quantity)
    return lots


def _over_lots(variables: pyo.Var) -> dict[Any, Any]:
    """Sums by product or material, and period."""
    totals = defaultdict[Any, Any](int)
    for (item, _, period), variable in variables.items():
        totals[item, period] += variable
    return totals


def family(rows: dict[Any, Any]) -> pyo.Constraint:
    """An indexed constraint. A row without variables is a truth value, and is left out."""
    rows = {key: row for key, row in rows.items() if not isinstance(row, bool | np.bool_)}
    return pyo.Constraint(list(rows), rule=lambda _, *key: rows[key])


def max_production(tables: Tables, demand: np.ndarray) -> np.ndarray:
    """By product and period: no more than the line allows, or than demand can take."""
    upper = np.repeat(demand.sum(axis=1)[:, None], tables.periods, axis=1)
    for product, period in np.argwhere(tables.makeable) if not tables.may_discard else ():
        first, last = period if tables.lost[product] else 0, period + tables.shelf_life[product]
        upper[product, period] = demand[product, first : last + 1].sum()
    for line, product in np.argwhere(tables.unit_time):
        free = tables.capacity[line] - tables.setup_time[line, product]
        upper[product] = np.minimum(upper[product], free / tables.unit_time[line, product])
    return upper * tables.makeable
