"""Order entry: what happens to perishable lines when they are quoted, confirmed or changed."""

from collections.abc import Mapping
from datetime import date

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..rules.choice import Offer
from . import alerts, alternatives, reservations, wording
from .allocation import allocate
from .allocator import Allocator
from .changes import revalidating
from .context_flags import is_flagged


def quote(lines: BaseModel, *, keep: bool = False) -> None:
    """Give each line the sublot that it would get. Only a held quotation claims the goods."""
    for order, changed in lines.grouped("order_id").items():
        held = bool(order.perish_hold_until)
        siblings = _siblings(order, changed)
        allocator = Allocator(changed | siblings, lock=held and all(changed._ids))
        allocator.claim_current(siblings)
        offers = allocator.choose_all(changed, keep=keep or held)
        _refuse_infeasible_pins(allocator, offers)
        for line, offer in _split_where_accepted(allocator, offers).items():
            allocate(line, allocator.needs[line], offer, "quoted", reprice=True)


def promise(lines: BaseModel) -> None:
    """Turn quotes into promises, or refuse the orders that cannot be served."""
    allocator = Allocator(lines, lock=True)
    for order, order_lines in lines.grouped("order_id").items():
        offers = _split_where_accepted(allocator, allocator.choose_all(order_lines, keep=True))
        if not (is_flagged(order.env, "unserved") or order._perish_is_agreed_online()):
            _refuse_unserved(order, offers)
        for line, offer in offers.items():
            reprice = _should_reprice(line, offer)
            allocate(line, allocator.needs[line], offer, "promised", reprice=reprice)
            if not offer:
                alerts.raise_alert(line, order.env._("The order was confirmed without a lot."))


def amend(lines: BaseModel, claimed: Mapping[int, float], *, reprice: bool = False) -> None:
    """Reallocate confirmed lines after an edit. `claimed` has their earlier claims, by id."""
    allocator = Allocator(lines, lock=True)
    allocator.claimed = {line: claimed.get(line.id, 0.0) for line in lines}
    offers = allocator.choose_all(lines, keep=True)
    _refuse_infeasible_pins(allocator, offers)
    offers = _split_where_accepted(allocator, offers)
    broken = {
        line: offer
        for line, offer in offers.items()
        if line.perish_state not in ("at_risk", "unserved")
    }
    if not is_flagged(lines.env, "unserved"):
        _refuse_unserved(lines.order_id[:1], broken)
    for line, offer in offers.items():
        need = allocator.needs[line]
        if offer or line.perish_state != "at_risk":
            allocate(line, need, offer, "promised", reprice=reprice)
        else:
            line._perish_store({"perish_ship_date": need.ships})
        if offer:
            alerts.clear_alert(line)
        elif line in broken:
            alerts.raise_alert(line, line.env._("The line was confirmed without a lot."))
        reservations.sync(line)


def pin(line: BaseModel, harvested: date) -> None:
    if line.perish_pinned_date == harvested:  # Pinned before, but perhaps not served since.
        line.check_access("write")
        line._perish_allocate()
    line.perish_pinned_date = harvested


def take_alternative(line: BaseModel, alternative: alternatives.Alternative) -> None:
    if alternative.kind == "sublot":
        pin(line, alternative.values["perish_pinned_date"])
    elif alternative.kind == "warehouse":
        line.order_id.write(alternative.values)
    elif alternative.kind == "split":
        _split(line)
    else:
        line.write(alternative.values)


def _split(line: BaseModel) -> None:
    state = "promised" if line.state == "sale" else "quoted"
    with revalidating(line.env):
        allocator = alternatives.allocator_for(line, lock=True)
        for part, offer in alternatives.split_line(allocator, line).items():
            allocate(part, allocator.needs[part], offer, state, reprice=state == "quoted")
            alerts.clear_alert(part)
            reservations.sync(part)


def _siblings(order: BaseModel, lines: BaseModel) -> BaseModel:
    others = order.order_line._perish_needing_sublot() - lines
    # While the form edits a line, its order may hold a second, stale copy of it.
    return others.filtered(lambda other: other._origin and other._origin not in lines._origin)


def _should_reprice(line: BaseModel, offer: Offer | None) -> bool:
    """Confirming reprices only if the sublot or days changed, and never what was agreed online."""
    quoted = (line.perish_harvest_date, line.perish_days_left)
    changed = offer is not None and (offer.harvested, offer.days_left) != quoted
    is_new = line.perish_state == "none"
    return (is_new or changed) and not line.order_id._perish_is_agreed_online()


def _split_where_accepted(
    allocator: Allocator, offers: dict[BaseModel, Offer | None]
) -> dict[BaseModel, Offer | None]:
    result = dict(offers)
    for line, offer in offers.items():
        customers = line.order_id._perish_customers()
        if offer or not line.id or not any(customers.mapped("perish_accepts_split")):
            continue
        if not line._perish_is_picked() and not line.qty_invoiced:
            result |= alternatives.split_line(allocator, line)
    return result


def _refuse_unserved(order: BaseModel, offers: Mapping[BaseModel, Offer | None]) -> None:
    unserved = [line for line, offer in offers.items() if not offer]
    if unserved:
        served = {line: offer.harvested for line, offer in offers.items() if offer}
        problems = [alternatives.describe(line, sibling_harvests=served) for line in unserved]
        title = order.env._("%s cannot be promised as it stands.", order.name)
        raise UserError("\n\n".join([title, *problems]))


def _refuse_infeasible_pins(allocator: Allocator, offers: Mapping[BaseModel, Offer | None]) -> None:
    """Refuse a newly pinned harvest that cannot serve its line, rather than choose another."""
    for line, offer in offers.items():
        wanted = line.perish_pinned_date
        is_new = wanted and wanted != line.perish_harvest_date
        if is_new and line.id and not (offer and offer.harvested == wanted):
            raise UserError(
                wording.pin_refusal(line, allocator.needs[line], allocator.offer(line, wanted))
            )
