"""Why no sublot can serve a line, and the changes to it that would work."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from odoo.models import BaseModel

from ..rules.choice import Offer
from . import wording
from .allocator import Allocator
from .needs import need_of


@dataclass(frozen=True)
class Alternative:
    """One way out. `values` are written on the line, or for a warehouse on its order."""

    kind: str
    label: str
    values: dict[str, Any]


def allocator_for(
    line: BaseModel, beside: Mapping[BaseModel, date] | None = None, *, lock: bool = False
) -> Allocator:
    """A desk on which the rest of the line's quotation has taken its sublots."""
    others = line.order_id.order_line._perish_served() - line
    if line.state == "sale":  # The ledger already counts promises.
        others = others.filtered(lambda other: other in (beside or {}))
    allocator = Allocator(line | others, lock=lock, browsing=not lock)
    for other in others:
        harvested = other.perish_harvest_date if beside is None else beside.get(other)
        if harvested:
            allocator.claim(other, harvested)
    return allocator


def describe(line: BaseModel, beside: Mapping[BaseModel, date] | None = None) -> str:
    allocator = allocator_for(line, beside)
    ways_out = [f"• {alternative.label}" for alternative in find(allocator, line)]
    if ways_out:
        ways_out.insert(0, line.env._("What would work:"))
    return "\n".join([f"{wording.line_name(line)}: {reason(allocator, line)}", *ways_out])


def reason(allocator: Allocator, line: BaseModel) -> str:
    need = allocator.needs[line]
    if line._perish_is_picked():
        return line.env._("Picking has begun, so the line cannot change to another sublot.")
    return wording.nearest_miss(line, need, allocator.stock(line).offers(need))


def find(allocator: Allocator, line: BaseModel) -> list[Alternative]:
    if line._perish_is_picked():
        return []
    finders = (_other_sublot, _other_day, _less, _in_parts, _other_subtype, _other_warehouse)
    return [alternative for finder in finders for alternative in finder(allocator, line)]


def split_line(allocator: Allocator, line: BaseModel) -> dict[BaseModel, Offer]:
    """Cut the line into one for each sublot that it takes; the caller seats them."""
    need = allocator.needs[line]
    parts = allocator.stock(line).split(need, line.company_id.perish_policy)
    quantities = [line._perish_in_line_unit(quantity) for _offer, quantity in parts]
    offers = {}
    for part, (offer, quantity) in zip(line._perish_cut(quantities), parts, strict=True):
        allocator.needs[part] = replace(need, quantity=quantity)
        allocator.claim(part, offer.harvested)
        offers[part] = offer
    return offers


def _other_sublot(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    if offer := allocator.choose(line):
        label = line.env._("Take %s", wording.sublot_on_arrival(line.env, offer))
        yield Alternative("sublot", label, {"perish_pinned_date": offer.harvested})


def _other_day(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    shelf, need, policy = (
        allocator.stock(line),
        allocator.needs[line],
        line.company_id.perish_policy,
    )
    if allocator.choose(line):
        return
    if moved := shelf.earliest(need, policy) or shelf.latest(need, policy):
        label = line.env._("Deliver on %s", wording.day(line.env, moved.arrives))
        yield Alternative("date", label, {"perish_due_date": moved.arrives})


def _less(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    need = allocator.needs[line]
    offer = allocator.stock(line).largest(need)
    if offer and not allocator.choose(line):
        quantity = need.whole_steps(offer.free)
        label = line.env._("Reduce to %s", wording.amount(line, quantity))
        values = {"product_uom_qty": line._perish_in_line_unit(quantity)}
        yield Alternative("quantity", label, values)


def _in_parts(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    parts = allocator.stock(line).split(allocator.needs[line], line.company_id.perish_policy)
    if parts and not allocator.choose(line):
        amounts = " + ".join(wording.amount(line, quantity) for _offer, quantity in parts)
        label = line.env._("Split over several harvests: %s", amounts)
        yield Alternative("split", label, {})


def _other_subtype(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    for subtype in line.product_id._perish_subtypes() - line.perish_subtype_id:
        if allocator.ledger.stock(subtype, line.warehouse_id).choose(
            allocator.needs[line], "oldest"
        ):
            label = line.env._("Change to %s", subtype.name)
            yield Alternative("subtype", label, {"perish_subtype_id": subtype.id})


def _other_warehouse(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    if any(other._perish_is_picked() for other in line.order_id.order_line):
        return
    for warehouse in allocator.ledger.warehouses - line.warehouse_id:
        shelf = allocator.ledger.stock(line.perish_subtype_id, warehouse)
        if shelf.choose(need_of(line, warehouse), "oldest"):
            label = line.env._("Ship the whole order from %s", warehouse.name)
            yield Alternative("warehouse", label, {"warehouse_id": warehouse.id})
