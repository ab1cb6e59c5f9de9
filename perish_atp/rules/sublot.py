"""Cumulative available-to-promise (ATP) with look-ahead, for one homogeneous sublot.

In: the sublot's dated supply and claims. Out: the quantity that is free on each day.

A sublot is the goods of one subtype, harvest date and expiry in one warehouse. Its supply may
come on several days, so a quantity is free on a day only if no later promise needs it.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum
from itertools import accumulate

from .harvest import day_of

TOLERANCE = 1e-6


class Flow(str, Enum):
    __str__ = str.__str__  # As a `StrEnum`, which Python 3.10 lacks.

    ON_HAND = "on_hand"
    PLANNED = "planned"
    DRAFT = "draft"
    PROMISED = "promised"
    HELD = "held"
    AT_RISK = "at_risk"
    RESERVED = "reserved"
    # The part of planned goods, or of a draft's, that lies above the safe share.
    MARGIN = "margin"
    DRAFT_MARGIN = "draft_margin"
    # What a sale would firm or add. Only order entry books these, on top of the ATP query.
    TO_CONFIRM = "confirm"
    TO_MAKE = "make"
    TO_BUY = "buy"


SUPPLY = frozenset({Flow.ON_HAND, Flow.PLANNED})
NEW_SUPPLY = frozenset({Flow.TO_MAKE, Flow.TO_BUY})
UNCONFIRMED = NEW_SUPPLY | {Flow.TO_CONFIRM}
PROMISABLE = SUPPLY | UNCONFIRMED
INFLOWS = PROMISABLE | {Flow.DRAFT}
CLAIMS = frozenset({Flow.PROMISED, Flow.HELD, Flow.AT_RISK})
MARGINS = frozenset({Flow.MARGIN, Flow.DRAFT_MARGIN})

# The flows that count towards availability. A new line yields to every claim, a line that is being
# reallocated to all but those at risk, and a standing promise only to other promises.
# Margins bind only new promises: standing ones, moves and plans count on expected shares.
AS_EXPECTED = PROMISABLE | CLAIMS | {Flow.RESERVED}
FOR_NEW_LINE = AS_EXPECTED | MARGINS
FOR_REALLOCATION = AS_EXPECTED - {Flow.AT_RISK}
FOR_PROMISE_RUN = FOR_REALLOCATION | MARGINS
FOR_PROMISE = SUPPLY | {Flow.PROMISED}
FOR_PLANNING = FOR_REALLOCATION - UNCONFIRMED | {Flow.DRAFT}


@dataclass
class Sublot:
    harvested: date
    today: date
    lot_ids: list[int] = field(default_factory=list)
    flows: list[tuple[Flow, date, float]] = field(default_factory=list)

    def add(self, flow: Flow, quantity: float, day: date | None = None, margin: float = 0) -> None:
        """Book a flow. What is overdue counts today, and nothing comes before its harvest.

        `margin` is the part of goods on order that new promises may not count on.
        """
        day = max(day or self.today, self.today)
        if flow in INFLOWS:
            day = max(day, day_of(self.harvested))
        self.flows.append((flow, day, quantity))
        if margin and flow in PROMISABLE:
            self.flows.append((Flow.MARGIN if flow in SUPPLY else Flow.DRAFT_MARGIN, day, margin))

    def total(self, flows: Collection[Flow]) -> float:
        return sum(quantity for flow, _day, quantity in self.flows if flow in flows)

    def relaxed(self, tolerance: float) -> "Sublot":
        """A copy in which every promise is smaller by that share."""
        scale = {Flow.PROMISED: 1 - tolerance}
        flows = [(flow, day, quantity * scale.get(flow, 1)) for flow, day, quantity in self.flows]
        return replace(self, flows=flows)

    def first_supply_day(self) -> date | None:
        return min((day for flow, day, _quantity in self.flows if flow in PROMISABLE), default=None)

    def available(self, ships: date, counting: Collection[Flow] = FOR_NEW_LINE) -> float:
        """The largest quantity that can leave on `ships` and still cover every counted claim."""
        ships = max(ships, self.today)
        return sum(quantity for day, quantity in self.tranches(counting) if day <= ships)

    def covers(
        self, quantity: float, ships: date, counting: Collection[Flow] = FOR_NEW_LINE
    ) -> bool:
        return quantity <= self.available(ships, counting) + TOLERANCE

    def uncertain(self, quantity: float, ships: date) -> float:
        """The part of a quantity that is there as expected, but only within a margin."""
        if not self.total(MARGINS):
            return 0.0
        return max(quantity - self.available(ships), 0.0)

    def shortfall(self, quantity: float, ships: date) -> float:
        """What must come by `ships` to cover the quantity and every claim from then on."""
        changes = self._changes(FOR_NEW_LINE)
        balance = sum(change for day, change in changes.items() if day <= ships)
        later = (changes[day] for day in sorted(changes) if day > ships)
        return max(quantity - min(accumulate(later, initial=balance)), 0.0)

    def source(self, quantity: float, ships: date, counting: Collection[Flow]) -> Flow | None:
        """The unconfirmed supply that the quantity would rest on, if any."""
        kinds = UNCONFIRMED.intersection(flow for flow, _day, _quantity in self.flows)
        if not kinds:
            return None
        if self.covers(quantity, ships, set(counting) - UNCONFIRMED - {Flow.DRAFT_MARGIN}):
            return None
        if self.covers(quantity, ships, set(counting) - NEW_SUPPLY):
            return Flow.TO_CONFIRM
        return max(kinds & NEW_SUPPLY, default=None)

    def tranches(self, counting: Collection[Flow] = FOR_NEW_LINE) -> list[tuple[date, float]]:
        """The free quantity, split by the day from which it is free."""
        changes = self._changes(counting)
        days = sorted(changes)
        balances = list(accumulate(changes[day] for day in days))
        # Look-ahead: a day's free quantity is the lowest balance from that day on.
        lowest = list(accumulate(reversed(balances), min))
        tranches, counted = [], 0.0
        for day, free in zip(days, reversed(lowest), strict=True):
            if free > counted + TOLERANCE:
                tranches.append((day, free - counted))
                counted = free
        return tranches

    def _changes(self, counting: Collection[Flow]) -> dict[date, float]:
        changes: dict[date, float] = defaultdict(float)
        for flow, day, quantity in self.flows:
            if flow in counting:
                changes[day] += quantity if flow in INFLOWS else -quantity
        return changes
