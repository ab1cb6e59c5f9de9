"""The rows that sell one product's lots in one scenario. Columns count in `goods.unit`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from math import inf
from typing import NamedTuple

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods
from solver_sidecar.production.lots import Lot
from solver_sidecar.production.schema import Product, ProductionRequest, Sale
from solver_sidecar.solving.lp import LinearProgram, Terms

WATCHED_PERIODS = 3
"""For how long after its arrival a relaxed model lets a lot hide older ones."""


class Picking(Enum):
    EXACT = auto()
    RELAXED = auto()
    """Admits every plan that obeys the rule, and so gives a bound."""
    IGNORED = auto()


Depths = Mapping[int, int]
"""As `goods.depths` gives them. With those fixed, the rule is linear."""


class Output(NamedTuple):
    """The columns of a period's runs, and the most that they can make."""

    makes: list[int]
    setups: list[int]
    most: float


class _Take(NamedTuple):
    """A column: what leaves a lot so many periods after its arrival."""

    column: int
    step: int
    firm: int | None
    most: float


@dataclass
class _Shelved:
    lot: Lot
    output: Output
    takes: list[_Take] = field(default_factory=list)
    counted: Terms = field(default_factory=list)
    alive: list[int] = field(default_factory=list)
    """By step, a column that is 1 if some of the lot is left after that period's sales."""

    def drawn(self, takes: Iterable[_Take], share: float = 1) -> Terms:
        """Σ take ÷ survival − share × output."""
        terms = [(take.column, 1 / self.lot.survival[take.step]) for take in takes]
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
        picking: Picking | Depths,
        weight: float = 1,
    ) -> None:
        self._program, self._product, self._scenario = program, product, scenario
        self._unit = goods.unit(request, product)
        self._worth = weight * self._unit
        self._demand = [d / self._unit for d in goods.demand(request, product, scenario)]
        self._picking = picking if request.picking == "freshest_first" else Picking.IGNORED
        self._due = defaultdict(list)
        for position, firm in enumerate(product.firm_demand):
            self._due[firm.period].append(position)
            program.offset -= weight * (product.shortage_cost or 0) * firm.quantity
        none = Output([], [], 0)
        self.shelf = [_Shelved(lot, outputs[lot.period] if lot.made else none) for lot in lots]
        self._sells: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """By period, each column for shoppers with the age that it sells."""
        self._deliveries: dict[int, Terms] = defaultdict(list)
        for shelved in self.shelf:
            self._take_from(shelved)
            self._sell_only_while_there(shelved)
        self._stay_within_demand()
        for shelved in self.shelf:
            self._hide_older_lots(shelved)

    @property
    def firm_served(self) -> Terms:
        """Deliveries that come before profit, weighted."""
        columns = [column for terms in self._deliveries.values() for column, _ in terms]
        return [(column, self._worth) for column in columns if self._product.shortage_cost is None]

    def solution(self, values: list[float]) -> list[Sale]:
        return [
            Sale(
                *(self._product.id, self._scenario, shelved.lot.period + step),
                *(shelved.lot.age + step, self._unit * values[column], firm),
            )
            for shelved in self.shelf
            for column, step, firm, _ in shelved.takes
            if values[column] > 0
        ]

    def _take_from(self, shelved: _Shelved) -> None:
        """What is taken from a lot ≤ what came in, in all and of each subtype."""
        program, product, lot, gone = self._program, self._product, shelved.lot, False
        program.offset -= self._worth * lot.keeping[0] * lot.given.quantity / self._unit
        for make in shelved.output.makes:
            program.objective[make] -= self._worth * lot.keeping[0]
        for step in range(len(lot.appeal)):
            period, age = lot.period + step, lot.age + step
            depth = inf if isinstance(self._picking, Picking) else self._picking.get(period, -1)
            self._add_takes(shelved, step, to_shoppers=age <= depth)
            if gone := age < depth < inf:
                break
        if lot.end_worth and not gone:
            room = goods.end_room(product) / self._unit
            shelved.counted = [(program.add_variable(room, self._worth * lot.end_worth), 1)]
        given = lot.given.quantity / self._unit
        counted = [(column, 1 / lot.survival[-1]) for column, _ in shelved.counted]
        program.add_constraint(
            shelved.drawn(shelved.takes) + counted, given, given if gone else -inf
        )
        orders = product.firm_demand
        for name, share in goods.shares(product).items():
            named = [
                t for t in shelved.takes if t.firm is not None and orders[t.firm].subtype == name
            ]
            if named:
                program.add_constraint(
                    shelved.drawn(named, share), lot.given.graded[name] / self._unit
                )

    def _add_takes(self, shelved: _Shelved, step: int, *, to_shoppers: bool) -> None:
        product, lot = self._product, shelved.lot
        period, age = lot.period + step, lot.age + step
        gain = self._worth * (product.price + lot.keeping[step])
        if to_shoppers and (cap := self._demand[period - 1] * lot.appeal[step]):
            column = self._program.add_variable(cap, gain)
            shelved.takes.append(_Take(column, step, None, cap))
            self._sells[period].append((column, age))
        for position in self._due.get(period, ()):
            firm = product.firm_demand[position]
            if firm.max_age is None or age <= firm.max_age:
                most = firm.quantity / self._unit
                column = self._program.add_variable(
                    most, gain + self._worth * (product.shortage_cost or 0)
                )
                shelved.takes.append(_Take(column, step, position, most))
                self._deliveries[position].append((column, 1))

    def _sell_only_while_there(self, shelved: _Shelved) -> None:
        """take ≤ its limit × (alive a period earlier, or at first the setups); alive only falls."""
        program, lot = self._program, shelved.lot
        exact = self._picking is Picking.EXACT
        watched = len(lot.appeal) if exact else WATCHED_PERIODS * (self._picking is Picking.RELAXED)
        shelved.alive = [program.add_variable(1, integer=exact) for _ in lot.appeal[:watched]]
        there = [[] if lot.given.quantity else [(setup, -1.0) for setup in shelved.output.setups]]
        for alive in shelved.alive:
            if there[-1]:
                program.add_constraint([(alive, 1), *there[-1]], 0)
            there.append([(alive, -1.0)])
        for take in shelved.takes:
            if present := there[min(take.step, len(there) - 1)]:
                program.add_constraint(
                    [(take.column, 1), *((column, -take.most) for column, _ in present)], 0
                )

    def _stay_within_demand(self) -> None:
        """Σ sales ≤ demand, at each age too; Σ deliveries ≤ the order; Σ end stock ≤ up_to."""
        program, product = self._program, self._product
        for period, sells in self._sells.items():
            by_age = defaultdict(list)
            for column, age in sells:
                by_age[age].append((column, 1.0))
            for age, terms in by_age.items():
                if len(terms) > 1:
                    program.add_constraint(
                        terms, self._demand[period - 1] * goods.appeal(product, age)
                    )
            if len(by_age) > 1:
                program.add_constraint(
                    [(column, 1) for column, _ in sells], self._demand[period - 1]
                )
        for position, terms in self._deliveries.items():
            program.add_constraint(terms, product.firm_demand[position].quantity / self._unit)
        counted = [term for shelved in self.shelf for term in shelved.counted]
        program.add_constraint(counted, goods.end_room(product) / self._unit)

    def _hide_older_lots(self, shelved: _Shelved) -> None:
        """What is left ≤ most × alive, and Σ older sales ≤ demand × (1 − alive).

        With this age's own sales, that sum is at most the age's cap while alive. Whole numbers
        obey this anyway; it makes the relaxation far tighter.
        """
        program, lot = self._program, shelved.lot
        given = lot.given.quantity / self._unit
        for step, alive in enumerate(shelved.alive):
            period, age = lot.period + step, lot.age + step
            demand, sells = self._demand[period - 1], self._sells.get(period, ())
            older = [(column, 1.0) for column, other in sells if other > age]
            if not older:
                continue
            drawn = shelved.drawn(take for take in shelved.takes if take.step <= step)
            program.add_constraint([*drawn, (alive, given + shelved.output.most)], inf, given)
            program.add_constraint([*older, (alive, demand)], demand)
            if (put_off := demand * (1 - lot.appeal[step])) > ZERO_TOLERANCE:
                own = [(column, 1.0) for column, other in sells if other == age]
                program.add_constraint([*older, *own, (alive, put_off)], demand)
