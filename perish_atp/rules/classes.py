"""Customer classes: who orders a product, how fresh, how far ahead and at what price.

In: a forecast, the customers' terms and recent order lines. Out: a few classes for each subtype.

Before the first order, every customer is taken to buy as much as any other. History takes over
by credibility weighting: n lines count for n / (n + k).
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import reduce
from itertools import zip_longest
from typing import TypedDict

from .freshness import ShelfLife

HISTORY = timedelta(56)
RECENT_LINES = 400  # The most that are read for a product in a warehouse.
MIN_LINES = 10  # With fewer, a forecast that has no spread gets one pooled class.
CREDIBLE_LINES = 10  # The credibility constant k for a subtype's classes.
CREDIBLE_SPLIT = 30  # The same for the split between subtypes.
MAX_CLASSES = 5  # For each subtype.
DEFAULT_LEAD = 1
LINES_PER_CUSTOMER = 0.7  # Order lines a day, where there is no history.
DEFAULT_LINES = (3.0, 20.0)  # Bounds on all customers' lines a day, likewise.
MIN_EXPOSURE = 0.25  # Caps the weight of a line whose customer could rarely be served.


class Row(TypedDict, total=False):
    """A class, as the solver reads it."""

    share: float
    subtype: str
    prices: list[float]
    max_age: int
    lead: int
    lines: float
    acceptance: list[float]


@dataclass(frozen=True)
class Customer:
    price: float  # Net, before the subtype's and the band's factors.
    min_days: int = 0
    transport_days: int = 0
    fixed_price: bool = False

    def max_age(self, life: ShelfLife) -> int:
        """At dispatch. It is negative if no goods can meet the terms."""
        return min(life.days - self.min_days, life.last_sellable_age) - self.transport_days


@dataclass(frozen=True)
class OrderLine:
    customer: Customer
    quantity: float
    placed: date
    ships: date
    harvested: date | None = None  # None if it was turned away.


@dataclass(frozen=True)
class Subtype:
    """`lines` are chosen by the day on which they were placed.

    Chosen by the day on which they ship, the latest would be only those placed far ahead.
    """

    id: str
    life: ShelfLife
    price_factor: float = 1.0
    usual_share: float = 1.0
    lines: Sequence[OrderLine] = ()


@dataclass(frozen=True)
class CustomerClass:
    share: float
    lines: float
    lead: int
    prices: tuple[float, ...]  # By age at dispatch, up to the greatest that it takes.

    def distance(self, other: "CustomerClass") -> float:
        """Freshness counts most, since it decides which goods are cover at all."""
        ages = len(self.prices), len(other.prices)
        gap = max(abs(a - b) for a, b in zip(self.prices, other.prices, strict=False))
        return (
            4 * abs(ages[0] - ages[1]) / max(ages)
            + gap / (max(*self.prices, *other.prices) or 1)
            + abs(self.lead - other.lead) / (2 + self.lead + other.lead)
        )

    def joined_by(self, other: "CustomerClass") -> "CustomerClass":
        """The union of both, with this class's lead and greatest age, and their mean prices."""
        share = self.share + other.share
        pairs = zip_longest(self.prices, other.prices[: len(self.prices)])
        prices = tuple(a if b is None else a + (b - a) * other.share / share for a, b in pairs)
        return CustomerClass(share, self.lines + other.lines, self.lead, prices)


def class_rows(
    subtypes: Sequence[Subtype],
    customers: Sequence[Customer],
    daily: Mapping[str | None, float],
    *,
    certain: bool = False,
) -> list[Row]:
    """`daily` is a day's mean forecast by subtype, under None for that which names no subtype."""
    pooled = certain and sum(len(subtype.lines) for subtype in subtypes) < MIN_LINES
    total = sum(daily.values())
    unnamed = 0.0 if pooled else daily.get(None, 0.0)
    rows = []
    for subtype, share in zip(subtypes, subtype_shares(subtypes), strict=True):
        if volume := daily.get(subtype.id, 0.0) + share * unnamed:
            groups = (
                [_pooled(subtype, customers)] if pooled else classes(subtype, customers, volume)
            )
            name: Row = {"subtype": subtype.id} if len(subtypes) > 1 else {}
            rows += [_row(group, subtype.life, volume / total) | name for group in groups]
    if pooled and (volume := daily.get(None, 0.0)):
        factor = sum(s.price_factor * s.usual_share for s in subtypes)
        main = max(subtypes, key=lambda subtype: subtype.usual_share)
        mean = replace(main, price_factor=factor / sum(s.usual_share for s in subtypes))
        rows.append(_row(_pooled(mean, customers), main.life, volume / total))
    return rows


def subtype_shares(subtypes: Sequence[Subtype]) -> list[float]:
    """How a forecast that names no subtype is split."""
    count = sum(len(subtype.lines) for subtype in subtypes)
    weight = count / (count + CREDIBLE_SPLIT)
    sold = [sum(line.quantity for line in subtype.lines) for subtype in subtypes]
    usual = sum(subtype.usual_share for subtype in subtypes)
    return [
        weight * volume / (sum(sold) or 1) + (1 - weight) * subtype.usual_share / usual
        for subtype, volume in zip(subtypes, sold, strict=True)
    ]


def classes(subtype: Subtype, customers: Sequence[Customer], daily: float) -> list[CustomerClass]:
    """The classes of a subtype that sells `daily` a day. Their shares add up to one."""
    lines = [line for line in subtype.lines if line.customer.max_age(subtype.life) >= 0]
    weight = len(lines) / (len(lines) + CREDIBLE_LINES)
    known = _servable(customers, subtype.life)
    least, most = DEFAULT_LINES
    count = min(max(LINES_PER_CUSTOMER * len(known), least), most)
    each = (1 - weight) / len(known)
    members = [
        CustomerClass(each, each * count, DEFAULT_LEAD, _prices(subtype, customer))
        for customer in known
    ]
    return _merged([*members, *_observed(subtype, lines, weight, daily)])


def _observed(
    subtype: Subtype, lines: Sequence[OrderLine], weight: float, daily: float
) -> Iterator[CustomerClass]:
    """A class for each customer and lead. Together they have the share `weight`."""
    quantities: dict[tuple[Customer, int], list[float]] = defaultdict(list)
    for line in lines:
        quantities[line.customer, max((line.ships - line.placed).days, 0)].append(line.quantity)
    youngest = _youngest_goods(lines)
    exposure = {}
    for customer, _lead in quantities:
        oldest = customer.max_age(subtype.life)
        exposure[customer] = max(sum(a <= oldest for a in youngest) / len(youngest), MIN_EXPOSURE)
    volume = sum(sum(sizes) / exposure[customer] for (customer, _), sizes in quantities.items())
    for (customer, lead), sizes in quantities.items():
        scale = weight / exposure[customer] / volume
        prices = _prices(subtype, customer)
        yield CustomerClass(scale * sum(sizes), scale * len(sizes) * daily, lead, prices)


def _youngest_goods(lines: Sequence[OrderLine]) -> list[int]:
    """For each day with lines, the age of the freshest goods that there were.

    Customers who needed fresher ones could not order that day. Their demand is censored, so their
    lines are weighted by the inverse of their exposure: the share of days that could serve them.
    """
    harvests = {line.harvested or line.ships for line in lines}
    return [
        min(((day - harvest).days for harvest in harvests if harvest <= day), default=0)
        for day in {line.ships for line in lines}
    ]


def _merged(members: Iterable[CustomerClass]) -> list[CustomerClass]:
    """Agglomerative clustering: join equal terms, then the smallest class with its nearest."""
    alike = defaultdict(list)
    for member in members:
        alike[len(member.prices), member.lead, len(set(member.prices)) == 1].append(member)
    groups = [reduce(CustomerClass.joined_by, same) for same in alike.values()]
    while len(groups) > MAX_CLASSES:
        groups.sort(key=lambda group: -group.share)
        smallest = groups.pop()
        nearest = min(range(len(groups)), key=lambda n: smallest.distance(groups[n]))
        groups[nearest] = groups[nearest].joined_by(smallest)
    return sorted(groups, key=lambda group: (len(group.prices), group.lead))


def _pooled(subtype: Subtype, customers: Sequence[Customer]) -> CustomerClass:
    """One class at the mean price, which takes whatever some customer would."""
    known = _servable(customers, subtype.life)
    members = [CustomerClass(1 / len(known), 0, DEFAULT_LEAD, _prices(subtype, c)) for c in known]
    return reduce(CustomerClass.joined_by, sorted(members, key=lambda one: -len(one.prices)))


def _servable(customers: Sequence[Customer], life: ShelfLife) -> list[Customer]:
    """The customers whose terms can be met. If there are none, all of them without terms."""
    able = [customer for customer in customers if customer.max_age(life) >= 0]
    return able or [Customer(customer.price) for customer in customers]


def _prices(subtype: Subtype, customer: Customer) -> tuple[float, ...]:
    life, full = subtype.life, customer.price * subtype.price_factor
    prices: list[float] = []  # By age on arrival, which decides the band.
    for band, end in zip(life.bands, life.band_ends, strict=True):
        price = full if customer.fixed_price else full * band.price_factor
        prices += [price] * (end + 1 - len(prices))
    return tuple(prices[customer.transport_days :][: customer.max_age(life) + 1])


def _row(group: CustomerClass, life: ShelfLife, share: float) -> Row:
    prices = [round(price, 6) for price in group.prices]
    while len(prices) > 1 and prices[-1] == prices[-2]:
        prices.pop()
    row: Row = {"share": max(round(group.share * share, 6), 1e-6), "prices": prices}
    row["lead"] = group.lead
    if len(group.prices) <= life.last_sellable_age:
        row["max_age"] = len(group.prices) - 1
    if group.lines:
        row["lines"] = max(round(group.lines, 4), 1e-4)
    return row
