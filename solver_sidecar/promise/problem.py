"""A request as the policies see it: ranks, bundles, and the value of each line on each lot."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from solver_sidecar.promise.pricing import PriceBands, fits
from solver_sidecar.promise.records import Line, Lot, Order
from solver_sidecar.promise.schema import PromiseRequest
from solver_sidecar.solving.disjoint_sets import DisjointSets

MIN_STAY_BONUS = 1e-4  # What a move has to gain where the request states no minimum.

Assignment = dict[str, str]  # The lot of each line that is served.


class Rank(NamedTuple):
    """When supply falls short, the greater rank is served first."""

    pinned: bool = False
    confirmed: bool = False
    priority: int = 0
    holds_lot: bool = False  # Whether a confirmed line still fits its current lot.


@dataclass(frozen=True, eq=False)
class Bundle:
    """Lines that are all served, or none: a whole order, or a line that stands alone."""

    order: Order
    lines: list[Line]
    rank: Rank


class Stock:
    """What is left of each lot, in exact decimals so that it can be used to the last gram."""

    def __init__(self, lots: dict[str, Lot]) -> None:
        self.remaining = {id_: lot.quantity for id_, lot in lots.items()}
        self._left = {id_: Decimal(str(lot.quantity)) for id_, lot in lots.items()}

    def take(self, lot: str, quantity: float) -> None:
        self._left[lot] -= Decimal(str(quantity))
        self.remaining[lot] = float(self._left[lot])


class Problem:
    def __init__(self, request: PromiseRequest, lowest: Rank | None = None) -> None:
        """A part of a request takes `lowest` from the whole."""
        self.request = request
        self.lines = {line.id: line for order in request.orders for line in order.lines}
        self.lots = {lot.id: lot for lot in request.lots}
        self.price_bands = {subtype.id: PriceBands(subtype) for subtype in request.subtypes}
        self.lots_of: dict[str, list[Lot]] = defaultdict(list)
        for lot in request.lots:
            self.lots_of[lot.subtype].append(lot)

        self.prices: dict[str, dict[str, float]] = {}
        """By line, the unit price from each lot that is in time and fresh enough."""
        self.transport_costs: dict[tuple[str, str], float] = {}
        """By line and lot, where there is any."""
        for line in self.lines.values():
            self._add_offers(line)
        self.waste_costs = {lot.id: self._waste_cost(lot) for lot in request.lots}
        """By lot, what each unit left over costs."""
        self.waste_if_unsold = sum(lot.quantity * self.waste_costs[lot.id] for lot in request.lots)
        self.stay_bonus = max(request.min_gain, MIN_STAY_BONUS)
        self.current_lots = self._current_lots()  # Those that still fit, by rank and sequence.
        self.bundles = sorted(self._bundles(), key=lambda bundle: bundle.rank, reverse=True)
        ranks = {bundle.rank for bundle in self.bundles}
        self.lowest = lowest or min(ranks | {Rank()})  # The rank that competes on profit alone.
        self.tiers = sorted(ranks - {self.lowest}, reverse=True)
        """The ranks whose counts come before profit, highest first."""

    def lots_for(self, line: Line) -> list[Lot]:
        """The lots that could serve a line if it were the only one."""
        lots = (self.lots[lot] for lot in self.prices[line.id])
        return [lot for lot in lots if fits(line.quantity, lot.quantity)]

    def gain(self, line: str, lot: str) -> float:
        """What a promise earns and saves in waste, less its transport. It may be negative."""
        gain = self.lines[line].quantity * (self.prices[line][lot] + self.waste_costs[lot])
        return gain - self.transport_costs.get((line, lot), 0) if self.transport_costs else gain

    def value(self, line: str, lot: str) -> float:
        """Its coefficient in the objective: the gain, plus a bonus on the line's current lot."""
        return self.gain(line, lot) + self.stay_bonus * (self.lines[line].current == lot)

    def profit(self, assignment: Assignment) -> float:
        return sum(self.gain(*pair) for pair in assignment.items()) - self.waste_if_unsold

    def score(self, assignment: Assignment) -> tuple[float, ...]:
        """Bundles served in each tier, then profit with the bonuses for staying."""
        served = Counter(each.rank for each in self.bundles if each.lines[0].id in assignment)
        value = sum(self.value(*pair) for pair in assignment.items())
        return (*(served[tier] for tier in self.tiers), value - self.waste_if_unsold)

    def _add_offers(self, line: Line) -> None:
        """An alternative only adds lots to the line's own, so the methods need not know of it."""
        pinned_to = line.current if line.pinned else None
        self.prices[line.id] = {}
        for variant in line.variants():
            lots = [self.lots[pinned_to]] if pinned_to else self.lots_of[variant.subtype]
            prices = self.price_bands[variant.subtype].prices(variant, lots)
            self.prices[line.id] |= prices
            if variant.transport_cost:
                self.transport_costs |= {(line.id, lot): variant.transport_cost for lot in prices}

    def _waste_cost(self, lot: Lot) -> float:
        bands = self.price_bands[lot.subtype]
        return bands.subtype.waste_cost if bands.last_day(lot) <= self.request.horizon else 0

    def _current_lots(self) -> Assignment:
        current_lots, stock = {}, Stock(self.lots)
        # Pinned lines go in the request's sequence, in which they were found to fit.
        pinned = [line for line in self.lines.values() if line.pinned]
        queue = [(line, order.priority) for order in self.request.orders for line in order.lines]
        queue.sort(key=lambda row: (row[0].confirmed, row[1]), reverse=True)
        for line in pinned + [line for line, _ in queue if not line.pinned]:
            lot = line.current
            if lot and lot in self.prices[line.id] and fits(line.quantity, stock.remaining[lot]):
                current_lots[line.id] = lot
                stock.take(lot, line.quantity)
        return current_lots

    def _bundles(self) -> Iterator[Bundle]:
        for order in self.request.orders:
            for lines in _groups(order):
                holds_lot = lines[0].confirmed and lines[0].id in self.current_lots
                rank = Rank(False, lines[0].confirmed, order.priority, holds_lot)
                yield Bundle(order, lines, Rank(pinned=True) if lines[0].pinned else rank)


def linked_subtypes(problem: Problem) -> list[Counter[str]]:
    """The groups of subtypes that orders or alternatives link, with each one's own lines."""
    groups = DisjointSets()
    for bundle in problem.bundles:
        groups.join(subtype for line in bundle.lines for subtype in line.stocks())
    linked: dict[str, Counter[str]] = defaultdict(Counter)
    for line in problem.lines.values():
        group = linked[groups.find(line.subtype)]
        group[line.subtype] += 1
        for alternative in line.alternatives:
            group.setdefault(alternative.subtype, 0)
    return list(linked.values())


def _groups(order: Order) -> list[list[Line]]:
    alone = {line.id for line in order.lines if order.partial or line.confirmed or line.pinned}
    groups = [[line] for line in order.lines if line.id in alone]
    together = [line for line in order.lines if line.id not in alone]
    return [*groups, together] if together else groups
