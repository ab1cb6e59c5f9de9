"""The sales part of the facility-location model: one product's lots in one scenario.

Variables count in `goods.unit`. `_add_outflows` applies the price.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from math import inf
from typing import NamedTuple

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods
from solver_sidecar.production.lots import Lot
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import Product, ProductionRequest, Sale
from solver_sidecar.solving.lp import LinearProgram, Terms


class Picking(Enum):
    EXACT = auto()
    RELAXED = auto()  # Admits every plan that obeys the rule, and so gives a bound.
    IGNORED = auto()


OldestAges = Mapping[int, int]  # By period. With these fixed, the picking rule is linear.


class Output(NamedTuple):
    """The columns of a period's runs, and the most that they can make."""

    makes: list[int]
    setups: list[int]
    upper: float


class _Outflow(NamedTuple):
    """A column: what leaves a lot so many periods after its arrival."""

    column: int
    step: int
    firm: int | None
    upper: float


@dataclass
class _LotVariables:
    lot: Lot
    output: Output
    outflows: list[_Outflow] = field(default_factory=list)
    counted: Terms = field(default_factory=list)
    in_stock: list[int] = field(default_factory=list)  # By step: 1 if some is left after sales.

    def drawn(self, outflows: Iterable[_Outflow], share: float = 1) -> Terms:
        """Σ outflow ÷ survival − share × output."""
        terms = [(outflow.column, 1 / self.lot.survival[outflow.step]) for outflow in outflows]
        return terms + [(make, -share) for make in self.output.makes if share]


class LotSales:
    def __init__(
        self,
        program: LinearProgram,
        request: ProductionRequest,
        product: Product,
        scenario: int,
        lots: list[Lot],
        outputs: Mapping[int, Output],
        picking: Picking | OldestAges,
        weight: float = 1,
    ) -> None:
        self._program, self._product, self._scenario = program, product, scenario
        self._unit = goods.unit(request, product)
        self._scale = weight * self._unit
        self._demand = [d / self._unit for d in goods.demand(request, product, scenario)]
        self._picking = picking if request.picking == "freshest_first" else Picking.IGNORED
        self._due = defaultdict(list)
        for position, firm in enumerate(product.firm_demand):
            self._due[firm.period].append(position)
            program.offset -= weight * (product.shortage_cost or 0) * firm.quantity
        none = Output([], [], 0)
        self.lots = [_LotVariables(lot, outputs[lot.period] if lot.made else none) for lot in lots]
        self._sells: dict[int, list[tuple[int, int]]] = defaultdict(list)  # By period: column, age.
        self._deliveries: dict[int, Terms] = defaultdict(list)
        for entry in self.lots:
            self._balance_lot(entry)
            self._sell_only_while_in_stock(entry)
        self._stay_within_demand()
        for entry in self.lots:
            self._sell_freshest_first(entry)

    @property
    def firm_served(self) -> Terms:
        """Deliveries of priority demand, weighted by the scenario's probability."""
        columns = [column for terms in self._deliveries.values() for column, _ in terms]
        return [(column, self._scale) for column in columns if self._product.shortage_cost is None]

    def deliver_all_priority_demand(self) -> None:
        if self._product.shortage_cost is None:
            for position, terms in self._deliveries.items():
                quantity = self._product.firm_demand[position].quantity
                self._program.add_constraint(terms, inf, quantity / self._unit)

    def solution(self, values: list[float]) -> list[Sale]:
        sales, product_id = [], self._product.id
        for entry in self.lots:
            for column, step, firm, _ in entry.outflows:
                if (quantity := self._unit * values[column]) > 0:
                    period, age = entry.lot.period + step, entry.lot.age + step
                    sales.append(Sale(product_id, self._scenario, period, age, quantity, firm))
        return sales

    def _balance_lot(self, entry: _LotVariables) -> None:
        """What leaves a lot ≤ what came in: (7) in all, and (11) of each subtype."""
        program, product, lot, sold_out = self._program, self._product, entry.lot, False
        program.offset -= self._scale * lot.carrying_cost[0] * lot.scheduled.quantity / self._unit
        for make in entry.output.makes:
            program.objective[make] -= self._scale * lot.carrying_cost[0]
        for step in range(len(lot.acceptance)):
            period, age = lot.period + step, lot.age + step
            oldest = inf if isinstance(self._picking, Picking) else self._picking.get(period, -1)
            self._add_outflows(entry, step, to_shoppers=age <= oldest)
            if sold_out := age < oldest < inf:
                break
        if lot.end_value and not sold_out:
            limit = goods.end_stock_limit(product) / self._unit
            entry.counted = [(program.add_variable(limit, self._scale * lot.end_value), 1)]
        scheduled = lot.scheduled.quantity / self._unit
        counted = [(column, 1 / lot.survival[-1]) for column, _ in entry.counted]
        lower = scheduled if sold_out else -inf
        program.add_constraint(entry.drawn(entry.outflows) + counted, scheduled, lower)
        orders = product.firm_demand
        for name, share in goods.shares(product).items():
            named = [
                t for t in entry.outflows if t.firm is not None and orders[t.firm].subtype == name
            ]
            if named:
                upper = lot.scheduled.by_subtype[name] / self._unit
                program.add_constraint(entry.drawn(named, share), upper)

    def _add_outflows(self, entry: _LotVariables, step: int, *, to_shoppers: bool) -> None:
        product, lot = self._product, entry.lot
        period, age = lot.period + step, lot.age + step
        unit_margin = self._scale * (product.price + lot.carrying_cost[step])
        if to_shoppers and (cap := self._demand[period - 1] * lot.acceptance[step]):
            column = self._program.add_variable(cap, unit_margin)
            entry.outflows.append(_Outflow(column, step, None, cap))
            self._sells[period].append((column, age))
        for position in self._due.get(period, ()):
            firm = product.firm_demand[position]
            if firm.max_age is None or age <= firm.max_age:
                upper = firm.quantity / self._unit
                shortage_saved = self._scale * (product.shortage_cost or 0)
                column = self._program.add_variable(upper, unit_margin + shortage_saved)
                entry.outflows.append(_Outflow(column, step, position, upper))
                self._deliveries[position].append((column, 1))

    def _sell_only_while_in_stock(self, entry: _LotVariables) -> None:
        """(9) outflow ≤ its limit × (in_stock a period earlier, or at first the setups)."""
        program, lot = self._program, entry.lot
        exact = self._picking is Picking.EXACT
        relaxed = self._picking is Picking.RELAXED
        tracked = len(lot.acceptance) if exact else PARAMS.relaxed_picking_periods * relaxed
        steps = lot.acceptance[:tracked]
        entry.in_stock = [program.add_variable(1, integer=exact) for _ in steps]
        setups = [] if lot.scheduled.quantity else entry.output.setups
        available = [[(setup, -1.0) for setup in setups]]
        for in_stock in entry.in_stock:
            if available[-1]:
                program.add_constraint([(in_stock, 1), *available[-1]], 0)
            available.append([(in_stock, -1.0)])
        for outflow in entry.outflows:
            if present := available[min(outflow.step, len(available) - 1)]:
                limit = [(column, -outflow.upper) for column, _ in present]
                program.add_constraint([(outflow.column, 1), *limit], 0)

    def _stay_within_demand(self) -> None:
        """(8) Sales ≤ demand, at each age too, and deliveries ≤ the order. (12) End stock."""
        program, product = self._program, self._product
        for period, sells in self._sells.items():
            demand, by_age = self._demand[period - 1], defaultdict(list)
            for column, age in sells:
                by_age[age].append((column, 1.0))
            for age, terms in by_age.items():
                if len(terms) > 1:
                    program.add_constraint(terms, demand * goods.acceptance(product, age))
            if len(by_age) > 1:
                program.add_constraint([(column, 1) for column, _ in sells], demand)
        for position, terms in self._deliveries.items():
            program.add_constraint(terms, product.firm_demand[position].quantity / self._unit)
        counted = [term for entry in self.lots for term in entry.counted]
        program.add_constraint(counted, goods.end_stock_limit(product) / self._unit)

    def _sell_freshest_first(self, entry: _LotVariables) -> None:
        """(10) What is left ≤ upper × in_stock, and Σ older sales ≤ demand × (1 − in_stock).

        A valid inequality tightens the relaxation: while the lot is in stock, the sales of this age
        and older are at most this age's cap.
        """
        program, lot = self._program, entry.lot
        scheduled = lot.scheduled.quantity / self._unit
        for step, in_stock in enumerate(entry.in_stock):
            period, age = lot.period + step, lot.age + step
            demand, sells = self._demand[period - 1], self._sells.get(period, ())
            older = [(column, 1.0) for column, other in sells if other > age]
            if not older:
                continue
            drawn = entry.drawn(outflow for outflow in entry.outflows if outflow.step <= step)
            upper = scheduled + entry.output.upper
            program.add_constraint([*drawn, (in_stock, upper)], inf, scheduled)
            program.add_constraint([*older, (in_stock, demand)], demand)
            if (refused := demand * (1 - lot.acceptance[step])) > ZERO_TOLERANCE:
                own = [(column, 1.0) for column, other in sells if other == age]
                program.add_constraint([*older, *own, (in_stock, refused)], demand)
