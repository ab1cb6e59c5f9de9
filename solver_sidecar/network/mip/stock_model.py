"""One product's stock in the MIP, by sublot and period: constraints (8) to (14)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

from solver_sidecar.network.graph import Arc
from solver_sidecar.network.mip.lot_model import LotModel
from solver_sidecar.network.mip.solution import Stock
from solver_sidecar.network.needs import Need
from solver_sidecar.network.plan import MIN_FLOW, Flow, Lot, Purpose, Sublot
from solver_sidecar.solving.customers import by_age
from solver_sidecar.solving.lp import Terms

Place = tuple[Sublot, int]


@dataclass(slots=True)
class Expression:
    """Linear, with a constant."""

    terms: Terms = field(default_factory=list)
    constant: float = 0.0

    def add(self, variable: int | None, value: float) -> None:
        if variable is None:
            self.constant += value
        else:
            self.terms.append((variable, value))


class StockModel:
    """Add the lots that yield or use the product, then `build`. A fixed lot has no variable."""

    def __init__(self, lots: LotModel, product: str, models: Mapping[str, "StockModel"]) -> None:
        self.lots, self.network, self.program = lots, lots.network, lots.program
        self.product, self.costs = self.network.products[product], self.network.costs[product]
        self.waits: dict[int, int] = {}  # By period, whether lots wait for what is made in it.
        self._models = models
        self._first: dict[Sublot, int] = {}
        self._balance: dict[Place, Expression] = defaultdict(
            Expression
        )  # What leaves, less what arrives.
        self._at_start: dict[Place, Expression] = defaultdict(
            Expression
        )  # The same, before work begins.
        self._made: dict[Place, Expression] = defaultdict(
            Expression
        )  # Negated; what a lot can wait for.
        self._inputs: dict[tuple[int, int | None], Expression] = defaultdict(Expression)  # Negated.
        self._given: dict[Sublot, float] = defaultdict(float)
        self._arrivals: dict[Sublot, list[Lot]] = defaultdict(list)
        self._flows: dict[int, Flow] = {}  # By variable.
        for sublot, row in self.network.supplied(product):
            self._arrive(sublot, row.period, row.late, None, row.quantity)

    def add_output(self, lot: Lot, arc: Arc, sublot: Sublot, x: int | None, amount: float) -> None:
        self._arrive(sublot, arc.ready, arc.late, x, amount)
        if arc.source.kind == "make" and (arc.source.operations or not arc.source.duration):
            self._made[sublot, arc.ready].add(x, -amount)
        if x is not None:
            self._arrivals[sublot].append(lot)

    def add_input(self, period: int, oldest: int | None, x: int | None, amount: float) -> None:
        self._inputs[period, oldest].add(x, -amount)

    def add_transfer(self, sublot: Sublot, period: int, x: int | None, amount: float) -> None:
        self._balance[sublot, period].add(x, amount)
        self._first[sublot] = min(self._first.get(sublot, period), period)

    def build(self, needs: Sequence[Need], *, may_wait: bool) -> None:
        start = len(self.program.objective)
        self._usable: dict[int, list[Sublot]] = defaultdict(list)
        for sublot, first in self._first.items():
            for period in range(first, self._end(sublot) + 1):
                self._usable[period].append(sublot)
        self._drawn: dict[Place, Terms] = defaultdict(list)
        self._drawn_at_start: dict[Place, Terms] = defaultdict(list)  # By orders that cannot wait.
        self._sales: dict[Place, Expression] = defaultdict(
            Expression
        )  # Its constant is the most they can be.
        self._constant = -sum(need.penalty * need.quantity for need in needs)
        self.program.offset += self._constant
        for need in needs:
            self._serve(need)
        self._supply_inputs()
        self._facility_location()
        left = {sublot: self._stock_balance(sublot, may_wait) for sublot in self._first}
        if self.product.end_stock and all(need.purpose != "schedule" for need in needs):
            self._value_end_stock(left, self.product.end_stock.up_to)
        self._variables = range(start, len(self.program.objective))

    def stock(self, values: Sequence[float]) -> Stock:
        used = ((flow, values[x]) for x, flow in self._flows.items() if values[x] > MIN_FLOW)
        flows = [flow._replace(quantity=quantity) for flow, quantity in used]
        value = sum(self.program.objective[x] * values[x] for x in self._variables)
        waits = [period for period, chosen in self.waits.items() if values[chosen] > 0.5]
        return Stock(flows, value + self._constant, waits)

    def origins(self, sublot: Sublot, period: int) -> tuple[set[int], float]:
        """The setups that can give a sublot by a period, and how much there is without any."""
        setups, given = set[int](), self._given[sublot]
        for lot in self._arrivals[sublot]:
            arc = self.network.arcs[lot]
            if arc.ready <= period and not arc.carried:
                if lot not in self.lots.setup:
                    return setups, inf
                setups.add(self.lots.setup[lot])
        carried = (self.network.arcs[lot].carried for lot in self._arrivals[sublot])
        for origin in set(filter(None, carried)):
            more, also = self._models[origin.product].origins(origin, period)
            setups, given = setups | more, given + also
        return setups, given

    def _arrive(self, sublot: Sublot, at: int, late: bool, x: int | None, amount: float) -> None:
        self._first[sublot] = min(self._first.get(sublot, at), at)
        self._balance[sublot, at].add(x, -amount)
        if not late:
            self._at_start[sublot, at].add(x, -amount)
        if x is None:
            self._given[sublot] += amount

    def _end(self, sublot: Sublot) -> int:
        return int(min(self.network.last_period(sublot), self.network.periods))

    def _flow(
        self, place: Place, purpose: Purpose, index: int | None, upper: float, price: float = 0
    ) -> int:
        variable = self.program.add_variable(upper, price)
        self._flows[variable] = Flow(*place, purpose, index, 0.0)
        self._balance[place].terms.append((variable, 1))
        return variable

    def _serve(self, need: Need) -> None:
        """A sales variable s for each sublot that meets the need's terms."""
        served: Terms = []
        ages: dict[int, Terms] = defaultdict(list)
        for sublot in self._usable[need.period]:
            age, place = self.network.age(sublot, need.period), (sublot, need.period)
            if need.subtype not in (None, sublot.subtype) or age > need.max_age:
                continue
            # Order entry sells the oldest stock first, so fresher goods cannot displace it.
            sold_anyway = self._given[sublot] and self.network.request.lot_choice == "oldest"
            price = max(need.prices) if sold_anyway else by_age(need.prices, age)
            sale = self._flow(place, need.purpose, need.index, need.quantity, price + need.penalty)
            served.append((sale, 1.0))
            ages[age].append((sale, 1.0))
            self._sales[place].add(sale, 1)
            self._sales[place].add(None, need.quantity)
            if need.component:
                self._drawn[place].append((sale, 1))
                self._drawn_at_start[place].append((sale, 1))
        self._demand(need, served)
        if need.acceptance:
            self._acceptance(need, ages)
        if need.whole and len(served) > 1:
            self._one_sublot(need, served)

    def _demand(self, need: Need, served: Terms) -> None:
        """(9) Σ s ≤ D. For a single variable, its upper bound does that."""
        if len(served) > 1:
            self.program.add_constraint(served, need.quantity)

    def _acceptance(self, need: Need, ages: Mapping[int, Terms]) -> None:
        """(10) Σ s ≤ acceptance·D, over the sublots of each age."""
        for age, sales in ages.items():
            self.program.add_constraint(sales, need.quantity * by_age(need.acceptance, age))

    def _one_sublot(self, need: Need, served: Terms) -> None:
        """(11) s ≤ D·w and Σ w ≤ 1, with a binary w for each sublot."""
        chosen = [(self.lots.add_choice(), 1.0) for _ in served]
        self.program.add_constraint(chosen, 1)
        for term, (choice, _) in zip(served, chosen, strict=True):
            self.program.add_constraint([term, (choice, -need.quantity)], 0)

    def _supply_inputs(self) -> None:
        """(12) Σ d = Σ quantity·x in each period, over the sublots that are young enough."""
        for (period, oldest), used in self._inputs.items():
            for sublot in self._usable[period]:
                if self.network.is_young_enough(sublot, oldest):
                    draw = self._flow((sublot, period), "input", oldest, inf)
                    self._drawn[sublot, period].append((draw, 1))
                    used.add(draw, 1)
            self.program.add_constraint(used.terms, -used.constant, -used.constant)

    def _facility_location(self) -> None:
        """(14) Σ s ≤ supply + (Σ D − supply)·Σ y: the facility-location valid inequality."""
        for place, sales in self._sales.items():
            setups, given = self.origins(*place)
            if setups and given < sales.constant:
                forcing = [(setup, given - sales.constant) for setup in setups]
                self.program.add_constraint(sales.terms + forcing, given)

    def _stock_balance(self, sublot: Sublot, may_wait: bool) -> int:
        """(8) I[t] + outflows = (1 − decay)·I[t−1] + arrivals. Returns the last I."""
        last, kept = self.network.last_period(sublot), 1 - self.product.decay
        waste = self.network.subtypes[sublot[:2]].spoilage_cost
        before: Terms = []
        for period in range(self._first[sublot], self._end(sublot) + 1):
            cost = kept * self.costs.holding + (1 - kept) * (waste + self.costs.leftover)
            if period == self._end(sublot):
                cost = self.costs.leftover + waste * (period == last)
            left = self.program.add_variable(inf, -cost)
            balance = self._balance[sublot, period]
            terms = [(left, 1.0), *before, *balance.terms]
            self.program.add_constraint(terms, -balance.constant, -balance.constant)
            if drawn := self._drawn.get((sublot, period)):
                self._components_in_time((sublot, period), drawn + before, may_wait)
            if drawn := self._drawn_at_start.get((sublot, period)):
                self._components_in_time((sublot, period), drawn + before, may_wait=False)
            before = [(left, -kept)]
        return left

    def _components_in_time(self, place: Place, drawn: Terms, may_wait: bool) -> None:
        """(13) Σ d ≤ the stock when work begins, plus what is made in the period if z = 1."""
        at_start, made = self._at_start[place], self._made.get(place)
        if may_wait and made:
            if place[1] not in self.waits:
                self.waits[place[1]] = self.lots.add_choice(-self.network.request.min_gain)
            most = -made.constant - sum(self.program.upper_bounds[x] * n for x, n in made.terms)
            awaited = self.program.add_variable(most)
            self.program.add_constraint([(awaited, 1), *made.terms], -made.constant)
            self.program.add_constraint([(awaited, 1), (self.waits[place[1]], -most)], 0)
            drawn = [*drawn, (awaited, -1)]
        self.program.add_constraint(drawn + at_start.terms, -at_start.constant)

    def _value_end_stock(self, left: Mapping[Sublot, int], up_to: float) -> None:
        """End stock: e ≤ I for each sublot, and Σ e ≤ up_to."""
        counted = []
        for sublot, stock in left.items():
            if value := self.network.end_value(sublot):
                variable = self.program.add_variable(up_to, value + self.costs.leftover)
                self._flows[variable] = Flow(sublot, self.network.periods, "end", None, 0.0)
                self.program.add_constraint([(variable, 1), (stock, -1)], 0)
                counted.append((variable, 1.0))
        self.program.add_constraint(counted, up_to)
