"""Which sublot serves an order line, and what would work when none can."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from enum import IntEnum

from .freshness import Band, ShelfLife
from .sublot import FOR_NEW_LINE, PROMISABLE, TOLERANCE, Flow, Sublot


@dataclass(frozen=True)
class Need:
    """What a line asks for, in the product's own unit."""

    quantity: float
    ships: date
    arrives: date
    min_days: int = 0
    harvested_from: date = date.min
    step: float = 0.01  # The smallest part in which it can be served, such as one box.
    harvested_until: date = date.max  # Fresher goods serve it, but put a later promise at risk.

    def whole_steps(self, quantity: float) -> float:
        return math.floor(quantity / self.step + TOLERANCE) * self.step

    def with_min_days(self, days: int) -> "Need":
        return replace(self, min_days=max(self.min_days, days))

    def shipped_on(self, day: date) -> "Need":
        return replace(self, ships=day, arrives=day + (self.arrives - self.ships))


class Obstacle(IntEnum):
    """Why a sublot cannot serve a line. A higher value is closer to feasible."""

    TOO_OLD = 1
    TOO_FEW_DAYS = 2
    OLDER_THAN_LAST_DELIVERY = 3
    NOT_READY = 4
    TOO_LITTLE = 5


@dataclass(frozen=True)
class Offer:
    """A sublot as it would reach the customer. It can serve the line if `obstacle` is None."""

    sublot: Sublot
    free: float
    days_left: int
    band: Band | None
    obstacle: Obstacle | None
    source: Flow | None = None  # The unconfirmed supply that it rests on.

    @property
    def harvested(self) -> date:
        return self.sublot.harvested


@dataclass
class SubtypeStock:
    """The sublots of one subtype in one warehouse."""

    life: ShelfLife
    today: date
    sublots: dict[date, Sublot] = field(default_factory=dict)

    def sublot(self, harvested: date) -> Sublot:
        if harvested not in self.sublots:
            self.sublots[harvested] = Sublot(harvested, self.today)
        return self.sublots[harvested]

    def offer(
        self, need: Need, harvested: date, counting: Collection[Flow] = FOR_NEW_LINE
    ) -> Offer:
        sublot = self.sublot(harvested)
        free = sublot.available(need.ships, counting)
        days_left = self.life.days_left(harvested, need.arrives)
        band = self.life.band_on(harvested, need.arrives)
        obstacle = None
        if band is None:
            obstacle = Obstacle.TOO_OLD
        elif days_left < need.min_days:
            obstacle = Obstacle.TOO_FEW_DAYS
        elif harvested < need.harvested_from:
            obstacle = Obstacle.OLDER_THAN_LAST_DELIVERY
        elif (sublot.first_supply_day() or need.ships) > need.ships:
            obstacle = Obstacle.NOT_READY
        elif need.quantity > free + TOLERANCE:
            obstacle = Obstacle.TOO_LITTLE
        source = None if obstacle else sublot.source(need.quantity, need.ships, counting)
        return Offer(sublot, free, days_left, band, obstacle, source)

    def is_fresh_enough(self, need: Need, harvested: date) -> bool:
        return self.offer(need, harvested).obstacle in (
            None,
            Obstacle.NOT_READY,
            Obstacle.TOO_LITTLE,
        )

    def offers(self, need: Need, policy: str = "oldest") -> list[Offer]:
        """Every sublot with supply, in the order in which the policy prefers them."""
        supplied = (
            day for day, sublot in self.sublots.items() if sublot.total(PROMISABLE) > TOLERANCE
        )
        harvests = sorted(supplied, key=self.life.by_expiry, reverse=policy == "freshest")
        return [self.offer(need, harvested) for harvested in harvests]

    def choose(self, need: Need, policy: str) -> Offer | None:
        return first_fit(self.offers(need, policy))

    def largest(self, need: Need) -> Offer | None:
        """The sublot that can serve the largest part of the need."""
        return max(self._partial_offers(need, "oldest"), key=lambda offer: offer.free, default=None)

    def earliest(self, need: Need, policy: str) -> Need | None:
        """The same need on the first later day on which a sublot can serve it."""
        days = {day for sublot in self.sublots.values() for day, _quantity in sublot.tranches()}
        later = (need.shipped_on(day) for day in sorted(days) if day > need.ships)
        return next((moved for moved in later if self.choose(moved, policy)), None)

    def latest(self, need: Need, policy: str) -> Need | None:
        """The same need on the last earlier day on which a sublot is still fresh enough."""
        if not self.sublots:
            return None
        day = min(need.ships - timedelta(1), max(map(self.life.last_sellable_day, self.sublots)))
        while day >= self.today:
            if self.choose(need.shipped_on(day), policy):
                return need.shipped_on(day)
            day -= timedelta(1)
        return None

    def split(self, need: Need, policy: str) -> list[tuple[Offer, float]]:
        """Parts from several sublots that add up to the need; empty if they cannot."""
        parts = self.parts(need, policy)
        return parts if sum(part for _offer, part in parts) >= need.quantity - TOLERANCE else []

    def parts(self, need: Need, policy: str) -> list[tuple[Offer, float]]:
        """Parts from several sublots that add up to the need, or to as much of it as is free."""
        parts, missing = [], need.quantity
        for offer in self._partial_offers(need, policy):
            part = min(need.whole_steps(offer.free), missing)
            parts.append((offer, part))
            missing -= part
            if missing <= TOLERANCE:
                break
        return parts

    def _partial_offers(self, need: Need, policy: str) -> list[Offer]:
        return [
            offer
            for offer in self.offers(need, policy)
            if offer.obstacle in (None, Obstacle.TOO_LITTLE) and need.whole_steps(offer.free)
        ]


def first_fit(offers: Iterable[Offer]) -> Offer | None:
    return next((offer for offer in offers if offer.obstacle is None), None)
