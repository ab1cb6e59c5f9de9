"""Order entry: what happens to perishable lines when they are quoted, confirmed or changed."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..rules.choice import Offer
from ..rules.sublot import NEW_SUPPLY
from . import alerts, alternatives, reservations, wording
from .allocation import allocate
from .allocator import Allocator, guaranteed_days
from .capable import CapableAllocator, Offers
from .changes import revalidating
from .context_flags import flagged, is_flagged
from .harvests import OF_PIN, harvest_of, harvest_values
from .needs import need_of
from .parts import DELIVERY, GOODS, Part
from .repricing import repricing

IN_PARTS = ("split", "all", "later", "top_up", "substitute")  # Kinds of alternative.


def quote(lines: BaseModel, *, keep: bool = False) -> None:
    """Give each line the sublot that it would get. Only a held quotation claims the goods."""
    for order, changed in lines.grouped("order_id").items():
        held = bool(order.perish_hold_until)
        siblings = _siblings(order, changed)
        claims = held and all(changed._ids)
        allocator = CapableAllocator(changed | siblings, lock=claims)
        allocator.claim_current(siblings)
        offers = allocator.choose_all(changed, keep=keep or held)
        _refuse_infeasible_pins(allocator, offers)
        offers = allocator.add_supply(_split_where_accepted(allocator, offers), keep=keep or held)
        if claims:
            offers = allocator.secure(offers, confirm=False)
        for line, offer in offers.items():
            allocate(line, allocator.needs[line], offer, "quoted", reprice=True)


def lapsed_quotes(order: BaseModel) -> Offers:
    """The quoted lines whose harvest has gone since, each with what confirming would take."""
    lines = order.sudo().order_line.filtered(lambda line: line.perish_state == "quoted")
    if order.perish_hold_until or not (order._origin and (lines := lines._perish_needing_sublot())):
        return {}
    allocator = CapableAllocator(lines)
    offers = allocator.add_supply(allocator.choose_all(lines, keep=True), keep=True)
    return {
        line: offer
        for line, offer in offers.items()
        if not offer or offer.harvested != harvest_of(line)
    }


def promise(lines: BaseModel) -> None:
    """Turn quotes into promises, or refuse the orders that cannot be served."""
    allocator = CapableAllocator(lines, lock=True)
    for order, order_lines in lines.grouped("order_id").items():
        offers = _split_where_accepted(allocator, allocator.choose_all(order_lines, keep=True))
        offers = allocator.add_supply(offers, keep=True)
        may_fail = is_flagged(order.env, "unserved") or order._perish_is_agreed_online()
        offers = _confirm_supply(allocator, offers, () if may_fail else offers)
        for line, offer in offers.items():
            need, reprice = allocator.needs[line], _should_reprice(line, offer)
            guaranteed = _guarantee_on(line, need.ships)
            allocate(line, need, offer, "promised", reprice=reprice)
            if not offer:
                alerts.raise_alert(line, order.env._("The order was confirmed without a lot."))
            elif offer.days_left < guaranteed:
                line._perish_store({"perish_state": "at_risk", "perish_days_left": guaranteed})
                cause = order.env._("Its harvest had gone when the customer accepted the order.")
                alerts.raise_alert(line, cause)


def amend(lines: BaseModel, claimed: Mapping[int, float], *, reprice: bool = False) -> None:
    """Reallocate confirmed lines after an edit. `claimed` has their earlier claims, by id."""
    allocator = CapableAllocator(lines, lock=True)
    allocator.claimed = {line: claimed.get(line.id, 0.0) for line in lines}
    offers = allocator.choose_all(lines, keep=True)
    _refuse_infeasible_pins(allocator, offers)
    offers = allocator.add_supply(_split_where_accepted(allocator, offers), keep=True)
    broken = [line for line in offers if line.perish_state not in ("at_risk", "unserved")]
    offers = _confirm_supply(allocator, offers, () if is_flagged(lines.env, "unserved") else broken)
    for line, offer in offers.items():
        need = allocator.needs[line]
        if offer or line.perish_state != "at_risk":
            allocate(line, need, offer, "promised", reprice=reprice)
        else:
            days_left = _guarantee_on(line, need.ships)
            line._perish_store({"perish_ship_date": need.ships, "perish_days_left": days_left})
        if offer:
            alerts.clear_alert(line)
        elif line in broken:
            alerts.raise_alert(line, line.env._("The line was confirmed without a lot."))
        reservations.sync(line)


def pin(line: BaseModel, harvested: date) -> None:
    if harvest_of(line, OF_PIN) == harvested:  # Pinned before, but perhaps not served since.
        line.check_access("write")
        line._perish_allocate()
    line.write(harvest_values(harvested, OF_PIN))


def take_alternative(line: BaseModel, alternative: alternatives.Alternative) -> None:
    with repricing(line.env) as repriced:
        order = line.order_id
        before = order.amount_untaxed
        _take(line, alternative)
        if order.amount_untaxed != before:
            repriced.update((line.exists() or order.order_line).ids)


def _take(line: BaseModel, alternative: alternatives.Alternative) -> None:
    if alternative.kind == "sublot":
        pin(line, harvest_of(alternative.values, OF_PIN))
    elif "warehouse_id" in alternative.values:
        line.order_id.write(alternative.values)
    elif alternative.kind in NEW_SUPPLY:
        with revalidating(line.env):
            line._perish_store({"perish_allowed_source": alternative.kind})
            line._perish_allocate(keep=True)
    elif alternative.kind in IN_PARTS:
        with revalidating(line.env):
            _take_parts(line, alternative)
    elif alternative.kind == "quantity":
        _reduce(line, alternative.values)
    else:
        line.write(alternative.values)


def _take_parts(line: BaseModel, alternative: alternatives.Alternative) -> None:
    own = [part for part in alternative.parts if part.line == line]
    if others := [part for part in alternative.parts if part.line != line]:
        line._perish_shift_later_lines()
        values = line._perish_values((*DELIVERY, "sequence")) | others[0].line._perish_values(GOODS)
    if own:
        if alternative.values:
            _reduce(flagged(line, "allocated_later"), alternative.values)
        _split(line, own, reprice=line.state != "sale")
    if others:  # Made last, so that it follows all of the line's own parts.
        substitute = flagged(line, "skip_allocation").create(values)
        _split(substitute.with_env(line.env), others, reprice=True)
    if own:
        return
    if line.state == "sale" or line.linked_line_ids:  # Odoo keeps it, or would delete those too.
        _reduce(line, alternative.values)
    else:
        line.unlink()


def _reduce(line: BaseModel, values: dict[str, Any]) -> None:
    typed = {"discount": line.discount} if line._perish_has_manual_discount() else {}
    line.write(values | typed)  # Odoo would reset the discount.


def _split(line: BaseModel, parts: list[Part], *, reprice: bool) -> None:
    """Make one line of each part, and give it that part's day and sublot."""
    order, arrives = line.order_id, need_of(line).arrives
    quantities = [line._perish_in_line_unit(part.need.quantity) for part in parts]
    lines = line._perish_split(quantities) if len(parts) > 1 else line
    for each, part in zip(lines, parts, strict=True):
        if part.need.arrives != arrives:
            flagged(each, "skip_allocation").perish_due_date = part.need.arrives
    is_confirmed = order.state == "sale"
    siblings = line.browse() if is_confirmed else _siblings(order, lines)
    allocator = CapableAllocator(lines | siblings, lock=True)
    allocator.claim_current(siblings)
    offers: Offers = {}
    for each, part in zip(lines, parts, strict=True):
        offers[each] = allocator.feasible_offer(each, part.offer.harvested)
        if offers[each]:
            allocator.claim(each, part.offer.harvested)
    offers = allocator.add_supply(offers, keep=False)
    if is_confirmed:
        offers = _confirm_supply(allocator, offers, offers)
    elif order.perish_hold_until:
        offers = allocator.secure(offers, confirm=False)
    state = "promised" if is_confirmed else "quoted"
    for each, offer in offers.items():
        allocate(each, allocator.needs[each], offer, state, reprice=reprice)
        alerts.clear_alert(each)
        reservations.sync(each)


def _confirm_supply(
    allocator: CapableAllocator, offers: Offers, required: Collection[BaseModel]
) -> Offers:
    """Confirm what the offers rest on. Refuse, before and after, if a required line has none."""
    _refuse_unserved({line: offers[line] for line in required})
    offers = allocator.secure(offers, confirm=True)
    _refuse_unserved({line: offers[line] for line in required})
    return offers


def _siblings(order: BaseModel, lines: BaseModel) -> BaseModel:
    others = order.order_line._perish_needing_sublot() - lines
    # While the form edits a line, its order may hold a second, stale copy of it.
    return others.filtered(lambda other: other._origin and other._origin not in lines._origin)


def _guarantee_on(line: BaseModel, ships: date) -> int:
    """A later day takes from the guarantee."""
    days = guaranteed_days(line)
    return days and days - max((ships - line.perish_ship_date).days, 0)


def _should_reprice(line: BaseModel, offer: Offer | None) -> bool:
    """Confirming reprices only if the sublot or days changed, and never what was agreed online."""
    quoted = (harvest_of(line), line.perish_days_left)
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
        is_begun = line._perish_is_picked() or line.qty_invoiced
        if line._perish_can_split() and not (is_begun or allocator.choose(line)):
            result |= alternatives.split_line(allocator, line)
    return result


def _refuse_unserved(offers: Mapping[BaseModel, Offer | None]) -> None:
    unserved = [line for line, offer in offers.items() if not offer]
    if unserved:
        served = {line: offer.harvested for line, offer in offers.items() if offer}
        problems = [alternatives.describe(line, sibling_harvests=served) for line in unserved]
        raise UserError(wording.order_refusal(unserved[0].order_id, problems))


def _refuse_infeasible_pins(allocator: Allocator, offers: Mapping[BaseModel, Offer | None]) -> None:
    """Refuse a newly pinned harvest that cannot serve its line, rather than choose another."""
    for line, offer in offers.items():
        wanted = allocator.pinned(line)
        is_new = wanted and wanted != harvest_of(line)
        if is_new and line.id and not (offer and offer.harvested == wanted):
            raise UserError(
                wording.pin_refusal(line, allocator.needs[line], allocator.offer(line, wanted))
            )
