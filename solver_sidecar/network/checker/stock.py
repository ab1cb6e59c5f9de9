"""Follows each product's sublots through the periods, and books what they earn and cost."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any

from solver_sidecar.errors import CheckFailed
from solver_sidecar.network.checker.lots import ABSOLUTE_TOLERANCE, Order, exceeds
from solver_sidecar.network.demand import open_demand
from solver_sidecar.network.plan import KEEPS, Flow, NetworkPlan, Sublot
from solver_sidecar.network.records import Product
from solver_sidecar.network.schema import NetworkRequest


@dataclass
class Day:
    demand: float = 0.0
    sales: float = 0.0
    spoilage: float = 0.0


@dataclass
class Movements:
    """Of a sublot in a period."""

    early: float = 0.0  # Arrivals before work begins.
    made: float = 0.0  # Those that a lot can wait for.
    late: float = 0.0
    components: float = 0.0
    firm_components: float = 0.0  # The part of `components` that cannot wait.
    shipped: float = 0.0
    counted: float = 0.0  # As end stock.


class Account:
    def __init__(self, product: Product, periods: int) -> None:
        self.product, self.periods = product, periods
        self.subtypes = {subtype.id: subtype for subtype in product.subtypes}
        self.movements: dict[Sublot, dict[int, Movements]] = defaultdict(
            lambda: defaultdict(Movements)
        )
        self.inputs: dict[tuple[int, int | None], float] = defaultdict(float)  # Still to be drawn.
        self.forecast = open_demand(product)
        self.sold: dict[tuple[int, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
        self.delivered: dict[int, dict[Sublot, float]] = defaultdict(lambda: defaultdict(float))
        self.days: dict[int, Day] = defaultdict(Day)
        self.stock: dict[tuple[int, int], float] = defaultdict(float)  # By period and age.
        self.waste: list[dict[str, Any]] = []
        self.waits: set[int] = set()
        self.revenue = self.end_value = self.spoilage_cost = self.holding_cost = 0.0
        self.demand = self.sales = self.lost_sales = self.spoilage = 0.0
        self.lines = self.lines_served = 0.0
        for row in product.supply:
            sublot = self.sublot(row.subtype, row.period - row.age)
            if row.period <= self.last_period(sublot):
                self.arrive(sublot, row.period, row.quantity, "late" if row.late else "early")

    def sublot(self, subtype: str | None, vintage: int) -> Sublot:
        own = self.subtypes[subtype or self.product.subtypes[0].id]
        return Sublot(self.product.id, own.id, vintage if own.usable_periods else KEEPS)

    def last_period(self, sublot: Sublot) -> float:
        return sublot.vintage + (self.subtypes[sublot.subtype].usable_periods or inf) - 1

    def age(self, sublot: Sublot, period: int) -> int:
        return 0 if self.last_period(sublot) == inf else max(period - sublot.vintage, 0)

    def arrive(self, sublot: Sublot, period: int, quantity: float, when: str) -> None:
        if period <= self.last_period(sublot):  # A grade may be too old when it is ready.
            vars(self.movements[sublot][period])[when] += quantity

    def book(self, flow: Flow) -> None:
        sublot, period, purpose, index, quantity = flow
        in_date = 1 <= period <= min(self.periods, self.last_period(sublot))
        if not (isfinite(quantity) and quantity > 0 and in_date):
            raise CheckFailed(f"{flow} has no positive quantity of usable goods")
        movements = self.movements[sublot][period]
        if purpose == "input":
            if index is not None and sublot.vintage < index and self.last_period(sublot) < inf:
                raise CheckFailed(f"{flow} is too old for the lot that it goes into")
            self.inputs[period, index] -= quantity
            movements.components += quantity
        elif purpose == "end" and self.product.end_stock and period == self.periods:
            life = self.subtypes[sublot.subtype].usable_periods or 1
            left = min((self.last_period(sublot) - period) / max(life - 1, 1), 1)
            self.end_value += quantity * self.product.end_stock.value * left
            movements.counted += quantity
        elif purpose in ("firm", "forecast") and index is not None:
            self._sell(flow, index, movements)
        else:
            raise CheckFailed(f"{flow} serves nothing")

    def close(self) -> None:
        scale = sum(m.components for own in self.movements.values() for m in own.values())
        if any(exceeds(abs(missing), 0, scale) for missing in self.inputs.values()):
            raise CheckFailed(f"the lots do not get what they need of {self.product.id}")
        counted = sum(self._follow(sublot) for sublot in sorted(self.movements))
        if self.product.end_stock and exceeds(counted, self.product.end_stock.up_to):
            raise CheckFailed(f"too much end stock of {self.product.id} is valued")
        self._check_forecast()
        self._check_firm_demand()
        for name in ("demand", "sales", "spoilage"):
            setattr(self, name, sum(getattr(day, name) for day in self.days.values()))

    def _sell(self, flow: Flow, index: int, movements: Movements) -> None:
        sublot, period, purpose, _index, quantity = flow
        age, product = self.age(sublot, period), self.product
        terms = product.firm_demand[index] if purpose == "firm" else product.classes[index]
        too_old = terms.max_age is not None and age > terms.max_age
        if too_old or terms.subtype not in (None, sublot.subtype):
            raise CheckFailed(f"{flow} does not meet its customer's terms")
        if purpose == "forecast":
            prices = product.classes[index].prices
            self.revenue += quantity * prices[min(age, len(prices) - 1)]
            self.sold[period, index][age] += quantity
        else:
            firm = product.firm_demand[index]
            if firm.period != period:
                raise CheckFailed(f"{flow} is not in its order's period")
            self.revenue += quantity * firm.price
            self.delivered[index][sublot] += quantity
            if firm.component:
                movements.components += quantity
                movements.firm_components += quantity
                return
        movements.shipped += quantity
        self.days[period].sales += quantity

    def _follow(self, sublot: Sublot) -> float:
        """Returns what is counted as end stock."""
        own, last, stock = self.movements[sublot], self.last_period(sublot), 0.0
        scale = 10 * sum(abs(m.early) + m.made + abs(m.late) for m in own.values())
        for period in range(min(own), int(min(last, self.periods)) + 1):
            moved = own[period]
            if exceeds(moved.components, stock + moved.early, scale):
                self.waits.add(period)
            is_late = exceeds(moved.firm_components, stock + moved.early, scale)
            if is_late or exceeds(moved.components, stock + moved.early + moved.made, scale):
                raise CheckFailed(f"{sublot} is not there when work begins in period {period}")
            stock += moved.early + moved.made + moved.late - moved.components - moved.shipped
            if exceeds(moved.counted, stock, scale):
                raise CheckFailed(f"{sublot} is overdrawn in period {period}")
            if stock > ABSOLUTE_TOLERANCE:
                stock -= self._lose(sublot, period, stock)
        return own[self.periods].counted

    def _lose(self, sublot: Sublot, period: int, stock: float) -> float:
        """Book the goods that expire or decay after a period, and the cost of holding the rest."""
        goes_on, age = period < self.periods, self.age(sublot, period)
        lost = stock * (1 if period == self.last_period(sublot) else self.product.decay * goes_on)
        if lost:
            self.days[period].spoilage += lost
            self.spoilage_cost += lost * self.subtypes[sublot.subtype].spoilage_cost
            where = {"product": sublot.product, "subtype": sublot.subtype, "period": period}
            self.waste.append(where | {"age": age, "quantity": lost})
        if stock > lost:
            self.stock[period, age] += stock - lost
            self.holding_cost += (stock - lost) * self.product.holding_cost * goes_on
        return lost

    def _check_forecast(self) -> None:
        for period, demands in enumerate(self.forecast, 1):
            for index, demand in enumerate(demands):
                sold, shares = self.sold[period, index], self.product.classes[index].acceptance
                limits = [demand * shares[min(age, len(shares) - 1)] for age in sold if shares]
                if exceeds(total := sum(sold.values()), demand) or any(
                    map(exceeds, sold.values(), limits)
                ):
                    raise CheckFailed(f"{self.product.id} is oversold in period {period}")
                self.days[period].demand += demand
                self.lost_sales += max(demand - total, 0.0)
                lines = (self.product.classes[index].lines or 1) * bool(demand)
                self.lines += lines
                self.lines_served += lines and lines * min(total / demand, 1)

    def _check_firm_demand(self) -> None:
        for index, firm in enumerate(self.product.firm_demand):
            parts = self.delivered[index].values()
            is_split = exceeds(sum(parts), max(parts, default=0.0), firm.quantity)
            if exceeds(sum(parts), firm.quantity) or (firm.whole and is_split):
                raise CheckFailed(f"firm demand {index} of {self.product.id} is served wrongly")
            if not firm.component:
                self.days[firm.period].demand += firm.quantity


def accounts_of(
    request: NetworkRequest, plan: NetworkPlan, orders: list[Order]
) -> dict[str, Account]:
    accounts = {product.id: Account(product, request.periods) for product in request.products}
    for order in orders:
        _book_order(accounts, order)
    for name, estimate in plan.estimates.items():
        for sublot, period, quantity in estimate.recourse:
            accounts[name].arrive(sublot, period, quantity, "late")
    for flow in plan.flows:
        account = accounts.get(flow.sublot.product)
        if not account or flow.sublot.subtype not in account.subtypes:
            raise CheckFailed(f"{flow} is outside the request")
        account.book(flow)
    for name, account in accounts.items():
        account.close()
        if simulated := plan.estimates.get(name):
            account.lines, account.lines_served = simulated.lines, simulated.lines_served
        for index, firm in enumerate(account.product.firm_demand):
            served = not exceeds(firm.quantity, sum(account.delivered[index].values()))
            account.lines += not firm.component
            account.lines_served += served and not firm.component
    return accounts


def _book_order(accounts: dict[str, Account], order: Order) -> None:
    lot, source = order.lot, order.source
    is_late = source.kind == "make" or (source.kind == "transfer" and not source.duration)
    when = "made" if order.can_be_awaited else "late" if is_late else "early"
    for output in source.yields:
        account = accounts[output.product]
        sublot = account.sublot(lot.subtype or output.subtype, lot.vintage)
        account.arrive(sublot, order.ready, order.quantity * output.quantity, when)
    for part in source.inputs:
        oldest = None if part.age_offset is None else lot.vintage + part.age_offset
        accounts[part.product].inputs[lot.period, oldest] += order.quantity * part.quantity
    if source.origin:
        origin = accounts[source.origin]
        sublot = origin.sublot(lot.subtype, lot.vintage)
        if lot.period > origin.last_period(sublot):
            raise CheckFailed(f"{lot} carries goods that have expired")
        origin.movements[sublot][lot.period].shipped += order.quantity
