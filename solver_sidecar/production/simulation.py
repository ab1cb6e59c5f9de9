"""Simulates one product's stock through one scenario.

In: runs, and optionally target sales. Out: feasible sales and their margin. Targets are cut to
what the rules allow, which also removes a solver's rounding errors. `_take` applies the price.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import inf

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production import goods
from solver_sidecar.production.goods import Cell
from solver_sidecar.production.schema import Product, ProductionRequest, Run, Sale

TOLERANCE = 1e-9


@dataclass
class SalesOutcome:
    """A product's sales and margin in one scenario."""

    sales: list[Sale] = field(default_factory=list)
    spare: dict[Cell, float] = field(default_factory=dict)
    """How much less output a cell could have held, with no sale and no end value lost."""
    firm_served: float = 0  # Counts priority demand only.
    margin: float = 0

    @property
    def score(self) -> tuple[float, float]:
        return self.firm_served, self.margin


def simulate(
    request: ProductionRequest,
    product: Product,
    scenario: int,
    runs: Sequence[Run],
    targets: Iterable[Sale] | None = None,
) -> SalesOutcome:
    """Sell up to `targets` or, without any, greedily: as much and as early as possible."""
    return _Simulation(request, product, scenario, runs, targets).run()


def greedy_is_optimal(request: ProductionRequest, product: Product) -> bool:
    """Whether selling as early as possible is optimal.

    Under freshest-first picking, it leaves the least stock of every age in every period, and so
    sells most and spoils least. Firm demand, or an end value above the price, can make it pay to
    hold stock back.
    """
    worth_keeping = product.end_stock is not None and product.end_stock.value > product.price
    return request.picking == "freshest_first" and not product.firm_demand and not worth_keeping


class _Simulation:
    def __init__(
        self,
        request: ProductionRequest,
        product: Product,
        scenario: int,
        runs: Sequence[Run],
        targets: Iterable[Sale] | None,
    ) -> None:
        self._request, self._product, self._scenario = request, product, scenario
        self._arrivals = goods.arrivals(request, product, runs)
        self._demand = goods.demand(request, product, scenario)
        self._shares = goods.shares(product)
        self._default_target = inf if targets is None else 0
        self._targets: dict[tuple[int, int, int | None], float] = defaultdict(float)
        for sale in targets or ():
            self._targets[sale.period, sale.age, sale.firm] += sale.quantity
        self._stock: dict[int, float] = {}
        self._by_subtype: dict[int, dict[str, float]] = {}
        """By age, the most there can be of each subtype: other sales take whatever suits."""
        self._outcome = SalesOutcome()

    def run(self) -> SalesOutcome:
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
        return self._outcome

    def _receive(self, period: int, age: int) -> None:
        arrival = self._arrivals[period, age]
        held = self._settle_subtypes(period, age) if age in self._stock else {}
        self._by_subtype[age] = {s: held.get(s, 0) + arrival.by_subtype[s] for s in self._shares}
        self._stock[age] = self._stock.get(age, 0) + arrival.quantity

    def _settle_subtypes(self, period: int, age: int) -> dict[str, float]:
        """Fix the stock's subtypes before more of its age joins it, ordered subtypes first."""
        room, upper = self._stock[age], self._by_subtype[age]
        held = dict.fromkeys(upper, 0.0)
        required = {subtype: self._required((period, age), subtype) for subtype in upper}
        for wanted in (required, upper):
            for subtype in upper:
                more = max(0, min(room, min(wanted[subtype], upper[subtype]) - held[subtype]))
                held[subtype] += more
                room -= more
        return held

    def _required(self, first: Cell, subtype: str) -> float:
        """How much of a subtype must be carried into a cell for the target deliveries."""
        product, required = self._product, 0.0
        orders = [n for n, firm in enumerate(product.firm_demand) if firm.subtype == subtype]
        for cell in reversed(goods.life(product, first, self._request.periods)):
            required /= max(1 - product.decay, TOLERANCE)
            required += sum(self._targets.get((*cell, position), 0) for position in orders)
            if cell in self._arrivals:
                required = max(0, required - self._arrivals[cell].by_subtype[subtype])
        return required

    def _deliver(self, period: int, position: int) -> None:
        product, firm = self._product, self._product.firm_demand[position]
        missing = firm.quantity
        for age in sorted(self._stock, reverse=True):
            if firm.max_age is not None and age > firm.max_age:
                continue
            upper = min(missing, self._by_subtype[age][firm.subtype]) if firm.subtype else missing
            taken = self._take(period, age, position, upper)
            missing -= taken
            if firm.subtype:
                self._by_subtype[age][firm.subtype] -= taken
        if product.shortage_cost is None:
            self._outcome.firm_served += firm.quantity - missing
        elif missing >= ZERO_TOLERANCE:
            self._outcome.margin -= product.shortage_cost * missing

    def _sell(self, period: int) -> None:
        freshest_first = self._request.picking == "freshest_first"
        unmet = demand = self._demand[period - 1]
        for age in sorted(self._stock, reverse=not freshest_first):
            if unmet < TOLERANCE:
                return
            cap = demand * goods.acceptance(self._product, age)
            unmet -= self._take(period, age, None, min(unmet, cap))
            if freshest_first and self._stock[age] >= ZERO_TOLERANCE:
                return

    def _take(self, period: int, age: int, firm: int | None, upper: float) -> float:
        target = self._targets.get((period, age, firm), self._default_target)
        quantity = min(upper, self._stock[age])
        # A target that is short only by rounding must leave no residue that blocks older stock.
        if target < quantity * (1 - TOLERANCE):
            quantity = target
        if quantity < TOLERANCE:
            return 0
        self._stock[age] -= quantity
        if self._stock[age] < 1e-12 * quantity:
            self._stock[age] = 0
        self._outcome.margin += self._product.price * quantity
        sale = Sale(self._product.id, self._scenario, period, age, quantity, firm)
        self._outcome.sales.append(sale)
        return quantity

    def _age(self, period: int) -> None:
        product, periods = self._product, self._request.periods
        counted = self._count_end_stock() if period == periods else {}
        stock, by_subtype = {}, {}
        for age, left in self._stock.items():
            if not left:
                continue
            cell, subtypes = (period, age), self._by_subtype[age]
            limits = (subtypes[name] / share for name, share in self._shares.items() if share)
            self._outcome.spare[cell] = min([left - counted.get(age, 0), *limits])
            self._outcome.margin -= left * goods.leftover_cost(product, cell, periods)
            if kept := 1 - goods.spoiled_share(product, cell, periods):
                stock[age + 1] = left * kept
                by_subtype[age + 1] = {name: upper * kept for name, upper in subtypes.items()}
        self._stock, self._by_subtype = stock, by_subtype

    def _count_end_stock(self) -> dict[int, float]:
        room, counted = goods.end_stock_limit(self._product), {}
        for age in sorted(self._stock):
            if unit_value := goods.end_value(self._product, age):
                counted[age] = min(room, self._stock[age])
                room -= counted[age]
                self._outcome.margin += unit_value * counted[age]
        return counted
