"""The deterministic lot-sizing MIP of Pauls-Worm and others, in which demand equals its mean.

In: a timetable and safety stocks. Out: a Pyomo model and its cost. The numbers in brackets are
those of docs/models/replenishment.md. An order is indexed by the period in which it arrives, and
stock by its last usable period.
"""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from solver_sidecar.replenishment.mip.safety import OPENING, SafetyStocks
from solver_sidecar.replenishment.ordering import Ordering
from solver_sidecar.replenishment.timetable import Timetable


class Formulation:
    def __init__(self, timetable: Timetable, safety: SafetyStocks, *, oldest_first: bool) -> None:
        self.timetable, self.product = timetable, timetable.product
        self.periods = range(1, timetable.end)
        self.supply: dict[tuple[int, int], float] = defaultdict(float)
        for period, lots in timetable.lots.items():
            for lot in lots:
                self.supply[period, lot.expires] += lot.quantity
        self.safety = {pair: safety.after(*pair) for pair in self._possible_last_orders()}
        self.last_orders = _grouped([(period, arrives) for arrives, period in self.safety])
        self.stock_index = self._stock_index()
        self.expiries = _grouped(self.stock_index)
        self.max_order = {arrives: self._max_order(arrives) for arrives in timetable.arrivals}
        self.model = pyo.ConcreteModel()
        self._variables()
        self._order_sizes()
        self._stock_balance()
        self._demand_balance()
        self._last_order()
        self._safety_stock()
        self._fifo([t for t in self.periods if oldest_first or t not in timetable.reachable])
        self.cost = self._cost()

    def _possible_last_orders(self) -> list[tuple[int, int]]:
        """An order can stay the last one for as long as no period is sure to go short."""
        timetable, pairs = self.timetable, []
        supplied_until = max((expires for _, expires in self.supply), default=0)
        for arrives in (OPENING, *timetable.arrivals):
            stocked_until = max(supplied_until, timetable.expiry(arrives) if arrives else 0)
            for period in range(max(1, arrives), timetable.end):
                has_demand = period in timetable.reachable and self.product.demand.mean[period - 1]
                if has_demand and period > stocked_until:
                    break
                pairs.append((arrives, period))
        return pairs

    def _stock_index(self) -> list[tuple[int, int]]:
        """The periods in which there may be stock of each expiry."""
        lots = [*self.supply, *((a, self.timetable.expiry(a)) for a in self.timetable.arrivals)]
        end = self.timetable.end
        return sorted({(t, e) for first, e in lots for t in range(first, min(e + 1, end))})

    def _max_demand(self, period: int) -> float:
        """The period's demand, and the largest backlog that can come into it."""
        first = period
        if self.product.shortage == "backlog":
            while first > 1 and first - 1 not in self.timetable.reachable:
                first -= 1
        return sum(self.product.demand.mean[first - 1 : period])

    def _max_order(self, arrives: int) -> float:
        usable = range(arrives, min(self.timetable.expiry(arrives) + 1, self.timetable.end))
        safety = max(self.safety[last, day] for day in usable for last in self.last_orders[day])
        useful = sum(map(self._max_demand, usable)) + safety
        return max(useful + (self.product.pack_size or 0), Ordering(self.product).min_order)

    def _variables(self) -> None:
        model, arrivals = self.model, self.timetable.arrivals
        model.setup = pyo.Var(arrivals, domain=pyo.Binary)
        model.quantity = pyo.Var(arrivals, domain=pyo.NonNegativeReals)
        model.packs = pyo.Var(arrivals, domain=pyo.NonNegativeIntegers)
        model.is_last = pyo.Var(list(self.safety), bounds=(0, 1))
        model.issued = pyo.Var(self.stock_index, domain=pyo.NonNegativeReals)
        model.stock = pyo.Var(self.stock_index, domain=pyo.NonNegativeReals)
        model.used_up = pyo.Var(self.stock_index, domain=pyo.Binary)
        # Only a period that no order can reach may go short.
        limits = {t: self._max_demand(t) for t in self.periods if t not in self.timetable.reachable}
        model.short = pyo.Var(self.periods, bounds=lambda _, t: (0, limits.get(t, 0)))

    def _add(self, name: str, rows: dict[Any, Any]) -> None:
        """Add a named family of constraints, by index."""
        self.model.add_component(name, pyo.Constraint(list(rows), rule=rows))

    def _order_sizes(self) -> None:
        """(1) quantity ≤ M × setup; (2) quantity ≥ minimum × setup; (3) whole packs."""
        quantity, setup, packs = self.model.quantity, self.model.setup, self.model.packs
        self._add("max_order", {a: quantity[a] <= self.max_order[a] * setup[a] for a in setup})
        if minimum := self.product.min_quantity:
            self._add("min_order", {a: quantity[a] >= minimum * setup[a] for a in setup})
        if pack := self.product.pack_size:
            self._add("whole_packs", {a: quantity[a] == pack * packs[a] for a in setup})

    def _stock_balance(self) -> None:
        """(4) stock + issued = stock carried in + supply + the order that arrives."""
        model, rows = self.model, {}
        for period, expires in self.stock_index:
            inflow = self.supply.get((period, expires), 0)
            if (period - 1, expires) in model.stock:
                inflow += model.stock[period - 1, expires]
            if period in model.quantity and expires == self.timetable.expiry(period):
                inflow += model.quantity[period]
            outflow = model.stock[period, expires] + model.issued[period, expires]
            rows[period, expires] = outflow == inflow
        self._add("stock_balance", rows)

    def _demand_balance(self) -> None:
        """(5) issued + short = demand + backlog."""
        model, rows = self.model, {}
        for period in self.periods:
            demand = self.product.demand.mean[period - 1]
            if period > 1 and self.product.shortage == "backlog":
                demand += model.short[period - 1]
            issued = sum(model.issued[period, expires] for expires in self.expiries[period])
            rows[period] = issued + model.short[period] == demand
        self._add("demand_balance", rows)

    def _last_order(self) -> None:
        """(6) last = setup on arrival; (7) last ≤ last a period ago; (8) Σ last = 1."""
        last, setup = self.model.is_last, self.model.setup
        self._add("last_on_arrival", {a: last[a, a] == setup[a] for a in setup})
        later = [(a, t) for a, t in self.safety if t > max(a, 1)]
        self._add("last_before", {(a, t): last[a, t] <= last[a, t - 1] for a, t in later})
        totals = {t: sum(last[a, t] for a in self.last_orders[t]) for t in self.periods}
        self._add("one_last_order", {t: total == 1 for t, total in totals.items()})

    def _safety_stock(self) -> None:
        """(9) stock ≥ the safety stock for the periods since the last order was placed."""
        model, rows = self.model, {}
        for period in self.periods:
            pairs = [(arrives, period) for arrives in self.last_orders[period]]
            if any(self.safety[pair] for pair in pairs):
                stock = sum(model.stock[period, expires] for expires in self.expiries[period])
                rows[period] = stock >= sum(self.safety[p] * model.is_last[p] for p in pairs)
        self._add("safety_stock", rows)

    def _fifo(self, periods: list[int]) -> None:
        """(10) fresher issues + short ≤ M × used_up; (11) stock ≤ M × (1 − used_up)."""
        model, order, empty = self.model, {}, {}
        max_stock: dict[int, float] = defaultdict(float)
        for (_, expires), quantity in self.supply.items():
            max_stock[expires] += quantity
        for arrives, quantity in self.max_order.items():
            max_stock[self.timetable.expiry(arrives)] += quantity
        for period in periods:
            for position, expires in enumerate(self.expiries[period]):
                key, fresher = (period, expires), self.expiries[period][position + 1 :]
                if fresher or period not in self.timetable.reachable:
                    rest = sum(model.issued[period, day] for day in fresher) + model.short[period]
                    order[key] = rest <= self._max_demand(period) * model.used_up[key]
                    empty[key] = model.stock[key] <= max_stock[expires] * (1 - model.used_up[key])
        self._add("oldest_first", order)
        self._add("used_up_is_empty", empty)

    def _cost(self) -> pyo.Expression:
        """The objective: setups, purchases, holding and waste."""
        model, product = self.model, self.product
        ordering = sum(
            product.setup_cost * model.setup[day] + product.unit_cost * model.quantity[day]
            for day in self.timetable.arrivals
        )
        return ordering + sum(
            (product.waste_cost if expires == period else product.holding_cost) * stock
            for (period, expires), stock in model.stock.items()
        )


def _grouped(pairs: list[tuple[int, int]]) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for key, member in pairs:
        groups[key].append(member)
    return groups
