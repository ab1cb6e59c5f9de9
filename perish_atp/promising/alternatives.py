"""Why no sublot can serve a line, and the changes to it that would work."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from odoo.models import BaseModel
from odoo.tools import formatLang

from ..rules.choice import Offer
from ..rules.sublot import Flow
from . import wording
from .allocator import Allocator
from .capable import CapableAllocator, allowed_kinds
from .harvests import OF_PIN, harvest_values
from .needs import need_of

# Who may add each kind of supply for a line, whatever the company promises from.
GROUPS = {Flow.TO_MAKE: "mrp.group_mrp_user", Flow.TO_BUY: "purchase.group_purchase_user"}
LATER_DAYS = 14  # How far to look for a day by which the goods can be made or bought.


@dataclass(frozen=True)
class Alternative:
    """A change that would serve the line. `values` are for the line, or else its order."""

    kind: str
    label: str
    values: dict[str, Any]


def allocator_for(
    line: BaseModel, sibling_harvests: Mapping[BaseModel, date] | None = None, *, lock: bool = False
) -> CapableAllocator:
    """An allocator in which the order's other lines have claimed their sublots."""
    others = line.order_id.order_line._perish_needing_sublot() - line
    if line.state == "sale":  # The ledger already counts promises.
        others = others.filtered(lambda other: other in (sibling_harvests or {}))
    allocator = CapableAllocator(line | others, lock=lock, with_alternatives=not lock)
    if sibling_harvests is None:
        allocator.claim_current(others)
    else:
        allocator.claim_quoted({other: sibling_harvests.get(other) for other in others})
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
    text = wording.nearest_miss(line, need, allocator.stock(line).offers(need))
    if isinstance(allocator, CapableAllocator) and not allocator.choose(line):
        return f"{text} {_why_no_new_supply(allocator, line)}".rstrip()
    return text


def find(allocator: Allocator, line: BaseModel) -> list[Alternative]:
    if line._perish_is_picked():
        return []
    same_goods = list(_same_goods(allocator, line))
    if isinstance(allocator, CapableAllocator) and not allocator.choose(line):
        has_date = any(alternative.kind == "date" for alternative in same_goods)
        same_goods[:0] = list(_new_supply(allocator, line)) or (
            [] if has_date else _later_supply(allocator, line)
        )
    return [
        *same_goods,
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
        yield Alternative("sublot", label, harvest_values(offer.harvested, OF_PIN))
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
    if line._perish_can_split() and (parts := stock.split(need, policy)):
        amounts = " + ".join(wording.amount(line, quantity) for _offer, quantity in parts)
        yield Alternative("split", line.env._("Split over several harvests: %s", amounts), {})


def _new_supply(allocator: CapableAllocator, line: BaseModel) -> Iterator[Alternative]:
    for kind, group in () if line.order_id.locked else GROUPS.items():
        may = kind in allowed_kinds(line) or line.env.user.has_group(group)
        if may and (supply := allocator.new_supply(line, allocator.needs[line], {kind})):
            yield Alternative(kind.value, supply.label, {})


def _later_supply(allocator: CapableAllocator, line: BaseModel) -> list[Alternative]:
    need = allocator.needs[line]
    for days in range(1, LATER_DAYS + 1):
        later = need.shipped_on(need.ships + timedelta(days))
        if allocator.new_supply(line, later, allowed_kinds(line), keep=False):
            label = line.env._("Deliver on %s", wording.day(line.env, later.arrives))
            return [Alternative("date", label, {"perish_due_date": later.arrives})]
    return []


def _why_no_new_supply(allocator: CapableAllocator, line: BaseModel) -> str:
    need, kinds = allocator.needs[line], allowed_kinds(line)
    if not kinds or allocator.new_supply(line, need, kinds):
        return ""
    if any(allocator.options(line, need, kinds)):
        return line.env._("At this price, making or buying more would not pay.")
    return allocator.capacity.obstacle


def _other_subtype(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    for subtype in line.product_id._perish_subtypes() - line.perish_subtype_id:
        stock = allocator.ledger.stock(subtype, line.warehouse_id)
        if stock.choose(allocator.needs[line], "oldest"):
            label = line.env._("Change to %s", subtype.name)
            yield Alternative("subtype", label, {"perish_subtype_id": subtype.id})


def _other_warehouse(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    """For the one line where the customer has a lane, and else for the whole order."""
    env, allowed = line.env, line._perish_allowed_warehouses()
    is_picked = any(other._perish_is_picked() for other in line.order_id.order_line)
    for warehouse in allocator.ledger.warehouses - line.warehouse_id:
        stock = allocator.ledger.stock(line.perish_subtype_id, warehouse)
        if not stock.choose(need_of(line, warehouse), "oldest"):
            continue
        if warehouse in allowed:
            cost = line._perish_transport_cost(warehouse)
            label = env._(
                "Ship this line from %(warehouse)s (transport days: %(days)s, cost: %(cost)s)",
                warehouse=warehouse.name,
                days=line._perish_transport_days(warehouse),
                cost=formatLang(env, cost, currency_obj=line.company_id.currency_id),
            )
            yield Alternative("warehouse", label, {"perish_warehouse_id": warehouse.id})
        elif not (is_picked or line.perish_warehouse_id):
            label = env._("Ship the whole order from %s", warehouse.name)
            yield Alternative("warehouse", label, {"warehouse_id": warehouse.id})
