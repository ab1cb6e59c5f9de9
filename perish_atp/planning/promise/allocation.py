"""Allocates order lines to the sublots of a proposal, where those are still feasible."""

from odoo.models import BaseModel

from ...promising import alerts, reservations
from ...promising.allocation import Decision, allocate_all
from ...promising.changes import mark_changed, revalidating
from ...promising.harvests import OF_ROW, harvest_of
from ...promising.ledger import Ledger
from ...promising.needs import need_of
from ...rules.choice import Offer
from ...rules.sublot import FOR_PROMISE_RUN, Flow
from ..base import Json
from . import quotes
from .lines import guaranteed_need, may_move, needs_elsewhere, terms


class _Claims:
    """Tries the rows' sublots on one ledger, each in the warehouse that its row proposes."""

    def __init__(self, rows: BaseModel, *, lock: bool = False) -> None:
        lines = rows.line_id
        warehouses = lines.warehouse_id | rows.warehouse_id
        self.ledger = Ledger(
            lines.perish_subtype_id, warehouses, lock=lock, without_lines=lines.ids
        )
        self.needs = {row: guaranteed_need(row.line_id, row.warehouse_id) for row in rows}

    def claim(self, row: BaseModel) -> Offer | None:
        line, need = row.line_id, self.needs[row]
        stock = self.ledger.stock(line.perish_subtype_id, row.warehouse_id or line.warehouse_id)
        offer = stock.offer(need, harvest_of(row, OF_ROW), FOR_PROMISE_RUN)
        if offer.obstacle:
            return None
        offer.sublot.add(Flow.PROMISED, need.quantity, need.ships)
        return offer

    def claim_current(self, line: BaseModel) -> None:
        stock, need = self.ledger.stock(line.perish_subtype_id, line.warehouse_id), need_of(line)
        stock.sublot(harvest_of(line)).add(Flow.PROMISED, need.quantity, need.ships)

    def release(self, offers: dict[BaseModel, Offer]) -> None:
        for row, offer in offers.items():
            offer.sublot.add(Flow.PROMISED, -self.needs[row].quantity, self.needs[row].ships)


def exchange_promises(rows: BaseModel, basis: Json) -> None:
    """Move confirmed lines all at once. One that cannot move keeps the sublot that it has."""
    rows = _revalidate(rows, basis)
    with revalidating(rows.env):
        claims = _Claims(rows, lock=True)
        offers = _exchange(claims, rows)
        moved = rows.filtered(lambda row: row in offers)
        lines = moved.line_id
        allocate_all(
            Decision(row.line_id, claims.needs[row], offer, "promised", keeps_guarantee=True)
            for row, offer in offers.items()
        )
        _change_warehouses(moved)
        alerts.clear_alert(lines)
        reservations.sync(lines)
        _revalidate_waiting_lines(lines)
    moved.status = "applied"
    (rows - moved).status = "taken"


def requote(rows: BaseModel, basis: Json) -> None:
    """A quotation changes whole or not at all, unless it allows lines to be left out."""
    whole = rows.filtered(lambda row: not row.order_id.perish_allows_partial)
    wanted = _revalidate(rows, basis)
    for left_out in (whole - wanted).grouped("order_id").values():
        rest = wanted.filtered_domain([("order_id", "=", left_out.order_id.id)])
        rest.status = "rest_of_order"
        wanted -= rest
    claims, decisions, applied = _Claims(wanted), [], []
    for order, order_rows in wanted.grouped("order_id").items():
        for together in order_rows if order.perish_allows_partial else [order_rows]:
            if (offers := _claim_all(claims, together)) is not None:
                applied += together.ids
                for row, offer in offers.items():
                    reprice = quotes.new_price(row.line_id, offer) is not None
                    decisions += [
                        Decision(row.line_id, claims.needs[row], offer, "quoted", reprice)
                    ]
    allocate_all(decisions)
    _change_warehouses(rows.browse(applied))
    rows.browse(applied).status = "applied"
    (wanted - rows.browse(applied)).status = "taken"
    for row in rows.browse(applied).filtered("currency_id"):  # A price may have been typed since.
        if row.price_unit != row.line_id.price_unit:
            row.price_unit = row.line_id.price_unit


def drop_quotes(rows: BaseModel, basis: Json) -> None:
    """Take the quotes of these rows' lines, unless the others have left room for them after all."""
    wanted = _revalidate(rows, basis)
    others = (wanted.run_id.promise_ids - rows).filtered("harvest_date").line_id
    taken = {
        line: (line.warehouse_id, harvest_of(line))
        for line in others
        if line.perish_state == "quoted"
    }
    kept = quotes.still_served(wanted.line_id, taken, may_move=False)
    dropped = wanted.filtered(lambda row: row.line_id not in kept)
    allocate_all(Decision(line, need_of(line), None, "quoted") for line in dropped.line_id)
    dropped.status = "applied"
    (wanted - dropped).status = "unchanged"


def _change_warehouses(rows: BaseModel) -> None:
    """After allocating, so that each new delivery reserves the right sublot at once."""
    for row in rows.filtered("warehouse_id"):
        row.line_id._perish_move(row.warehouse_id)


def _revalidate(rows: BaseModel, basis: Json) -> BaseModel:
    """The accepted rows whose lines have not changed. The others get their status."""
    accepted = rows.filtered("accepted")
    current = accepted.filtered(lambda row: _is_current(row, basis))
    (rows - accepted).status = "declined"
    (accepted - current).status = "changed"
    return current


def _is_current(row: BaseModel, basis: Json) -> bool:
    line = row.line_id
    if not (line and may_move(line)):
        return False
    need = guaranteed_need(line)
    if row.warehouse_id:  # Its lane may have changed or gone.
        there = needs_elsewhere(line, need).get(row.warehouse_id)
        if not there or there.arrives != row.due_date:
            return False
    return terms(line, need) == basis[str(line.id)]


def _exchange(claims: _Claims, rows: BaseModel) -> dict[BaseModel, Offer]:
    """The offers of the rows that fit together.

    A promise that cannot move takes its old sublot back, which another may have counted on. So
    the rest are tried again, until none fails; at worst, all are where they were.
    """
    candidates = list(rows.sorted(lambda row: row.line_id.perish_state != "promised"))
    while True:
        offers, failed = {}, []
        for row in candidates:
            if offer := claims.claim(row):
                offers[row] = offer
            elif row.line_id.perish_state == "promised":
                failed.append(row)
        if not failed:
            return offers
        claims.release(offers)
        for row in failed:
            claims.claim_current(row.line_id)
            candidates.remove(row)


def _claim_all(claims: _Claims, rows: BaseModel) -> dict[BaseModel, Offer] | None:
    """Each row's offer if all still fit, else None."""
    offers: dict[BaseModel, Offer] = {}
    for row in rows:
        if not (offer := claims.claim(row)):
            claims.release(offers)
            return None
        offers[row] = offer
    return offers


def _revalidate_waiting_lines(moved: BaseModel) -> None:
    """The sublots that were left may now serve them."""
    waiting = [
        ("perish_subtype_id", "in", moved.perish_subtype_id.ids),
        ("state", "=", "sale"),
        ("perish_state", "in", ("at_risk", "unserved")),
    ]
    for product, warehouse in moved._read_group(waiting, ["product_id", "warehouse_id"]):
        mark_changed(product, warehouse)
