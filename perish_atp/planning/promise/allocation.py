"""Allocates order lines to the sublots of a proposal, where those are still feasible."""

from odoo.models import BaseModel

from ...promising import alerts, reservations
from ...promising.allocation import Decision, allocate_all
from ...promising.allocator import Allocator
from ...promising.changes import mark_changed, revalidating
from ...rules.choice import Offer
from ...rules.sublot import FOR_REALLOCATION
from ..base import Json
from .lines import guaranteed_need, may_move, terms


def exchange_promises(rows: BaseModel, basis: Json) -> None:
    """Move confirmed lines all at once. One that cannot move keeps the sublot that it has."""
    rows = _revalidate(rows, basis)
    with revalidating(rows.env):
        allocator = Allocator(rows.line_id, lock=True)
        offers = _exchange(allocator, rows)
        lines = rows.line_id.filtered(lambda line: line in offers)
        allocate_all(
            Decision(line, allocator.needs[line], offer, "promised", keeps_guarantee=True)
            for line, offer in offers.items()
        )
        alerts.clear_alert(lines)
        reservations.sync(lines)
        _revalidate_lines_at_risk(lines)
    moved = rows.filtered(lambda row: row.line_id in offers)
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
    allocator, decisions, applied = Allocator(wanted.line_id), [], []
    for order, order_rows in wanted.grouped("order_id").items():
        for together in order_rows if order.perish_allows_partial else [order_rows]:
            if (offers := _claim_all(allocator, together)) is not None:
                applied += together.ids
                decisions += [
                    Decision(line, allocator.needs[line], offer, "quoted", reprice=bool(offer))
                    for line, offer in offers.items()
                ]
    allocate_all(decisions)
    rows.browse(applied).status = "applied"
    (wanted - rows.browse(applied)).status = "taken"


def _revalidate(rows: BaseModel, basis: Json) -> BaseModel:
    """The accepted rows whose lines have not changed. The others get their status."""
    accepted = rows.filtered("accepted")
    current = accepted.filtered(
        lambda row: (
            row.line_id
            and may_move(row.line_id)
            and terms(row.line_id, guaranteed_need(row.line_id)) == basis[str(row.line_id.id)]
        )
    )
    (rows - accepted).status = "declined"
    (accepted - current).status = "changed"
    return current


def _exchange(allocator: Allocator, rows: BaseModel) -> dict[BaseModel, Offer]:
    """The moves that fit together.

    A promise that cannot move takes its old sublot back, which another may have counted on. So
    the rest are tried again, until none fails; at worst, all are where they were.
    """
    candidates = list(rows.sorted(lambda row: row.line_id.perish_state != "promised"))
    while True:
        offers, failed = {}, []
        for row in candidates:
            if offer := _claim(allocator, row):
                offers[row.line_id] = offer
            elif row.line_id.perish_state == "promised":
                failed.append(row)
        if not failed:
            return offers
        _release(allocator, offers)
        for row in failed:
            allocator.claim_current(row.line_id)
            candidates.remove(row)


def _claim(allocator: Allocator, row: BaseModel) -> Offer | None:
    line = row.line_id
    offer = allocator.stock(line).offer(allocator.needs[line], row.harvest_date, FOR_REALLOCATION)
    if offer.obstacle:
        return None
    allocator.claim(line, offer.harvested)
    return offer


def _claim_all(allocator: Allocator, rows: BaseModel) -> dict[BaseModel, Offer | None] | None:
    """Each row's offer if all still fit, else None. A line that loses its lot has no offer."""
    offers: dict[BaseModel, Offer] = {}
    for row in rows.filtered("harvest_date"):
        if not (offer := _claim(allocator, row)):
            _release(allocator, offers)
            return None
        offers[row.line_id] = offer
    return {line: offers.get(line) for line in rows.line_id}


def _release(allocator: Allocator, offers: dict[BaseModel, Offer]) -> None:
    for line, offer in offers.items():
        allocator.release(line, offer.harvested)


def _revalidate_lines_at_risk(moved: BaseModel) -> None:
    """The sublots that were left may now serve them."""
    waiting = [
        ("perish_subtype_id", "in", moved.perish_subtype_id.ids),
        ("perish_state", "=", "at_risk"),
    ]
    for product, warehouse in moved._read_group(waiting, ["product_id", "warehouse_id"]):
        mark_changed(product, warehouse)
