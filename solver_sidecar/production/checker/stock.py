"""Checks one product's sales in one scenario against its stock and demand."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from solver_sidecar.errors import CheckFailed
from solver_sidecar.production.checker.rounding import exceeds, remainder, zero_if_negligible
from solver_sidecar.production.schema import Product, ProductionRequest, Run, Sale

Stock = dict[int, float]  # By vintage: the period in which its age was zero.


class Receipt(NamedTuple):
    vintage: int
    quantity: float
    subtype: str | None


class Day(NamedTuple):
    demand: float
    sales: float
    spoilage: float


@dataclass
class Account:
    """A product's sales, stock and costs in one scenario."""

    product: Product
    scenario: int
    weight: float
    days: list[Day] = field(default_factory=list)
    stock: dict[tuple[int, int], float] = field(default_factory=dict)
    shortages: dict[tuple[int, str | None], float] = field(
        default_factory=lambda: defaultdict(float)
    )
    lost_sales: float = 0
    holding_cost: float = 0
    end_value: float = 0

    @property
    def demand(self) -> float:
        return sum(day.demand for day in self.days)

    @property
    def sales(self) -> float:
        return sum(day.sales for day in self.days)

    @property
    def spoilage(self) -> float:
        return sum(day.spoilage for day in self.days)

    @property
    def revenue(self) -> float:
        return self.product.price * self.sales

    @property
    def spoilage_cost(self) -> float:
        return self.product.spoilage_cost * self.spoilage

    @property
    def shortage_cost(self) -> float:
        return (self.product.shortage_cost or 0) * sum(self.shortages.values())

    @property
    def margin(self) -> float:
        costs = self.spoilage_cost + self.holding_cost + self.shortage_cost
        return self.revenue + self.end_value - costs


def check_stock(
    request: ProductionRequest, product: Product, number: int, runs: list[Run], sales: list[Sale]
) -> Account:
    scenario = request.scenarios[number]
    account = Account(product, number, scenario.weight / sum(s.weight for s in request.scenarios))
    forecast = scenario.demand.get(product.id, product.demand) or [0] * request.periods
    receipts, sold = _receipts(product, runs), defaultdict(list)
    for sale in sales:
        sold[sale.period].append(sale)
    stock: Stock = {}
    carried_in = {}
    for period, usual in enumerate(forecast, 1):
        carried_in[period], today, demand = dict(stock), sold[period], scenario.factor * usual
        for receipt in receipts[period]:
            stock[receipt.vintage] = stock.get(receipt.vintage, 0) + receipt.quantity
        _take_from_stock(stock, today)
        if request.picking == "freshest_first":
            _check_picking(stock, today)
        account.lost_sales += _check_demand(product, demand, today)
        demand += _check_firm_demand(account, period, today)
        spoilage = _spoil(product, stock, period, period < request.periods)
        account.days.append(Day(demand, sum(sale.quantity for sale in today), spoilage))
        account.stock |= {(period, period - vintage): left for vintage, left in stock.items()}
        if period < request.periods:
            account.holding_cost += product.holding_cost * sum(stock.values())
    if product.subtypes:
        _check_subtypes(product, receipts, sold, carried_in)
    account.end_value = _end_value(product, stock, request.periods + 1)
    return account


def _receipts(product: Product, runs: list[Run]) -> dict[int, list[Receipt]]:
    """By period, the usable goods that come in."""
    made = [(run.period, product.initial_age, run.quantity, None) for run in runs]
    bought = [(row.period, row.age, row.quantity, row.subtype) for row in product.supply]
    held = [(1, row.age, row.quantity, row.subtype) for row in product.opening_stock]
    receipts = defaultdict(list)
    for period, age, quantity, subtype in (*held, *bought, *made):
        if age < product.usable_periods:
            receipts[period].append(Receipt(period - age, quantity, subtype))
    return receipts


def _take_from_stock(stock: Stock, sales: list[Sale]) -> None:
    for sale in sales:
        vintage = sale.period - sale.age
        held = stock.pop(vintage, 0)
        if exceeds(sale.quantity, held):
            raise CheckFailed(f"{sale} is more than is in stock")
        if left := remainder(held, sale.quantity):
            stock[vintage] = left


def _check_picking(left: Stock, sales: list[Sale]) -> None:
    for sale in sales:
        younger = (held for vintage, held in left.items() if vintage > sale.period - sale.age)
        if sale.firm is None and exceeds(max(younger, default=0), 0):
            raise CheckFailed(f"{sale} passes over fresher stock")


def _check_demand(product: Product, demand: float, sales: list[Sale]) -> float:
    """Sales stay within demand (8), in all and at each age. Returns the demand that is lost."""
    by_age: dict[int, float] = defaultdict(float)
    for sale in sales:
        if sale.firm is None:
            by_age[sale.age] += sale.quantity
            if exceeds(sum(by_age.values()), demand):
                raise CheckFailed(f"{sale} goes beyond demand")
            if exceeds(by_age[sale.age], demand * _share_buying(product, sale.age)):
                raise CheckFailed(f"{sale} is more than shoppers buy at that age")
    return zero_if_negligible(demand - sum(by_age.values()))


def _share_buying(product: Product, age: int) -> float:
    ageing = product.ageing
    if not (ageing and age and ageing.sensitivity * ageing.willingness_to_pay * ageing.elasticity):
        return 1
    if product.price == 0:
        return 0
    life_used = age / (product.usable_periods - 1)
    deterioration = {
        "linear": life_used,
        "concave": life_used**2,
        "convex": 1 - (1 - life_used) ** 2,
    }[ageing.shape]
    perceived_price = product.price + ageing.sensitivity * ageing.willingness_to_pay * deterioration
    return (perceived_price / product.price) ** ageing.elasticity


def _check_firm_demand(account: Account, period: int, sales: list[Sale]) -> float:
    """Deliveries are on time, fresh enough and within the order. Returns the ordered total."""
    orders = account.product.firm_demand
    missing = {n: row.quantity for n, row in enumerate(orders) if row.period == period}
    ordered = sum(missing.values())
    for sale in sales:
        if sale.firm is None:
            continue
        if sale.firm not in missing or exceeds(sale.quantity, missing[sale.firm]):
            raise CheckFailed(f"{sale} was not ordered")
        max_age = orders[sale.firm].max_age
        if max_age is not None and sale.age > max_age:
            raise CheckFailed(f"{sale} is too old for its order")
        missing[sale.firm] = remainder(missing[sale.firm], sale.quantity)
    for position, quantity in missing.items():
        account.shortages[period, orders[position].subtype] += zero_if_negligible(quantity)
    return ordered


def _check_subtypes(
    product: Product,
    receipts: dict[int, list[Receipt]],
    sold: dict[int, list[Sale]],
    carried_in: dict[int, Stock],
) -> None:
    """Orders get the subtype they name (11), if the other sales take whatever suits those orders.

    Working backwards, what is required of each subtype must be received or have been carried in.
    """
    required: dict[tuple[int, str], float] = defaultdict(float)
    for period in sorted(carried_in, reverse=True):
        for sale in sold[period]:
            if sale.firm is not None and (named := product.firm_demand[sale.firm].subtype):
                required[period - sale.age, named] += sale.quantity
        for vintage, quantity, stated in receipts[period]:
            for subtype in product.subtypes:
                share = subtype.share if stated is None else stated == subtype.id
                key = vintage, subtype.id
                required[key] = remainder(required[key], share * quantity)
        required = defaultdict(float, {k: due for k, due in required.items() if exceeds(due, 0)})
        for vintage, subtype_id in required:
            in_all = sum(due for key, due in required.items() if key[0] == vintage)
            if exceeds(in_all, carried_in[period].get(vintage, 0)):
                problem = f"has too little of subtype {subtype_id!r} in period {period}"
                raise CheckFailed(f"{product.id!r} {problem}")
        for key in required:
            required[key] /= 1 - product.decay


def _spoil(product: Product, stock: Stock, period: int, carried_on: bool) -> float:
    """Take out what expires at the end of a period, and what decays on the way to the next."""
    expired = stock.pop(period + 1 - product.usable_periods, 0)
    decayed = 0.0
    if carried_on and product.decay:
        for vintage, quantity in stock.items():
            decayed += quantity * product.decay
            stock[vintage] = quantity - quantity * product.decay
    return zero_if_negligible(expired + decayed)


def _end_value(product: Product, stock: Stock, next_period: int) -> float:
    if product.end_stock is None:
        return 0
    room, value = product.end_stock.up_to, 0.0
    for vintage in sorted(stock, reverse=True):
        counted = min(room, stock[vintage])
        periods_left = vintage + product.usable_periods - next_period
        value += counted * product.end_stock.value * periods_left / (product.usable_periods - 1)
        room -= counted
    return value
