"""Why no sublot can serve a line, and the changes to it that would work."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from odoo.models import BaseModel

from ..rules.choice import Offer
from . import wording
from .allocator import Desk
from .needs import need_of


@dataclass(frozen=True)
class Alternative:
    """One way out. `values` are written on the line, or for a warehouse on its order."""

    kind: str
    label: str
    values: dict[str, Any]


def desk_for(
    line: BaseModel, beside: Mapping[BaseModel, date] | None = None, *, lock: bool = False
) -> Desk:
    """A desk on which the rest of the line's quotation has taken its sublots."""
    others = line.order_id.order_line._perish_served() - line
    if line.state == "sale":  # The ledger already counts promises.
        others = others.filtered(lambda other: other in (beside or {}))
    desk = Desk(line | others, lock=lock, browsing=not lock)
    for other in others:
        harvested = other.perish_harvest_date if beside is None else beside.get(other)
        if harvested:
            desk.take(other, harvested)
    return desk


def describe(line: BaseModel, beside: Mapping[BaseModel, date] | None = None) -> str:
    desk = desk_for(line, beside)
    ways_out = [f"• {alternative.label}" for alternative in find(desk, line)]
    if ways_out:
        ways_out.insert(0, line.env._("What would work:"))
    return "\n".join([f"{wording.line_name(line)}: {reason(desk, line)}", *ways_out])


def reason(desk: Desk, line: BaseModel) -> str:
    need = desk.needs[line]
    if line._perish_is_picked():
        return line.env._("Picking has begun, so the line cannot change to another sublot.")
    return wording.nearest_miss(line, need, desk.shelf(line).offers(need))


def find(desk: Desk, line: BaseModel) -> list[Alternative]:
    if line._perish_is_picked():
        return []
    finders = (_other_sublot, _other_day, _less, _in_parts, _other_subtype, _other_warehouse)
    return [alternative for finder in finders for alternative in finder(desk, line)]


def split_line(desk: Desk, line: BaseModel) -> dict[BaseModel, Offer]:
    """Cut the line into one for each sublot that it takes; the caller seats them."""
    need = desk.needs[line]
    parts = desk.shelf(line).split(need, line.company_id.perish_policy)
    quantities = [line._perish_in_line_unit(quantity) for _offer, quantity in parts]
    offers = {}
    for part, (offer, quantity) in zip(line._perish_cut(quantities), parts, strict=True):
        desk.needs[part] = replace(need, quantity=quantity)
        desk.take(part, offer.harvested)
        offers[part] = offer
    return offers


def _other_sublot(desk: Desk, line: BaseModel) -> Iterator[Alternative]:
    if offer := desk.choose(line):
        label = line.env._("Take %s", wording.sublot_on_arrival(line.env, offer))
        yield Alternative("sublot", label, {"perish_pinned_date": offer.harvested})


def _other_day(desk: Desk, line: BaseModel) -> Iterator[Alternative]:
    shelf, need, policy = desk.shelf(line), desk.needs[line], line.company_id.perish_policy
    if desk.choose(line):
        return
    if moved := shelf.earliest(need, policy) or shelf.latest(need, policy):
        label = line.env._("Deliver on %s", wording.day(line.env, moved.arrives))
        yield Alternative("date", label, {"perish_due_date": moved.arrives})


def _less(desk: Desk, line: BaseModel) -> Iterator[Alternative]:
    need = desk.needs[line]
    offer = desk.shelf(line).largest(need)
    if offer and not desk.choose(line):
        quantity = need.whole_steps(offer.free)
        label = line.env._("Reduce to %s", wording.amount(line, quantity))
        values = {"product_uom_qty": line._perish_in_line_unit(quantity)}
        yield Alternative("quantity", label, values)


def _in_parts(desk: Desk, line: BaseModel) -> Iterator[Alternative]:
    parts = desk.shelf(line).split(desk.needs[line], line.company_id.perish_policy)
    if parts and not desk.choose(line):
        amounts = " + ".join(wording.amount(line, quantity) for _offer, quantity in parts)
        label = line.env._("Split over several harvests: %s", amounts)
        yield Alternative("split", label, {})


def _other_subtype(desk: Desk, line: BaseModel) -> Iterator[Alternative]:
    for subtype in line.product_id._perish_subtypes() - line.perish_subtype_id:
        if desk.ledger.shelf(subtype, line.warehouse_id).choose(desk.needs[line], "oldest"):
            label = line.env._("Change to %s", subtype.name)
            yield Alternative("subtype", label, {"perish_subtype_id": subtype.id})


def _other_warehouse(desk: Desk, line: BaseModel) -> Iterator[Alternative]:
    if any(other._perish_is_picked() for other in line.order_id.order_line):
        return
    for warehouse in desk.ledger.warehouses - line.warehouse_id:
        shelf = desk.ledger.shelf(line.perish_subtype_id, warehouse)
        if shelf.choose(need_of(line, warehouse), "oldest"):
            label = line.env._("Ship the whole order from %s", warehouse.name)
            yield Alternative("warehouse", label, {"warehouse_id": warehouse.id})
