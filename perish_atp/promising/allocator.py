"""Chooses sublots for order lines. It writes nothing: `allocation` does.

An allocation is a line's harvest, since its subtype and warehouse complete the sublot.
"""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

from odoo.models import BaseModel

from ..rules.choice import Need, Offer, SubtypeStock
from ..rules.harvest import day_of, own_expiry
from ..rules.sublot import FOR_NEW_LINE, FOR_REALLOCATION, TOLERANCE, Flow
from .harvests import OF_PIN, harvest_of
from .ledger import Ledger
from .needs import need_of
from .policy import Policy


class Allocator:
    """Chooses for several lines on one ledger, so that no two count on the same goods."""

    def __init__(
        self, lines: BaseModel, *, lock: bool = False, with_alternatives: bool = False
    ) -> None:
        """`with_alternatives` also loads the products' other subtypes and the other warehouses."""
        subtypes, warehouses = lines.perish_subtype_id, lines.warehouse_id
        warehouses.check_access("read")  # The ledger would answer for any company's.
        if with_alternatives:
            subtypes |= lines.product_id._perish_subtypes()
            warehouses |= warehouses.search([("company_id", "in", lines.company_id.ids)])
        self.ledger = Ledger(subtypes, warehouses, lock=lock, without_lines=lines._origin.ids)
        self.needs: dict[BaseModel, Need] = {line: need_of(line) for line in lines}
        self.claimed: dict[BaseModel, float] = {line: line.perish_claimed_qty for line in lines}

    def stock(self, line: BaseModel) -> SubtypeStock:
        return self.ledger.stock(line.perish_subtype_id, line.warehouse_id)

    def offer(self, line: BaseModel, harvested: date) -> Offer:
        need, counting = self.needs[line], self._counting(line, harvested)
        if counting == FOR_REALLOCATION and line.perish_state == "promised":
            need = replace(need, quantity=need.quantity * (1 - line.product_id.perish_tolerance))
        return self.stock(line).offer(need, harvested, counting)

    def feasible_offer(self, line: BaseModel, harvested: date | None) -> Offer | None:
        """The offer of that harvest, if it can serve the line."""
        offer = self.offer(line, harvested) if harvested else None
        return offer if offer and offer.obstacle is None else None

    def pinned(self, line: BaseModel) -> date:
        """The harvest chosen by hand. A day with no expiry stands for any sublot of that day."""
        wanted, stock = harvest_of(line, OF_PIN), self.stock(line)
        if not wanted or line.perish_pinned_expiry:
            return wanted
        same_day = sorted(
            (harvested for harvested in stock.sublots if day_of(harvested) == wanted),
            key=lambda harvested: (bool(own_expiry(harvested)), stock.life.by_expiry(harvested)),
        )
        feasible = [harvested for harvested in same_day if self.feasible_offer(line, harvested)]
        return next(iter(feasible or same_day), wanted)

    def choose(self, line: BaseModel) -> Offer | None:
        """The policy's sublot; for a promise, one that keeps its guaranteed days if any does."""
        policy, need = Policy(line, self.stock(line)), self.needs[line]
        guaranteed = line.perish_days_left if line.perish_state in ("promised", "at_risk") else 0
        offer = policy.choose(need.with_min_days(guaranteed)) if guaranteed else None
        return offer or policy.choose(need)

    def claim(self, line: BaseModel, harvested: date) -> None:
        """Deduct the line's quantity from that harvest, in this allocator's ledger only."""
        need = self.needs[line]
        self.stock(line).sublot(harvested).add(Flow.PROMISED, need.quantity, need.ships)

    def release(self, line: BaseModel, harvested: date) -> None:
        need = self.needs[line]
        self.stock(line).sublot(harvested).add(Flow.PROMISED, -need.quantity, need.ships)

    def claim_current(self, lines: BaseModel) -> None:
        """Claim each line's current sublot."""
        for line in lines.filtered("perish_harvest_date"):
            self.claim(line, harvest_of(line))

    def choose_all(self, lines: BaseModel, *, keep: bool) -> dict[BaseModel, Offer | None]:
        """Claim for each line its pinned sublot, its current one if `keep`, or else a new one.

        Lines that keep their sublot go first, so that none loses it to a line that is choosing.
        """
        offers: dict[BaseModel, Offer | None] = dict.fromkeys(lines)
        for line in lines:
            current = harvest_of(line) if keep or line._perish_is_picked() else None
            pinned = self.feasible_offer(line, self.pinned(line))
            if offer := pinned or self.feasible_offer(line, current):
                offers[line] = offer
                self.claim(line, offer.harvested)
        for line in lines:
            if not offers[line] and not line._perish_is_picked() and (offer := self.choose(line)):
                offers[line] = offer
                self.claim(line, offer.harvested)
        return offers

    def _counting(self, line: BaseModel, harvested: date) -> Collection[Flow]:
        """The flows to count. A line that keeps its claim goes before lines at risk."""
        asks_no_more = self.needs[line].quantity <= self.claimed[line] + TOLERANCE
        keeps_claim = asks_no_more and harvested == harvest_of(line)
        return FOR_REALLOCATION if keeps_claim else FOR_NEW_LINE
