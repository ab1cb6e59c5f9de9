"""The order desk: seats order lines on sublots, as quotes, holds or promises.

A seat is a line's harvest date; its subtype and warehouse name the rest of the sublot.
"""

from collections.abc import Collection
from datetime import date

from odoo.models import BaseModel

from ..rules.choice import Need, Offer, SubtypeStock
from ..rules.sublot import FOR_NEW_LINE, FOR_REALLOCATION, TOLERANCE, Flow
from .ledger import Ledger
from .needs import need_of
from .policy import Policy


class Allocator:
    """Decides for some lines together, so that none counts on what another has taken."""

    def __init__(self, lines: BaseModel, *, lock: bool = False, browsing: bool = False) -> None:
        """`browsing` also opens the other subtypes and warehouses, to look for alternatives."""
        subtypes, warehouses = lines.perish_subtype_id, lines.warehouse_id
        warehouses.check_access("read")  # The ledger would answer for any company's.
        if browsing:
            subtypes |= lines.product_id._perish_subtypes()
            warehouses |= warehouses.search([("company_id", "in", lines.company_id.ids)])
        self.ledger = Ledger(subtypes, warehouses, lock=lock, without_lines=lines._origin.ids)
        self.needs: dict[BaseModel, Need] = {line: need_of(line) for line in lines}
        self.claimed: dict[BaseModel, float] = {line: line.perish_claimed_qty for line in lines}

    def stock(self, line: BaseModel) -> SubtypeStock:
        return self.ledger.stock(line.perish_subtype_id, line.warehouse_id)

    def offer(self, line: BaseModel, harvested: date) -> Offer:
        return self.stock(line).offer(self.needs[line], harvested, self._counting(line, harvested))

    def feasible_offer(self, line: BaseModel, harvested: date | None) -> Offer | None:
        """The offer of that harvest, if it can serve the line."""
        offer = self.offer(line, harvested) if harvested else None
        return offer if offer and offer.obstacle is None else None

    def choose(self, line: BaseModel) -> Offer | None:
        """The policy's sublot; for a promise, one that keeps its guaranteed days if any does."""
        policy, need = Policy(line, self.stock(line)), self.needs[line]
        guaranteed = line.perish_days_left if line.perish_state in ("promised", "at_risk") else 0
        offer = policy.choose(need.with_min_days(guaranteed)) if guaranteed else None
        return offer or policy.choose(need)

    def claim(self, line: BaseModel, harvested: date) -> None:
        need = self.needs[line]
        self.stock(line).sublot(harvested).add(Flow.PROMISED, need.quantity, need.ships)

    def release(self, line: BaseModel, harvested: date) -> None:
        need = self.needs[line]
        self.stock(line).sublot(harvested).add(Flow.PROMISED, -need.quantity, need.ships)

    def claim_current(self, lines: BaseModel) -> None:
        """Count lines that stay where they are."""
        for line in lines.filtered("perish_harvest_date"):
            self.claim(line, line.perish_harvest_date)

    def choose_all(self, lines: BaseModel, *, keep: bool) -> dict[BaseModel, Offer | None]:
        """A sublot for each line: its pin, its present one if it may `keep` it, else a new one.

        Lines that stay go first, so that none loses its sublot to one that is choosing.
        """
        offers: dict[BaseModel, Offer | None] = dict.fromkeys(lines)
        for line in lines:
            present = line.perish_harvest_date if keep or line._perish_is_picked() else None
            if offer := self.feasible_offer(line, line.perish_pinned_date) or self.feasible_offer(
                line, present
            ):
                offers[line] = offer
                self.claim(line, offer.harvested)
        for line in lines:
            if not offers[line] and not line._perish_is_picked() and (offer := self.choose(line)):
                offers[line] = offer
                self.claim(line, offer.harvested)
        return offers

    def _counting(self, line: BaseModel, harvested: date) -> Collection[Flow]:
        """What a line already claims, it need not yield to lines that wait for the same goods."""
        asks_no_more = self.needs[line].quantity <= self.claimed[line] + TOLERANCE
        return (
            FOR_REALLOCATION
            if harvested == line.perish_harvest_date and asks_no_more
            else FOR_NEW_LINE
        )
