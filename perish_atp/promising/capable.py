"""Capable-to-promise (CTP): serves lines from drafts, and from what can still be made or bought.

A quotation only books new supply in memory. Holding it writes the orders as drafts, and confirming
it confirms them, so a promise always rests on confirmed supply. `planning/capable/` knows the
plant and the vendors, and is reached through the company.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Protocol

from odoo.models import BaseModel

from ..rules.choice import Need, Offer, SubtypeStock
from ..rules.sublot import NEW_SUPPLY, Flow
from . import drafts, prices
from .allocator import Allocator, guaranteed_days
from .harvests import harvest_of

Offers = dict[BaseModel, Offer | None]

HALF_A_CENT = 0.005
QUOTE_MARGIN = 0.01  # Of the cost. A quote must not lapse because its price was rounded since.


@dataclass(frozen=True)
class NewSupply:
    """A new order, or more on one that has not started. Quantities are in the product's unit."""

    kind: Flow
    harvested: date
    ready: date
    quantity: float
    shares: Mapping[BaseModel, float]  # Less their safety margins.
    cost: float  # What the line must earn to pay for it.
    label: str


class FreeCapacity(Protocol):
    """What can still be made or bought, less what has been booked."""

    obstacle: str  # Why the last search found nothing.

    def options(
        self, line: BaseModel, need: Need, stock: SubtypeStock, kinds: Collection[Flow]
    ) -> Iterator[NewSupply]:
        """The ways to cover what a sublot lacks for the line, the preferred one first."""

    def book(self, supply: NewSupply) -> None: ...

    def write_orders(self, sale: BaseModel) -> None:
        """Carry out what is booked. New orders are left as drafts."""


class CapableAllocator(Allocator):
    """Order entry's allocator, which goes as far as the company's *Promise From* allows."""

    def __init__(
        self, lines: BaseModel, *, lock: bool = False, with_alternatives: bool = False
    ) -> None:
        super().__init__(lines, lock=lock, with_alternatives=with_alternatives)
        drafts.add_to(self.ledger)
        self.env = lines.env

    @cached_property
    def capacity(self) -> FreeCapacity:
        return self.env["res.company"]._perish_free_capacity()

    def choose_all(self, lines: BaseModel, *, keep: bool) -> Offers:
        """With `keep`, lines that were quoted on new supply get no offer until `add_supply`."""
        waiting = lines.filtered(
            lambda line: keep and line.perish_source in NEW_SUPPLY and not line.perish_pinned_date
        )
        return dict.fromkeys(lines) | super().choose_all(lines - waiting, keep=keep)

    def add_supply(self, offers: Offers, *, keep: bool) -> Offers:
        """Serve the lines with no offer. One that cannot pay for a setup may join a later one's."""
        offers = dict(offers)
        waiting = [line for line in offers if not (offers[line] or line._perish_is_picked())]
        while served := [line for line in waiting if self._serve(line, offers, keep)]:
            waiting = [line for line in waiting if line not in served]
        return offers

    def claim_current(self, lines: BaseModel) -> None:
        self.claim_quoted({line: harvest_of(line) for line in lines})

    def claim_quoted(self, harvests: Mapping[BaseModel, date | None]) -> None:
        """Claim each line's harvest, and book again the new supply that it was quoted on."""
        for line in sorted(harvests, key=lambda line: line.perish_source in NEW_SUPPLY):
            if not (harvested := harvests[line]):
                continue
            if not self.feasible_offer(line, harvested):
                options = self.options(line, self.needs[line], allowed_kinds(line))
                if supply := next((s for s in options if s.harvested == harvested), None):
                    self._book(line, supply)
            self.claim(line, harvested)

    def options(self, line: BaseModel, need: Need, kinds: Collection[Flow]) -> Iterator[NewSupply]:
        return self.capacity.options(line, need, self.stock(line), kinds) if kinds else iter(())

    def new_supply(
        self, line: BaseModel, need: Need, kinds: Collection[Flow], *, keep: bool = True
    ) -> NewSupply | None:
        """The first option that pays; at best of the line's harvest, or with its days left."""
        own = line.perish_pinned_date or (keep and line.perish_harvest_date)
        guaranteed = guaranteed_days(line)
        life, best = self.stock(line).life, None
        for supply in self.options(line, need, kinds):
            if not self._pays(line, need, supply):
                continue
            if not own or supply.harvested == own:
                return supply
            keeps_days = life.days_left(supply.harvested, need.arrives) >= guaranteed
            if not best or keeps_days > best[0]:
                best = keeps_days, supply
        return best[1] if best else None

    def secure(self, offers: Offers, *, confirm: bool) -> Offers:
        """Write the supply that the offers rest on, confirm it if asked, and read it back."""
        served = {line: offer for line, offer in offers.items() if offer}
        sources = {offer.source for offer in served.values() if offer.source}
        if not (sources if confirm else sources & NEW_SUPPLY):
            return offers
        lines = self.env["sale.order.line"].union(*served)
        if sources & NEW_SUPPLY:
            self.capacity.write_orders(lines.order_id)
        if confirm:
            without_drafts, keys = self._reloaded(Allocator(lines)), []
            for line, offer in served.items():
                without_drafts.claim(line, offer.harvested)
                keys.append((line.perish_subtype_id, line.warehouse_id, offer.harvested))
            drafts.firm_where_short(without_drafts.ledger, keys, lines.order_id[:1])
        # Read it back, since the components that Odoo reserves can change the harvest date.
        actual = self._reloaded(Allocator(lines) if confirm else CapableAllocator(lines))
        offers = dict(offers)
        for line, offer in served.items():
            offers[line] = actual.feasible_offer(line, offer.harvested) or actual.choose(line)
            if found := offers[line]:
                actual.claim(line, found.harvested)
        return offers

    def _reloaded(self, allocator: Allocator) -> Allocator:
        allocator.needs |= self.needs
        allocator.claimed |= self.claimed
        return allocator

    def _serve(self, line: BaseModel, offers: Offers, keep: bool) -> bool:
        offer = self.feasible_offer(line, harvest_of(line) if keep else None)
        offer = offer or self.choose(line)
        if not offer:
            supply = self.new_supply(line, self.needs[line], allowed_kinds(line), keep=keep)
            if not supply:
                return False
            self._book(line, supply)
            offer = self.offer(line, supply.harvested)
        offers[line] = offer
        self.claim(line, offer.harvested)
        return True

    def _book(self, line: BaseModel, supply: NewSupply) -> None:
        self.capacity.book(supply)
        for subtype, share in supply.shares.items():
            sublot = self.ledger.stock(subtype, line.warehouse_id).sublot(supply.harvested)
            sublot.add(supply.kind, supply.quantity * share, supply.ready)

    def _pays(self, line: BaseModel, need: Need, supply: NewSupply) -> bool:
        offer = self.stock(line).offer(need, supply.harvested)
        revenue = need.quantity * prices.quoted_price(line, offer) - line._perish_transport_cost()
        is_quoted = line.perish_source and line.perish_harvest_date == supply.harvested
        return bool(revenue + HALF_A_CENT >= supply.cost * (1 - QUOTE_MARGIN * bool(is_quoted)))


def allowed_kinds(line: BaseModel) -> frozenset[Flow]:
    """The new supply that order entry adds for the line by itself."""
    if line.company_id.sudo().perish_promise_from == "capacity":  # Also for a web shop's visitor.
        return NEW_SUPPLY
    return NEW_SUPPLY & {line.perish_allowed_source}
