"""Puts order lines on the sublots of a proposal, where those still fit."""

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
    rows = _still_wanted(rows, basis)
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
        _wake_lines_at_risk(lines)
    moved = rows.filtered(lambda row: row.line_id in offers)
    moved.status = "applied"
    (rows - moved).status = "taken"


def requote(rows: BaseModel, basis: Json) -> None:
    """A quotation changes whole or not at all, unless it allows lines to be left out."""
    whole = rows.filtered(lambda row: not row.order_id.perish_allows_partial)
    wanted = _still_wanted(rows, basis)
    for left_out in (whole - wanted).grouped("order_id").values():
        rest = wanted.filtered_domain([("order_id", "=", left_out.order_id.id)])
        rest.status = "rest_of_order"
        wanted -= rest
    allocator, decisions, applied = Allocator(wanted.line_id), [], []
    for order, own in wanted.grouped("order_id").items():
        for together in own if order.perish_allows_partial else [own]:
            if (offers := _take_all(allocator, together)) is not None:
                applied += together.ids
                decisions += [
                    Decision(line, allocator.needs[line], offer, "quoted", reprice=bool(offer))
                    for line, offer in offers.items()
                ]
    allocate_all(decisions)
    rows.browse(applied).status = "applied"
    (wanted - rows.browse(applied)).status = "taken"


def _still_wanted(rows: BaseModel, basis: Json) -> BaseModel:
    """The ticked rows whose lines ask for what the solver was told. The rest are marked."""
    ticked = rows.filtered("accepted")
    current = ticked.filtered(
        lambda row: (
            row.line_id
            and may_move(row.line_id)
            and terms(row.line_id, guaranteed_need(row.line_id)) == basis[str(row.line_id.id)]
        )
    )
    (rows - ticked).status = "declined"
    (ticked - current).status = "changed"
    return current


def _exchange(allocator: Allocator, rows: BaseModel) -> dict[BaseModel, Offer]:
    """The moves that fit together.

    A promise that cannot move takes its old sublot back, which another may have counted on. So
    the rest are tried again, until none fails; at worst, all are where they were.
    """
    movers = list(rows.sorted(lambda row: row.line_id.perish_state != "promised"))
    while True:
        offers, stuck = {}, []
        for row in movers:
            if offer := _take(allocator, row):
                offers[row.line_id] = offer
            elif row.line_id.perish_state == "promised":
                stuck.append(row)
        if not stuck:
            return offers
        _give_back(allocator, offers)
        for row in stuck:
            allocator.claim_current(row.line_id)
            movers.remove(row)


def _take(allocator: Allocator, row: BaseModel) -> Offer | None:
    line = row.line_id
    offer = allocator.stock(line).offer(allocator.needs[line], row.harvest_date, FOR_REALLOCATION)
    if offer.obstacle:
        return None
    allocator.claim(line, offer.harvested)
    return offer


def _take_all(allocator: Allocator, rows: BaseModel) -> dict[BaseModel, Offer | None] | None:
    """Each row's offer if all still fit, else None. A line that loses its lot has no offer."""
    offers: dict[BaseModel, Offer] = {}
    for row in rows.filtered("harvest_date"):
        if not (offer := _take(allocator, row)):
            _give_back(allocator, offers)
            return None
        offers[row.line_id] = offer
    return {line: offers.get(line) for line in rows.line_id}


def _give_back(allocator: Allocator, offers: dict[BaseModel, Offer]) -> None:
    for line, offer in offers.items():
        allocator.release(line, offer.harvested)


def _wake_lines_at_risk(moved: BaseModel) -> None:
    """The sublots that were left may now serve them."""
    waiting = [
        ("perish_subtype_id", "in", moved.perish_subtype_id.ids),
        ("perish_state", "=", "at_risk"),
    ]
    for product, warehouse in moved._read_group(waiting, ["product_id", "warehouse_id"]):
        mark_changed(product, warehouse)
