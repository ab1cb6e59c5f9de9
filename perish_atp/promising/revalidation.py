"""Revalidation: checks a product's promises in one warehouse after its supply has changed.

Lines claim their sublots again in order of priority (`_rank`). One that no longer fits moves with
its goods, if they were received or replanned under another harvest date. Otherwise it is at risk.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from odoo.api import Environment
from odoo.models import BaseModel

from ..rules.choice import Offer, SubtypeStock, first_fit
from ..rules.sublot import FOR_PROMISE, FOR_REALLOCATION, SUPPLY, TOLERANCE, UNCONFIRMED, Flow
from . import alerts, drafts, reservations, rotation, wording
from .allocation import allocate
from .harvests import harvest_of, label_of
from .ledger import Ledger
from .needs import need_of
from .ownership import OURS_TO_SELL, is_ours_to_sell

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
        short = [line for line in self.lines if not self._keep_sublot(line)]
        displaced = self._free_other_reservations()
        uncovered = [line for line in short if not self._move_to_successor(line)]
        to_alert = [line for line in uncovered if line.perish_state != "at_risk"]
        for line in uncovered:
            self._flag_shortage(line)
        self._assign_lots()
        if self.change.expected:
            self._note_confirmed_supply()
        self.lines.move_ids.move_line_ids.lot_id.fetch(["perish_on_hold"])  # For all at once.
        reservations.sync(self.lines.filtered(_needs_reserving))
        displaced._action_assign()
        cause = self.change.cause or self.env._("The stock has changed.")
        for line in to_alert:
            alerts.raise_alert(line, cause)

    def _open_lines(self) -> BaseModel:
        return self.env["sale.order.line"].search(
            [
                ("product_id", "=", self.product.id),
                ("warehouse_id", "=", self.warehouse.id),
                "|",
                "|",
                ("perish_claimed_qty", ">", 0),
                ("perish_staged_qty", ">", 0),
                ("perish_state", "=", "at_risk"),
            ]
        )

    def _staged_stock(self) -> dict[tuple[BaseModel, date], float]:
        """What has been picked and waits to leave, by subtype and harvest date."""
        stock: dict[tuple[BaseModel, date], float] = defaultdict(float)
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

    def _keep_sublot(self, line: BaseModel) -> bool:
        """Claim the line's sublot again, if that can still serve it. Return whether it can."""
        key = label_of(line)
        sublot = self._stock(line).sublot(harvest_of(line))
        claimed, ships = line.perish_claimed_qty, line.perish_ship_date
        counting = COUNTING[line.perish_state]
        spare = claimed * self.product.perish_tolerance * (line.perish_state == "promised")
        if (
            not sublot.covers(claimed - spare, ships, counting)
            or line.perish_staged_qty > self.staged[key] + TOLERANCE
            or not self._is_fresh_enough(line)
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

    def _is_fresh_enough(self, line: BaseModel) -> bool:
        """Whether the goods still meet the customer's terms, late as the line may be."""
        if line.perish_state == "at_risk" and not line._perish_open_moves():
            return True
        ships = max(line.perish_ship_date, self._stock(line).today)
        return line._perish_days_short(ships) <= 0 and not rotation.is_overtaken(line, ships)

    def _move_to_successor(self, line: BaseModel) -> bool:
        if line.perish_state == "quoted" or line._perish_is_picked():
            return False
        offer = self._successor(line)
        if not offer:
            return False
        need, guaranteed = need_of(line), line.perish_days_left
        offer.sublot.add(Flow.PROMISED, need.quantity, need.ships)
        allocate(line, need, offer, "promised", reprice=False)
        alerts.clear_alert(line)
        if offer.days_left < guaranteed:
            text = self.env._(
                "The goods came in older than planned: they will arrive with %(left)s, not "
                "%(guaranteed)s. Please tell the customer.",
                left=wording.days_left(self.env, offer.days_left),
                guaranteed=guaranteed,
            )
            alerts.raise_alert(line, text, with_alternatives=False)
        reservations.sync(line)
        return True

    def _successor(self, line: BaseModel) -> Offer | None:
        """The received or replanned sublot that replaces the line's own.

        It may be older than guaranteed only if the line's goods were still planned.
        """
        lots = [lot.with_env(self.env) for lot in self.change.arrived if lot.exists()]
        orders = [order.with_env(self.env) for order in self.change.expected if order.exists()]
        received = {harvest_of(lot) for lot in lots if lot.perish_harvest_date}
        replanned = {order._perish_harvest() for order in orders if order.perish_harvest_date}
        if not (received or replanned):
            return None
        need, by_expiry = need_of(line), self._stock(line).life.by_expiry
        guaranteed = need.with_min_days(line.perish_days_left)
        candidates = [(guaranteed, day) for day in sorted(received | replanned, key=by_expiry)]
        if not line.perish_lot_id:
            candidates += [(need, day) for day in sorted(received, key=by_expiry, reverse=True)]
        offers = (self._stock(line).offer(wanted, day) for wanted, day in candidates)
        return first_fit(offer for offer in offers if not offer.source)

    def _flag_shortage(self, line: BaseModel) -> None:
        if line.perish_state == "quoted":
            allocate(line, need_of(line), None, "quoted", reprice=False)
        else:
            line._perish_store({"perish_state": "at_risk"})

    def _free_other_reservations(self) -> BaseModel:
        """Unreserve other moves that hold promised goods or a lot on hold, and return them."""
        move_lines = self.env["stock.move.line"].search(
            [
                ("product_id", "=", self.product.id),
                ("state", "not in", ("draft", "done", "cancel")),
                ("picked", "=", False),
                ("location_id.perish_warehouse_id", "=", self.warehouse.id),
                ("lot_id.perish_subtype_id", "!=", False),
                "|",
                ("move_id.sale_line_id", "=", False),
                ("move_id.sale_line_id.perish_state", "=", "none"),
            ]
        )
        moves = move_lines.filtered(self._blocks_promise).move_id
        moves._do_unreserve()
        return moves

    def _blocks_promise(self, move_line: BaseModel) -> bool:
        if not move_line.move_id._perish_takes_stock():
            return False
        if move_line.lot_id.perish_on_hold:
            return move_line.location_dest_usage not in ("internal", "supplier", "inventory")
        if not is_ours_to_sell(move_line):
            return False
        sublot = self.ledger.sublot_of(move_line.lot_id, self.warehouse)
        needed = sublot.total({Flow.PROMISED, Flow.HELD, Flow.RESERVED})
        return bool(sublot.total({Flow.PROMISED})) and needed > sublot.total(SUPPLY) + TOLERANCE

    def _note_confirmed_supply(self) -> None:
        """A quote stops resting on a draft or on new supply once confirmed orders cover it."""
        quotes = [
            ("product_id", "=", self.product.id),
            ("warehouse_id", "=", self.warehouse.id),
            ("perish_source", "!=", False),
            ("perish_claimed_qty", "=", 0),
        ]
        for line in self.env["sale.order.line"].search(quotes):
            sublot = self._stock(line).sublot(harvest_of(line))
            if sublot.covers(line._perish_open_qty(), line.perish_ship_date, COUNTING["at_risk"]):
                line._perish_store({"perish_source": False})

    def _assign_lots(self) -> None:
        """Point each line at a real lot of its sublot, once there is one."""
        quotes = self.env["sale.order.line"]
        if self.change.arrived:
            quotes = quotes.search(
                [
                    ("product_id", "=", self.product.id),
                    ("warehouse_id", "=", self.warehouse.id),
                    ("perish_state", "=", "quoted"),
                    ("perish_lot_id", "=", False),
                ]
            )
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
        ("promised", "at_risk", "quoted").index(line.perish_state),
        not line._perish_is_picked(),
        line in change.edited_lines,
        -line.order_id._perish_customers()._perish_priority(),
        line.order_id.date_order,
        line.id,
    )
