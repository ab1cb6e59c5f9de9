"""Revalidation: checks a product's promises in one warehouse after its supply has changed.

Promises claim their sublots again by priority (`_rank`). One that no longer fits moves with its
goods, or else is at risk. Then the lines that wait for goods are served, and last the holds.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from odoo.api import Environment
from odoo.fields import Domain
from odoo.models import BaseModel

from ..rules.choice import SubtypeStock
from ..rules.sublot import FOR_PROMISE, FOR_REALLOCATION, TOLERANCE, UNCONFIRMED, Flow
from . import alerts, displacement, drafts, guarantee, reservations, wording
from .allocation import allocate
from .atp_query import TO_SHIP
from .harvests import OF_PIN, Label, harvest_of, harvest_values, label_of
from .ledger import Ledger
from .needs import need_of
from .ownership import OURS_TO_SELL
from .waiting import WaitingLine

COUNTING = {
    "promised": FOR_PROMISE,
    "at_risk": FOR_REALLOCATION - UNCONFIRMED,
    "quoted": FOR_REALLOCATION,
}


@dataclass
class Change:
    """What has happened to one product in one warehouse since its last revalidation."""

    cause: str | None = None
    expected: list[BaseModel] = field(default_factory=list)
    arrived: list[BaseModel] = field(default_factory=list)
    edited_lines: set[BaseModel] = field(default_factory=set)
    released: set[date] = field(default_factory=set)


def revalidate(env: Environment, product_id: int, warehouse_id: int, change: Change) -> None:
    # As superuser, to reach every order. With a clean context, so that the user's `default_*` keys
    # do not leak into the activities and reservations made here.
    env = env(su=True, context={"lang": env.context.get("lang")})
    product = env["product.product"].browse(product_id).exists()
    warehouse = env["stock.warehouse"].browse(warehouse_id).exists()
    if product.perish_all_subtype_ids and warehouse:
        Revalidation(product, warehouse.with_company(warehouse.company_id), change).run()
        cause = change.cause or env._("The stock has changed.")
        env["stock.move"]._perish_revalidate_deliveries(product, warehouse, cause)
        if change.released:
            warehouse.company_id._perish_give_back(product, warehouse, change.released)


class Revalidation:
    def __init__(self, product: BaseModel, warehouse: BaseModel, change: Change) -> None:
        self.env, self.warehouse, self.change = warehouse.env, warehouse, change
        self.product = product.with_env(self.env)
        self.lines = self._open_lines().sorted(lambda line: _rank(line, change))
        subtypes = self.product.perish_all_subtype_ids
        self.ledger = Ledger(subtypes, warehouse, lock=True, without_lines=self.lines.ids)
        if "quoted" in self.lines.mapped("perish_state"):  # A hold may rest on a draft.
            drafts.add_to(self.ledger)
        self.staged = self._staged_stock()

    def run(self) -> None:
        promises, holds = self._in_state("promised"), self._in_state("quoted")
        short = [line for line in promises if not self._keep_goods(line)]
        for line in holds:  # They yield to a line that regains its own sublot, but to no other.
            self._book_weak_claim(line)
        short = [line for line in short if not self._follow_goods(self._waiting(line))]
        to_split = self._serve_waiting([*short, *self._in_state("at_risk", "unserved")])
        lost = [line for line in holds if not self._keep_goods(line)]
        displaced = displacement.unreserve_others(self.product, self.warehouse, self.ledger)
        for line in short:
            line._perish_store({"perish_state": "at_risk"})
        for line in lost:
            allocate(line, need_of(line), None, "quoted", reprice=False)
        self._assign_lots()
        if self.change.expected:
            self._note_confirmed_supply()
        self.lines.move_ids.move_line_ids.lot_id.fetch(["perish_on_hold"])  # For all at once.
        reservations.sync(self.lines.filtered(_needs_reserving))
        for line in to_split:
            line._perish_allocate()
        displaced._action_assign()
        cause = self.change.cause or self.env._("The stock has changed.")
        for line in short + lost:
            alerts.raise_alert(line, cause)

    def _open_lines(self) -> BaseModel:
        unserved = Domain("perish_state", "=", "unserved") & Domain("state", "=", "sale")
        return self._search_lines(TO_SHIP | Domain("perish_state", "=", "at_risk") | unserved)

    def _search_lines(self, domain: Domain) -> BaseModel:
        here = [("product_id", "=", self.product.id), ("warehouse_id", "=", self.warehouse.id)]
        return self.env["sale.order.line"].search(Domain(here) & domain)

    def _in_state(self, *states: str) -> list[BaseModel]:
        return [line for line in self.lines if line.perish_state in states]

    def _staged_stock(self) -> dict[Label, float]:
        """What has been picked and waits to leave, by subtype and harvest date."""
        stock: dict[Label, float] = defaultdict(float)
        if any(self.lines.mapped("perish_staged_qty")):
            for lot, quantity in self.env["stock.quant"]._read_group(
                [
                    ("product_id", "=", self.product.id),
                    ("location_id.warehouse_id", "=", self.warehouse.id),
                    ("location_id.usage", "=", "internal"),
                    ("location_id.perish_warehouse_id", "=", False),
                    ("lot_id.perish_on_hold", "=", False),
                    *OURS_TO_SELL,
                ],
                ["lot_id"],
                ["quantity:sum"],
            ):
                stock[label_of(lot)] += quantity
        return stock

    def _stock(self, line: BaseModel) -> SubtypeStock:
        return self.ledger.stock(line.perish_subtype_id, self.warehouse)

    def _waiting(self, line: BaseModel) -> WaitingLine:
        return WaitingLine(line, self._stock(line))

    def _keep_goods(self, line: BaseModel) -> bool:
        """Claim the line's sublot again, or the one that its picked lots have become part of."""
        own = harvest_of(line)
        is_picked = self.change.arrived and line._perish_is_picked()
        relabelled = guarantee.picked_harvest(line) if is_picked else None
        if not (relabelled and relabelled != own and self._claim(line, relabelled)):
            return self._claim(line, own)
        before = wording.Terms.of(line)
        pin = harvest_values(relabelled if line.perish_pinned_date else None, OF_PIN)
        line._perish_store(harvest_values(relabelled) | pin)
        line.order_id._message_log(body=wording.change_note(line, before, wording.Terms.of(line)))
        return True

    def _claim(self, line: BaseModel, harvested: date) -> bool:
        """Claim that sublot, if it can serve the line. Return whether it can."""
        key = (line.perish_subtype_id, harvested)
        sublot = self._stock(line).sublot(harvested)
        claimed, ships = line.perish_claimed_qty, line.perish_ship_date
        spare = claimed * self.product.perish_tolerance * (line.perish_state == "promised")
        is_closed = line.perish_state == "at_risk" and not line._perish_open_moves()
        if (
            not sublot.covers(claimed - spare, ships, COUNTING[line.perish_state])
            or line.perish_staged_qty > self.staged[key] + TOLERANCE
            or not (is_closed or guarantee.holds(line, harvested))
        ):
            return False
        sublot.add(Flow.PROMISED, claimed - spare, ships)
        if spare:  # Only other promises may eat into a line's tolerance.
            sublot.add(Flow.HELD, spare, ships)
        self.staged[key] -= line.perish_staged_qty
        if line.perish_state == "at_risk":
            line._perish_store({"perish_state": "promised"})
            alerts.clear_alert(line)
        return True

    def _book_weak_claim(self, line: BaseModel) -> None:
        """Book a claim that standing promises override, but lines choosing a sublot respect."""
        sublot = self._stock(line).sublot(harvest_of(line))
        sublot.add(Flow.AT_RISK, line.perish_claimed_qty, line.perish_ship_date)

    def _follow_goods(self, waiting: WaitingLine) -> bool:
        lots = [lot.with_env(self.env) for lot in self.change.arrived if lot.exists()]
        orders = [order.with_env(self.env) for order in self.change.expected if order.exists()]
        received = {harvest_of(lot) for lot in lots if lot.perish_harvest_date}
        replanned = {order._perish_harvest() for order in orders if order.perish_harvest_date}
        return waiting.follow(received, replanned)

    def _serve_waiting(self, lines: list[BaseModel]) -> list[BaseModel]:
        """Serve by rank. Return the lines that order entry is to split over several sublots."""
        to_split = []
        for line in sorted(lines, key=waiting_rank):
            state = line.perish_state
            if state == "at_risk" and self._keep_goods(line):
                continue
            waiting = self._waiting(line)
            if state != "promised" and waiting.take_new_supply(self.change.released):
                continue
            if state == "unserved":
                to_split += [line] if waiting.claim_parts() else []
            elif state == "promised" or not self._follow_goods(waiting):
                waiting.note_known_supply()
                self._book_weak_claim(line)
        return to_split

    def _note_confirmed_supply(self) -> None:
        """A quote stops resting on a draft or on new supply once confirmed orders cover it."""
        quotes = Domain("perish_source", "!=", False) & Domain("perish_claimed_qty", "=", 0)
        for line in self._search_lines(quotes):
            sublot = self._stock(line).sublot(harvest_of(line))
            if sublot.covers(line._perish_open_qty(), line.perish_ship_date, COUNTING["at_risk"]):
                line._perish_store({"perish_source": False})

    def _assign_lots(self) -> None:
        """Point each line at a real lot of its sublot, once there is one."""
        quotes = self.env["sale.order.line"]
        if self.change.arrived:
            no_lot = Domain("perish_state", "=", "quoted") & Domain("perish_lot_id", "=", False)
            quotes = self._search_lines(no_lot)
        for line in (self.lines | quotes).filtered("perish_harvest_date"):
            lot_ids = self._stock(line).sublot(harvest_of(line)).lot_ids
            if lot_ids and line.perish_lot_id.id not in lot_ids and not line._perish_is_picked():
                line._perish_store({"perish_lot_id": lot_ids[0]})


def _needs_reserving(line: BaseModel) -> bool:
    moves = line._perish_open_moves()
    waits = line.perish_lot_id and any(move.state != "assigned" for move in moves)
    reserved = moves.move_line_ids.filtered("lot_id")
    return waits or not all(map(line._perish_matches_sublot, reserved))


def _rank(line: BaseModel, change: Change) -> tuple[Any, ...]:
    """Who keeps scarce goods: picked lines, then by priority, then the earliest confirmed."""
    return (
        not line._perish_is_picked(),
        line in change.edited_lines,
        -line.order_id._perish_customers()._perish_priority(),
        line.order_id.date_order,
        line.id,
    )


def waiting_rank(line: BaseModel) -> tuple[Any, ...]:
    """As `_rank`. Within an order the earlier day goes first, since it bounds the later ones."""
    return *_rank(line, Change())[:-1], line.order_id.id, line.perish_ship_date or date.max, line.id
