"""Writes a decision on an order line: its sublot, its days and the factors of its price."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup
from odoo.models import BaseModel

from ..rules.choice import Need, Offer
from . import wording

NO_ALLOCATION = {
    "perish_harvest_date": False,
    "perish_pinned_date": False,
    "perish_lot_id": False,
    "perish_days_left": 0,
}


@dataclass(frozen=True)
class Decision:
    """A line goes on the offer's sublot, in that state. With no offer it is unserved."""

    line: BaseModel
    need: Need
    offer: Offer | None
    state: str
    reprice: bool = False
    keeps_guarantee: bool = False
    """Fresher goods are not guaranteed, so that a later run may still take them back."""


def allocate(
    line: BaseModel, need: Need, offer: Offer | None, state: str, *, reprice: bool
) -> None:
    allocate_all([Decision(line, need, offer, state, reprice)])


def allocate_all(decisions: Iterable[Decision]) -> None:
    """Everything is read before anything is written, so that Odoo reprices in one batch."""
    values = {decision.line: _values(decision) for decision in decisions}
    told = {line: wording.Terms.of(line) for line in values if _was_told(line, values[line])}
    for line, own in values.items():
        line._perish_store(own)
    _note_changes(told)


def _values(decision: Decision) -> dict[str, Any]:
    line, offer = decision.line, decision.offer
    values: dict[str, Any] = {"perish_ship_date": decision.need.ships}
    is_bound = line._perish_is_bound()  # Also on an order that was cancelled and reopened.
    if decision.reprice and not is_bound:
        values |= price_factors(line, offer)
    if not offer and is_bound:
        return values | {"perish_state": "at_risk" if decision.state == "promised" else "unserved"}
    if not offer:
        return values | NO_ALLOCATION | {"perish_state": "unserved"}
    values |= {"perish_state": decision.state, "perish_harvest_date": offer.harvested}
    if not (decision.keeps_guarantee and line.perish_harvest_date):
        values["perish_days_left"] = offer.days_left
    if line.perish_pinned_date != offer.harvested:
        values["perish_pinned_date"] = False
    if not (line.perish_harvest_date == offer.harvested and line._perish_is_picked()):
        values["perish_lot_id"] = next(iter(offer.sublot.lot_ids), False)
    return values


def deallocate(lines: BaseModel) -> None:
    for line in lines:
        values: dict[str, Any] = {"perish_state": "none", "perish_ship_date": False}
        if not line._perish_is_bound():
            values |= NO_ALLOCATION
        if not line.perish_subtype_id:
            values |= {"perish_subtype_factor": 1.0, "perish_band_factor": 1.0}
        line._perish_store(values)


def price_factors(line: BaseModel, offer: Offer | None) -> dict[str, float]:
    subtype = line.perish_subtype_id
    band = offer.band if offer and offer.band else subtype._life().bands[0]
    fixed = any(line.order_id._perish_customers().mapped("perish_fixed_price"))
    return {
        "perish_subtype_factor": subtype.price_factor,
        "perish_band_factor": 1.0 if fixed else band.price_factor,
    }


def _was_told(line: BaseModel, values: dict[str, Any]) -> bool:
    heard = line.state in ("sent", "sale") or values["perish_state"] == "promised"
    return bool(line.id and heard and line.perish_harvest_date)


def _note_changes(before: dict[BaseModel, wording.Terms]) -> None:
    """Say on each order what has changed since the customer last heard from us."""
    notes: dict[BaseModel, list[str]] = defaultdict(list)
    for line, terms in before.items():
        if (after := wording.Terms.of(line)) != terms:
            notes[line.order_id].append(wording.change_note(line, terms, after))
    if notes:
        orders = next(iter(notes)).union(*notes).sudo()  # The review notes on anybody's orders.
        orders._message_log_batch({order.id: Markup("<br>").join(notes[order]) for order in notes})
