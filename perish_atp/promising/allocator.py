"""Chooses sublots for order lines. It writes nothing: `allocation` does.

An allocation is a line's harvest, since its subtype and warehouse complete the sublot.
"""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

from odoo.models import BaseModel
from odoo.tools import groupby

from ..rules.choice import Need, Offer, SubtypeStock, first_fit
from ..rules.harvest import day_of, own_expiry
from ..rules.sublot import FOR_NEW_LINE, FOR_REALLOCATION, TOLERANCE, Flow
from . import rotation
from .harvests import OF_PIN, harvest_of
from .ledger import Ledger
from .needs import need_of
from .policy import Policy


class Allocator:
    """Chooses for several lines on one ledger, so that no two count on the same goods."""

    def __init__(
        self, lines: BaseModel, *, lock: bool = False, with_alternatives: bool = False
    ) -> None:
        """`with_alternatives` also loads other subtypes, substitutes and the other warehouses."""
        subtypes, warehouses = lines.perish_subtype_id, lines.warehouse_id
        warehouses.check_access("read")  # The ledger would answer for any company's.
        if with_alternatives:
            subtypes |= (lines.product_id | lines._perish_substitutes())._perish_subtypes()
            warehouses |= warehouses.search([("company_id", "in", lines.company_id.ids)])
        self.ledger = Ledger(subtypes, warehouses, lock=lock, without_lines=lines._origin.ids)
        self.needs: dict[BaseModel, Need] = {line: need_of(line) for line in lines}
        self.claimed: dict[BaseModel, float] = {line: line.perish_claimed_qty for line in lines}
        # For customers who refuse older goods: each line's need by itself, and its claimed harvest.
        self._rotating = {line: self.needs[line] for line in lines if rotation.applies_to(line)}
        self._harvests: dict[BaseModel, date | None] = {}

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
        guaranteed = guaranteed_days(line)
        offer = policy.choose(need.with_min_days(guaranteed)) if guaranteed else None
        return offer or policy.choose(need)

    def claim(self, line: BaseModel, harvested: date) -> None:
        """Deduct the line's quantity from that harvest, in this allocator's ledger only."""
        need = self.needs[line]
        self.stock(line).sublot(harvested).add(Flow.PROMISED, need.quantity, need.ships)
        self._bound_other_days(line, harvested)

    def release(self, line: BaseModel, harvested: date) -> None:
        need = self.needs[line]
        self.stock(line).sublot(harvested).add(Flow.PROMISED, -need.quantity, need.ships)
        self._bound_other_days(line, None)

    def claim_current(self, lines: BaseModel) -> None:
        """Claim each line's current sublot."""
        for line in lines.filtered("perish_harvest_date"):
            self.claim(line, harvest_of(line))

    def choose_all(self, lines: BaseModel, *, keep: bool) -> dict[BaseModel, Offer | None]:
        """Claim for each line its pinned sublot, its current one if `keep`, or else a new one.

        Lines that keep their sublot go first, so that none loses it to a line that is choosing.
        If the customer refuses older goods, the order's other quotes may get new offers too.
        """
        offers: dict[BaseModel, Offer | None] = dict.fromkeys(lines)
        if self._rotating:
            lines = lines.sorted(lambda line: self.needs[line].ships)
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
        same_order = (line for line in self._rotating if line.order_id in lines.order_id)
        movable = (line for line in same_order if line in offers or line.state != "sale")
        for _product, group in groupby(movable, lambda line: line.product_id):
            if len({self.needs[line].ships for line in group}) > 1:
                offers |= self._rotate(sorted(group, key=lambda line: self.needs[line].ships))
        return offers

    def _bound_other_days(self, line: BaseModel, harvested: date | None) -> None:
        """A line's harvest is the oldest for later days, and the newest for earlier ones."""
        if not (self._rotating and rotation.applies_to(line)):
            return
        self._rotating.setdefault(line, self.needs[line])  # A part of a split line.
        self._harvests[line] = harvested
        group = [other for other in self._rotating if _deliveries(other) == _deliveries(line)]
        claims = [
            (self.needs[each].ships, day) for each in group if (day := self._harvests.get(each))
        ]
        for other in group:
            need, alone = self.needs[other], self._rotating[other]
            earlier = (day for ships, day in claims if ships < need.ships)
            later = (day for ships, day in claims if ships > need.ships)
            self.needs[other] = replace(
                need,
                harvested_from=max([alone.harvested_from, *earlier]),
                harvested_until=min([alone.harvested_until, *later]),
            )

    def _rotate(self, lines: list[BaseModel]) -> dict[BaseModel, Offer | None]:
        """New offers for the lines, sorted by day, whose goods are older than an earlier one's."""
        offers: dict[BaseModel, Offer | None] = {}
        lines = [line for line in lines if not line._perish_is_picked()]
        for line in lines:
            harvested = self._harvests.get(line)
            if harvested and harvested < self.needs[line].harvested_from:
                self.release(line, harvested)
                offers[line] = self.choose(line)
                if offer := offers[line]:
                    self.claim(line, offer.harvested)
        free = [line for line in lines if line.state != "sale" and not line.perish_pinned_date]
        if not all(map(self._harvests.get, free)):
            offers |= self._oldest_first(free)
        return offers

    def _oldest_first(self, lines: list[BaseModel]) -> dict[BaseModel, Offer]:
        """Leave the fresh goods to the later days, if that serves all the lines."""
        before = {line: day for line in lines if (day := self._harvests.get(line))}
        for line, harvested in before.items():
            self.release(line, harvested)
        offers: dict[BaseModel, Offer] = {}
        for line in lines:
            need = self.needs[line]
            by_harvest = sorted(self.stock(line).offers(need), key=lambda offer: offer.harvested)
            if offer := first_fit(o for o in by_harvest if o.harvested <= need.harvested_until):
                offers[line] = offer
                self.claim(line, offer.harvested)
        if len(offers) == len(lines):
            return offers
        for line, offer in offers.items():
            self.release(line, offer.harvested)
        for line, harvested in before.items():
            self.claim(line, harvested)
        return {}

    def _counting(self, line: BaseModel, harvested: date) -> Collection[Flow]:
        """The flows to count. A line that keeps its claim goes before lines at risk."""
        asks_no_more = self.needs[line].quantity <= self.claimed[line] + TOLERANCE
        keeps_claim = asks_no_more and harvested == harvest_of(line)
        return FOR_REALLOCATION if keeps_claim else FOR_NEW_LINE


def guaranteed_days(line: BaseModel) -> int:
    """A quote binds only once the customer has signed or paid it online."""
    is_agreed = line.perish_state == "quoted" and line.order_id._perish_is_agreed_online()
    return line.perish_days_left if is_agreed or line.perish_state in ("promised", "at_risk") else 0


def _deliveries(line: BaseModel) -> tuple[BaseModel, BaseModel]:
    return line.order_id.partner_shipping_id, line.product_id
