"""Chooses the origin's sublots for what confirmed transfers and deliveries have not reserved.

They yield to promised order lines. Among themselves, each keeps the sublot that it names or had,
since the destination may have promised it. A delivery takes only goods that meet its customer's
terms and are there on its day.
"""

import math
from collections import defaultdict
from datetime import date
from typing import NamedTuple

from odoo.models import BaseModel

from ..rules.harvest import day_of
from ..rules.sublot import AS_EXPECTED, SUPPLY, TOLERANCE, Flow, Sublot
from .delivery_terms import need_to_reserve
from .harvests import Label, harvest_of, label_of
from .ledger import Ledger


class Claim(NamedTuple):
    subtype: BaseModel
    harvested: date
    quantity: float
    day: date  # Later than the transfer's date, if it must wait for the goods.
    uncertain: float = 0.0  # The fraction within a safety margin, which goes along with the goods.


def unreserved_qty(move: BaseModel) -> float:
    missing = move.product_qty - sum(move.move_line_ids.mapped("quantity_product_uom"))
    return missing if missing > TOLERANCE else 0.0


def claim_goods(moves: BaseModel, ledger: Ledger) -> dict[BaseModel, list[Claim]]:
    """Book the moves' claims in a ledger that has none of them yet."""
    departures = sorted((_Departure(move, ledger) for move in moves), key=_Departure.rank)
    for departure in departures:
        departure.keep_own()
    for departure in departures:
        departure.fill_up()
    return {departure.move: departure.claims for departure in departures}


class _Departure:
    """The claims of one move out of a warehouse's stock."""

    def __init__(self, move: BaseModel, ledger: Ledger) -> None:
        self.move, self.missing = move, unreserved_qty(move)
        self.claims: list[Claim] = []
        warehouse = move.location_id.perish_warehouse_id
        self.day = max(warehouse._perish_day(move.date), warehouse._perish_today())
        self.is_delivery, need = move._perish_is_unpromised_delivery(), need_to_reserve(move)
        subtypes = move._perish_ordered_subtype() if self.is_delivery else move.perish_subtype_id
        subtypes = subtypes or ledger.subtypes
        self.stocks = {subtype: ledger.stock(subtype, warehouse) for subtype in subtypes}
        self.sublots: dict[Label, Sublot] = {
            (subtype, harvested): sublot
            for subtype, stock in self.stocks.items()
            for harvested, sublot in stock.sublots.items()
            if not need or stock.is_fresh_enough(need, harvested)
        }
        # A make-to-order move can reserve only what its own order brings.
        orders = [origin._perish_supply() for origin in move.move_orig_ids._perish_open()]
        if harvests := {order.perish_harvest_date for order in orders if order}:
            self.sublots = {key: s for key, s in self.sublots.items() if s.harvested in harvests}
        self.named = [key for key in self.sublots if self._is_named(key)]
        rows = move.browse(move._rollup_move_dests()).perish_sublot_ids
        had: dict[Label, float] = defaultdict(float)
        for row in rows.filtered(lambda row: row.flow != Flow.DRAFT):
            # A delivery that is raised must not take what the others had.
            had[row.subtype_id, harvest_of(row)] += row.quantity if self.is_delivery else math.inf
        self.previous = {key: had[key] for key in self.sublots if key in had}

    def rank(self) -> tuple[bool, bool]:
        """A sale that had its goods, as a backorder did, goes before those that wait for some."""
        line = self.move.sale_line_id
        return not self.previous, not (self.is_delivery and line and not line.perish_lacks_goods)

    def keep_own(self) -> None:
        """Claim the sublots that the move names, and then those that it had."""
        for day in self._days():
            for label in self.named:
                self._take(label, day, self.missing)
        # The named goods may be in an order that is still to be confirmed.
        self.missing -= sum(self.sublots[label].total({Flow.DRAFT}) for label in self.named)
        for label, quantity in self.previous.items():
            self._take(label, self.day, min(self.missing, quantity))

    def fill_up(self) -> None:
        """Claim the rest from any sublot."""
        if self.missing <= TOLERANCE:
            return
        labels, spare = self._by_preference(), self._spare()
        for day in self._days():
            for label in labels:
                spare[label[0]] -= self._take(label, day, min(self.missing, spare[label[0]]))

    def _is_named(self, label: Label) -> bool:
        """A plan names goods with an own expiry by the day from which they age."""
        return self.move.perish_harvest_date in (day_of(label[1]), self._ages_from(label))

    def _ages_from(self, label: Label) -> date:
        return self.stocks[label[0]].life.ages_from(label[1])

    def _take(self, label: Label, day: date, wanted: float) -> float:
        sublot, life = self.sublots[label], self.stocks[label[0]].life
        quantity = min(wanted, sublot.available(day, AS_EXPECTED))
        if quantity <= TOLERANCE or day > life.last_sellable_day(sublot.harvested):
            return 0.0
        self.claims.append(Claim(*label, quantity, day, sublot.uncertain(quantity, day) / quantity))
        sublot.add(Flow.RESERVED, quantity, day)
        self.missing -= quantity
        return quantity

    def _days(self) -> list[date]:
        if self.is_delivery:
            return [self.day]
        sublots = self.sublots.values()
        free_from = (day for sublot in sublots for day, _part in sublot.tranches(AS_EXPECTED))
        return sorted({max(day, self.day) for day in free_from})

    def _by_preference(self) -> list[Label]:
        """Nearest to the named harvest, or else as Odoo would reserve them."""
        move = self.move
        if named := move.perish_harvest_date:
            return sorted(
                self.sublots,
                key=lambda key: (abs(gap := self._ages_from(key) - named), gap.days < 0),
            )
        quants = move.env["stock.quant"]._gather(move.product_id, move.location_id)
        in_stock = [label_of(quant.lot_id) for quant in quants]
        oldest_first = sorted(self.sublots, key=self._ages_from)
        return [key for key in dict.fromkeys(in_stock + oldest_first) if key in self.sublots]

    def _spare(self) -> dict[BaseModel, float]:
        """What is free of each subtype, less what promises need whose goods have just moved."""
        spare: dict[BaseModel, float] = defaultdict(float)
        for subtype, stock in self.stocks.items():
            for sublot in stock.sublots.values():
                lacking = sublot.total({Flow.PROMISED}) - sublot.total(SUPPLY)
                spare[subtype] += sublot.available(date.max, AS_EXPECTED) - max(lacking, 0.0)
        return spare
