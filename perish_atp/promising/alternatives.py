"""Why no sublot can serve a line, and the changes to it that would work."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from odoo.models import BaseModel
from odoo.tools import formatLang

from ..rules.choice import Need, Offer
from ..rules.sublot import Flow
from . import parts, wording
from .allocator import Allocator
from .capable import CapableAllocator, allowed_kinds
from .harvests import OF_PIN, harvest_values
from .needs import need_of
from .parts import Part

# Who may add each kind of supply for a line, whatever the company promises from.
GROUPS = {Flow.TO_MAKE: "mrp.group_mrp_user", Flow.TO_BUY: "purchase.group_purchase_user"}


@dataclass(frozen=True)
class Alternative:
    """A change that would serve the line. `values` are for the line, or else its order."""

    kind: str
    label: str
    values: dict[str, Any]
    parts: tuple[Part, ...] = ()  # What the customer would then get.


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
    stock, need = allocator.stock(line), allocator.needs[line]
    if offer := allocator.choose(line):
        label = line.env._("Take %s", wording.sublot_on_arrival(line.env, offer))
        values = harvest_values(offer.harvested, OF_PIN)
        found = [Alternative("sublot", label, values, (Part(line, need, offer),))]
        return [*found, *_other_subtype(allocator, line), *_other_warehouse(allocator, line)]
    now = parts.free(line, stock, need) if line._perish_can_split() else []
    new_supply = list(_new_supply(allocator, line))
    other_day = list(_other_day(allocator, line, may_add=not new_supply))
    return [
        *new_supply,
        *_several_harvests(line, need, now),
        *(_two_days(allocator, line, now) if now or not other_day else ()),
        *other_day,
        *_largest_harvest(allocator, line),
        *_other_subtype(allocator, line),
        *_other_warehouse(allocator, line),
        *_substitutes(allocator, line, now),
    ]


def split_line(allocator: Allocator, line: BaseModel) -> dict[BaseModel, Offer]:
    """Split the line into one for each sublot that it needs. The caller allocates them."""
    need = allocator.needs[line]
    found = allocator.stock(line).split(need, line.company_id.perish_policy)
    quantities = [line._perish_in_line_unit(quantity) for _offer, quantity in found]
    offers = {}
    for part, (offer, quantity) in zip(line._perish_split(quantities), found, strict=True):
        allocator.needs[part] = replace(need, quantity=quantity)
        allocator.claim(part, offer.harvested)
        offers[part] = offer
    return offers


def _several_harvests(line: BaseModel, need: Need, now: list[Part]) -> Iterator[Alternative]:
    amounts = " + ".join(wording.amount(line, part.need.quantity) for part in now)
    if now and parts.covers(now, need):
        label = line.env._("Split over several harvests: %s", amounts)
        yield Alternative("split", label, {}, tuple(now))
    elif len(now) > 1 and not line.combo_item_id:  # A combo sets its items' quantities.
        label = line.env._("Take all that we have: %s", amounts)
        yield Alternative("all", label, _reduced(line, parts.quantity(now)), tuple(now))


def _two_days(allocator: Allocator, line: BaseModel, now: list[Part]) -> Iterator[Alternative]:
    env, need = line.env, allocator.needs[line]
    if parts.covers(now, need) or not line._perish_can_split():
        return
    later = parts.later(allocator, line, now)
    both = (*now, *later)
    values = {} if parts.covers(both, need) else _reduced(line, parts.quantity(both))
    if not later or (values and line.combo_item_id):
        return
    rest = wording.amount(line, parts.quantity(later))
    then = wording.day(env, later[0].need.arrives)
    label = env._("Deliver %(rest)s on %(then)s", rest=rest, then=then)
    if now:
        label = env._(
            "Deliver %(first)s on %(day)s, and %(rest)s on %(then)s",
            first=wording.amount(line, parts.quantity(now)),
            day=wording.day(env, need.arrives),
            rest=rest,
            then=then,
        )
    yield Alternative("later", label, values, both)


def _other_day(allocator: Allocator, line: BaseModel, *, may_add: bool) -> Iterator[Alternative]:
    stock, need = allocator.stock(line), allocator.needs[line]
    policy, found = line.company_id.perish_policy, []
    if other := stock.earliest(need, policy) or stock.latest(need, policy):
        found = parts.whole(allocator, line, parts.moved(line, need, other.ships))
    if not found and may_add and isinstance(allocator, CapableAllocator):
        found = parts.made_later(allocator, line, need)
    for part in found:
        label = line.env._("Deliver on %s", wording.day(line.env, part.need.arrives))
        yield Alternative("date", label, {"perish_due_date": part.need.arrives}, (part,))


def _largest_harvest(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    need = allocator.needs[line]
    if offer := allocator.stock(line).largest(need):
        need = replace(need, quantity=need.whole_steps(offer.free))
        label = line.env._("Reduce to %s", wording.amount(line, need.quantity))
        for part in parts.whole(allocator, line, need):
            yield Alternative("quantity", label, _reduced(line, need.quantity), (part,))


def _new_supply(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    if line.order_id.locked or not isinstance(allocator, CapableAllocator):
        return
    need = allocator.needs[line]
    for kind, group in GROUPS.items():
        may = kind in allowed_kinds(line) or line.env.user.has_group(group)
        if may and (supply := allocator.new_supply(line, need, {kind})):
            offer = allocator.stock(line).offer(need, supply.harvested)
            yield Alternative(kind.value, supply.label, {}, (Part(line, need, offer),))


def _why_no_new_supply(allocator: CapableAllocator, line: BaseModel) -> str:
    need, kinds = allocator.needs[line], allowed_kinds(line)
    if not kinds or allocator.new_supply(line, need, kinds):
        return ""
    if any(allocator.options(line, need, kinds)):
        return line.env._("At this price, making or buying more would not pay.")
    return allocator.capacity.obstacle


def _other_subtype(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    for subtype in line.product_id._perish_subtypes() - line.perish_subtype_id:
        values = {"perish_subtype_id": subtype.id}
        stock = allocator.ledger.stock(subtype, line.warehouse_id)
        if found := parts.elsewhere(line, values, stock, allocator.needs[line]):
            yield Alternative("subtype", line.env._("Change to %s", subtype.name), values, found)


def _other_warehouse(allocator: Allocator, line: BaseModel) -> Iterator[Alternative]:
    """For the one line where the customer has a lane, and else for the whole order."""
    env, allowed = line.env, line._perish_allowed_warehouses()
    is_picked = any(other._perish_is_picked() for other in line.order_id.order_line)
    for warehouse in allocator.ledger.warehouses - line.warehouse_id:
        stock = allocator.ledger.stock(line.perish_subtype_id, warehouse)
        found = parts.elsewhere(
            line, {"warehouse_id": warehouse.id}, stock, need_of(line, warehouse)
        )
        if not found:
            continue
        if warehouse in allowed:
            cost = line._perish_transport_cost(warehouse)
            label = env._(
                "Ship this line from %(warehouse)s (transport days: %(days)s, cost: %(cost)s)",
                warehouse=warehouse.name,
                days=line._perish_transport_days(warehouse),
                cost=formatLang(env, cost, currency_obj=line.company_id.currency_id),
            )
            yield Alternative("warehouse", label, {"perish_warehouse_id": warehouse.id}, found)
        elif not (is_picked or line.perish_warehouse_id):
            label = env._("Ship the whole order from %s", warehouse.name)
            yield Alternative("warehouse", label, {"warehouse_id": warehouse.id}, found)


def _substitutes(allocator: Allocator, line: BaseModel, now: list[Part]) -> Iterator[Alternative]:
    """Another product for what is missing, or for the whole line."""
    env, need = line.env, allocator.needs[line]
    if line.combo_item_id or line.qty_invoiced or not line._perish_can_split():
        return
    own = parts.quantity(now)
    for product in line._perish_substitutes():
        is_partial = now and not parts.covers(now, need)
        if is_partial and (
            rest := parts.of_substitute(allocator, line, product, need.quantity - own)
        ):
            label = env._(
                "Take %(own)s, and %(rest)s of %(product)s for the rest",
                own=wording.amount(line, own),
                rest=wording.amount(rest[0].line, parts.quantity(rest)),
                product=wording.goods_name(rest[0].line),
            )
            yield Alternative("top_up", label, _reduced(line, own), (*now, *rest))
        if whole := parts.of_substitute(allocator, line, product, need.quantity):
            label = env._("Replace with %s", wording.goods_name(whole[0].line))
            yield Alternative("substitute", label, _reduced(line, 0.0), tuple(whole))


def _reduced(line: BaseModel, quantity: float) -> dict[str, Any]:
    return {"product_uom_qty": line._perish_in_line_unit(quantity)}
