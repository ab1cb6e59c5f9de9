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
    """A change that would serve the line. `values` go on the line; a warehouse, on its order."""

    kind: str
    label: str
    values: dict[str, Any]


def allocator_for(
    line: BaseModel, sibling_harvests: Mapping[BaseModel, date] | None = None, *, lock: bool = False
) -> Allocator:
    """An allocator in which the order's other lines have claimed their sublots."""
    others = line.order_id.order_line._perish_needing_sublot() - line
    if line.state == "sale":  # The ledger already counts promises.
        others = others.filtered(lambda other: other in (sibling_harvests or {}))
    allocator = Allocator(line | others, lock=lock, with_alternatives=not lock)
    for other in others:
        harvested = (
            other.perish_harvest_date if sibling_harvests is None else sibling_harvests.get(other)
        )
        if harvested:
            allocator.claim(other, harvested)
    return allocator


def describe(line: BaseModel, sibling_harvests: Mapping[BaseModel, date] | None = None) -> str:
    allocator = allocator_for(line, sibling_harvests)
    bullets = [f"• {alternative.label}" for alternative in find(allocator, line)]
    if bullets:
        bullets.insert(0, line.env._("What would work:"))
    return "\n".join([f"{wording.line_name(line)}: {reason(allocator, line)}", *bullets])


def reason(allocator: Allocator, line: BaseModel) -> str:
    need = allocator.needs[line]
    if line._perish_is_picked():
        return line.env._("Picking has begun, so the line cannot change to another sublot.")
    return wording.nearest_miss(line, need, allocator.stock(line).offers(need))


def find(allocator: Allocator, line: BaseModel) -> list[Alternative]:
    if line._perish_is_picked():
        return []
    return [
        *_same_goods(allocator, line),
        *_other_subtype(allocator, line),
        *_other_warehouse(allocator, line),
    ]


def split_line(allocator: Allocator, line: BaseModel) -> dict[BaseModel, Offer]:
    """Split the line into one for each sublot that it needs. The caller allocates them."""
    need = allocator.needs[line]
    parts = allocator.stock(line).split(need, line.company_id.perish_policy)
    quantities = [line._perish_in_line_unit(quantity) for _offer, quantity in parts]
    offers = {}
    for part, (offer, quantity) in zip(line._perish_split(quantities), parts, strict=True):
        allocator.needs[part] = replace(need, quantity=quantity)
        allocator.claim(part, offer.harvested)
        offers[part] = offer
    return offers


def _same_goods(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    """Another sublot; failing that, another day, a smaller quantity, or several sublots."""
    if offer := allocator.choose(line):
        label = line.env._("Take %s", wording.sublot_on_arrival(line.env, offer))
        yield Alternative("sublot", label, {"perish_pinned_date": offer.harvested})
        return
    stock, need = allocator.stock(line), allocator.needs[line]
    policy = line.company_id.perish_policy
    if moved := stock.earliest(need, policy) or stock.latest(need, policy):
        label = line.env._("Deliver on %s", wording.day(line.env, moved.arrives))
        yield Alternative("date", label, {"perish_due_date": moved.arrives})
    if offer := stock.largest(need):
        quantity = need.whole_steps(offer.free)
        label = line.env._("Reduce to %s", wording.amount(line, quantity))
        values = {"product_uom_qty": line._perish_in_line_unit(quantity)}
        yield Alternative("quantity", label, values)
    if parts := stock.split(need, policy):
        amounts = " + ".join(wording.amount(line, quantity) for _offer, quantity in parts)
        yield Alternative("split", line.env._("Split over several harvests: %s", amounts), {})


def _other_subtype(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    for subtype in line.product_id._perish_subtypes() - line.perish_subtype_id:
        stock = allocator.ledger.stock(subtype, line.warehouse_id)
        if stock.choose(allocator.needs[line], "oldest"):
            label = line.env._("Change to %s", subtype.name)
            yield Alternative("subtype", label, {"perish_subtype_id": subtype.id})


def _other_warehouse(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    if any(other._perish_is_picked() for other in line.order_id.order_line):
        return
    for warehouse in allocator.ledger.warehouses - line.warehouse_id:
        stock = allocator.ledger.stock(line.perish_subtype_id, warehouse)
        if stock.choose(need_of(line, warehouse), "oldest"):
            label = line.env._("Ship the whole order from %s", warehouse.name)
            yield Alternative("warehouse", label, {"warehouse_id": warehouse.id})
