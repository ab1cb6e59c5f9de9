"""Plays one product's stock forward through one scenario.

Whatever it is asked to sell, it sells only what the rules allow. So it turns a solver's answer,
rounding errors and all, into sales that hold.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import inf

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods
from solver_sidecar.production.goods import Arrival, Cell
from solver_sidecar.production.schema import Product, ProductionRequest, Run, Sale

NOISE = 1e-9


@dataclass
class Trade:
    """How a product fares in a scenario."""

    sales: list[Sale] = field(default_factory=list)
    spare: dict[Cell, float] = field(default_factory=dict)
    """How much less output a cell could have held, with no sale and no end value lost."""
    firm_served: float = 0
    """Counts only the firm demand that comes before profit."""
    margin: float = 0

    @property
    def score(self) -> tuple[float, float]:
        return self.firm_served, self.margin


def simulate(
    request: ProductionRequest,
    product: Product,
    scenario: int,
    runs: Sequence[Run],
    wishes: Iterable[Sale] | None = None,
) -> Trade:
    """Sell up to `wishes` or, without any, as much and as early as possible."""
    return _Shop(request, product, scenario, goods.arrivals(request, product, runs), wishes).trade()


def eager_is_best(request: ProductionRequest, product: Product) -> bool:
    """Whether selling as early as possible is sure to be the best that can be done.

    Under freshest-first picking, it leaves the least stock of every age in every period, and so
    sells most and spoils least. Firm demand, or an end value above the price, can make it pay to
    hold stock back.
    """
    worth_keeping = product.end_stock is not None and product.end_stock.value > product.price
    return request.picking == "freshest_first" and not product.firm_demand and not worth_keeping


class _Shop:
    def __init__(
        self,
        request: ProductionRequest,
        product: Product,
        scenario: int,
        arrivals: dict[Cell, Arrival],
        wishes: Iterable[Sale] | None,
    ) -> None:
        self._request, self._product, self._scenario = request, product, scenario
        self._arrivals = arrivals
        self._demand = goods.demand(request, product, scenario)
        self._shares = goods.shares(product)
        self._unless_wished = inf if wishes is None else 0
        self._wishes: dict[tuple[int, int, int | None], float] = defaultdict(float)
        for sale in wishes or ():
            self._wishes[sale.period, sale.age, sale.firm] += sale.quantity
        self._stock: dict[int, float] = {}
        self._graded: dict[int, dict[str, float]] = {}
        """By age, the most there can be of each subtype: other sales take whatever suits."""
        self._trade = Trade()

    def trade(self) -> Trade:
        arriving, due = defaultdict(list), defaultdict(list)
        for period, age in self._arrivals:
            arriving[period].append(age)
        for position, firm in enumerate(self._product.firm_demand):
            due[firm.period].append(position)
        for period in range(1, self._request.periods + 1):
            for age in arriving[period]:
                self._receive(period, age)
            for position in due[period]:
                self._deliver(period, position)
            self._sell(period)
            self._age(period)
        return self._trade

    def _receive(self, period: int, age: int) -> None:
        arrival = self._arrivals[period, age]
        held = self._settle_subtypes(period, age) if age in self._stock else {}
        self._graded[age] = {s: held.get(s, 0) + arrival.graded[s] for s in self._shares}
        self._stock[age] = self._stock.get(age, 0) + arrival.quantity

    def _settle_subtypes(self, period: int, age: int) -> dict[str, float]:
        """Decide what the stock consists of before more of its age joins it: first what is owed."""
        room, most = self._stock[age], self._graded[age]
        held = dict.fromkeys(most, 0.0)
        for wanted in ({subtype: self._owed((period, age), subtype) for subtype in most}, most):
            for subtype in most:
                more = max(0, min(room, min(wanted[subtype], most[subtype]) - held[subtype]))
                held[subtype] += more
                room -= more
        return held

    def _owed(self, first: Cell, subtype: str) -> float:
        """How much of a subtype must be carried into a cell for the deliveries wished from it."""
        product, owed = self._product, 0.0
        orders = [n for n, firm in enumerate(product.firm_demand) if firm.subtype == subtype]
        for cell in reversed(goods.life(product, first, self._request.periods)):
            owed /= max(1 - product.decay, NOISE)
            owed += sum(self._wishes.get((*cell, position), 0) for position in orders)
            if cell in self._arrivals:
                owed = max(0, owed - self._arrivals[cell].graded[subtype])
        return owed

    def _deliver(self, period: int, position: int) -> None:
        product, firm = self._product, self._product.firm_demand[position]
        missing = firm.quantity
        for age in sorted(self._stock, reverse=True):
            if firm.max_age is not None and age > firm.max_age:
                continue
            most = min(missing, self._graded[age][firm.subtype]) if firm.subtype else missing
            taken = self._take(period, age, position, most)
            missing -= taken
            if firm.subtype:
                self._graded[age][firm.subtype] -= taken
        if product.shortage_cost is None:
            self._trade.firm_served += firm.quantity - missing
        elif missing >= ZERO_TOLERANCE:
            self._trade.margin -= product.shortage_cost * missing

    def _sell(self, period: int) -> None:
        freshest_first = self._request.picking == "freshest_first"
        unmet = demand = self._demand[period - 1]
        for age in sorted(self._stock, reverse=not freshest_first):
            if unmet < NOISE:
                return
            cap = demand * goods.appeal(self._product, age)
            unmet -= self._take(period, age, None, min(unmet, cap))
            if freshest_first and self._stock[age] >= ZERO_TOLERANCE:
                return

    def _take(self, period: int, age: int, firm: int | None, most: float) -> float:
        wished = self._wishes.get((period, age, firm), self._unless_wished)
        quantity = min(most, self._stock[age])
        # A wish that is short only by rounding must leave no crumb in the way of older stock.
        if wished < quantity * (1 - NOISE):
            quantity = wished
        if quantity < NOISE:
            return 0
        self._stock[age] -= quantity
        if self._stock[age] < 1e-12 * quantity:
            self._stock[age] = 0
        self._trade.margin += self._product.price * quantity
        self._trade.sales.append(
            Sale(self._product.id, self._scenario, period, age, quantity, firm)
        )
        return quantity

    def _age(self, period: int) -> None:
        product, periods = self._product, self._request.periods
        counted = self._count_end_stock() if period == periods else {}
        stock, graded = {}, {}
        for age, left in self._stock.items():
            if not left:
                continue
            cell, subtypes = (period, age), self._graded[age]
            by_subtype = (subtypes[name] / share for name, share in self._shares.items() if share)
            self._trade.spare[cell] = min([left - counted.get(age, 0), *by_subtype])
            self._trade.margin -= left * goods.leftover_cost(product, cell, periods)
            if kept := 1 - goods.spoiling(product, cell, periods):
                stock[age + 1] = left * kept
                graded[age + 1] = {name: most * kept for name, most in subtypes.items()}
        self._stock, self._graded = stock, graded

    def _count_end_stock(self) -> dict[int, float]:
        room, counted = goods.end_room(self._product), {}
        for age in sorted(self._stock):
            if worth := goods.end_worth(self._product, age):
                counted[age] = min(room, self._stock[age])
                room -= counted[age]
                self._trade.margin += worth * counted[age]
        return counted
