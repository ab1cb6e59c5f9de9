"""Writes an allocation on an order line: its sublot, its dates and its price factors."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup
from odoo.models import BaseModel

from ..rules.choice import Need, Offer
from ..rules.harvest import day_of
from . import prices, wording
from .harvests import OF_PIN, harvest_of, harvest_values
from .repricing import repricing

NO_ALLOCATION = {
    **harvest_values(None),
    **harvest_values(None, OF_PIN),
    "perish_lot_id": False,
    "perish_days_left": 0,
}


@dataclass(frozen=True)
class Decision:
    """The sublot and the state that a line is to have. With no offer, it becomes unserved."""

    line: BaseModel
    need: Need
    offer: Offer | None
    state: str
    reprice: bool = False
    keeps_guarantee: bool = False  # Keep its days left, so that a later run can move it back.


def allocate(
    line: BaseModel, need: Need, offer: Offer | None, state: str, *, reprice: bool
) -> None:
    """Put the line on the offer's sublot. With `reprice`, it takes that sublot's price band."""
    allocate_all([Decision(line, need, offer, state, reprice)])


def allocate_all(decisions: Iterable[Decision]) -> None:
    """Everything is read before anything is written, so that Odoo computes in one batch."""
    values = {decision.line: _values(decision) for decision in decisions}
    if not values:
        return
    before = {
        line: wording.Terms.of(line) for line in values if _customer_was_told(line, values[line])
    }
    with repricing(next(iter(values)).env):
        for line, line_values in values.items():
            line._perish_store(line_values)
        _note_changes(before)


def _values(decision: Decision) -> dict[str, Any]:
    line, offer = decision.line, decision.offer
    values: dict[str, Any] = {"perish_ship_date": decision.need.ships}
    values["perish_source"] = offer.source.value if offer and offer.source else False
    has_issued = line._perish_has_issued_goods()  # Also after cancelling and reopening.
    if decision.reprice and not has_issued:
        values |= line._perish_price_values(prices.price_factors(line, offer))
    if not offer and has_issued:
        return values | {"perish_state": "at_risk" if decision.state == "promised" else "unserved"}
    if not offer:
        return values | NO_ALLOCATION | {"perish_state": "unserved"}
    values |= {"perish_state": decision.state, **harvest_values(offer.harvested)}
    if not (decision.keeps_guarantee and line.perish_harvest_date):
        values["perish_days_left"] = offer.days_left
    if harvest_of(line, OF_PIN) not in (offer.harvested, day_of(offer.harvested)):
        values |= harvest_values(None, OF_PIN)
    if not (harvest_of(line) == offer.harvested and line._perish_is_picked()):
        values["perish_lot_id"] = next(iter(offer.sublot.lot_ids), False)
    return values


def deallocate(lines: BaseModel) -> None:
    for line in lines:
        values: dict[str, Any] = {"perish_state": "none", "perish_ship_date": False}
        values |= {"perish_source": False, "perish_allowed_source": False}
        if not line._perish_has_issued_goods():
            values |= NO_ALLOCATION
        line._perish_store(values)


def price_without_sublot(lines: BaseModel) -> None:
    """A line that needs no sublot, such as a drop-shipped one, still has its subtype's price."""
    for line in lines:
        if not line._perish_has_issued_goods():
            line._perish_store(line._perish_price_values(prices.price_factors(line, None)))


def _customer_was_told(line: BaseModel, values: dict[str, Any]) -> bool:
    is_sent = line.state in ("sent", "sale") or values["perish_state"] == "promised"
    return bool(line.id and is_sent and line.perish_harvest_date)


def _note_changes(before: dict[BaseModel, wording.Terms]) -> None:
    """Log on each order the changes of harvest or price that its customer should hear of."""
    notes: dict[BaseModel, list[str]] = defaultdict(list)
    for line, terms in before.items():
        if (after := wording.Terms.of(line)) != terms:
            notes[line.order_id].append(wording.change_note(line, terms, after))
    if notes:
        orders = next(iter(notes)).union(*notes).sudo()  # Revalidation reaches everybody's orders.
        orders._message_log_batch({order.id: Markup("<br>").join(notes[order]) for order in notes})
