"""The components that new supply needs, and the drafts that bring them."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from odoo.models import BaseModel

from ...promising import drafts
from ...rules.component_stock import ComponentStock, Receipt
from ...rules.sublot import TOLERANCE
from ..network.flows import Flow, Flows, Replaced
from ..network.graph import sets_age
from ..recipe import Recipe


@dataclass
class TimedReceipt(Receipt):
    flow: Flow


class Components:
    """A warehouse's free components, less what order entry has booked in memory."""

    def __init__(self, warehouse: BaseModel) -> None:
        self.warehouse = warehouse
        self._free: dict[BaseModel, list[TimedReceipt]] = {}

    def missing(self, recipe: Recipe, quantity: float, start: datetime) -> BaseModel | None:
        """A required component of which too little is there at the start, if any."""
        for component in required(recipe):
            there = sum(receipt.quantity for receipt in self._usable(component, start))
            if quantity * recipe.components[component] > there + TOLERANCE:
                return component
        return None

    def book(self, recipe: Recipe, quantity: float, start: datetime) -> None:
        for component in required(recipe):
            stock = ComponentStock([*self._usable(component, start)])
            stock.take(quantity * recipe.components[component], self.warehouse._perish_day(start))

    def oldest_harvest(self, recipe: Recipe, start: datetime) -> date:
        """The harvest that goods inherit, if they age from components and the oldest go first."""
        life = timedelta(max((subtype.shelf_life for subtype in recipe.shares), default=0))
        limits = (
            _harvest_limit(receipt.flow, self.warehouse, life)
            for component in _ageing(recipe)
            for receipt in self._usable(component, start)
        )
        return min(limits, default=date.max)

    def _usable(self, component: BaseModel, start: datetime) -> list[TimedReceipt]:
        if component not in self._free:
            promisable = drafts.promisable_orders(component, self.warehouse)
            self._free[component] = free_receipts(component, self.warehouse, set(promisable))
        day = self.warehouse._perish_day(start)
        return [
            receipt
            for receipt in self._free[component]
            if receipt.quantity > TOLERANCE and day <= receipt.usable_until
            if receipt.flow.record._name == "stock.quant" or receipt.flow.moment <= start
        ]


def required(recipe: Recipe) -> list[BaseModel]:
    """Limiting components, intermediates, and those from which the goods age."""
    used = [part for part, each in recipe.components.items() if each and part.is_storable]
    made = [part for part in used if "normal" in part.bom_ids.mapped("type")]
    return list(dict.fromkeys([*recipe.limiting, *made, *_ageing(recipe)]))


def free_receipts(
    component: BaseModel,
    warehouse: BaseModel,
    counted_drafts: set[BaseModel],
    without: BaseModel | None = None,
) -> list[TimedReceipt]:
    """Stock and receipts, net of the needs of all manufacturing orders but those `without`."""
    flows = Flows(warehouse, Replaced.only(without or warehouse.env["mrp.production"]))
    flows.read(component)
    key = (component, warehouse)
    coming = [flow for flow in flows.receipts[key] if flow.move.state != "draft"]
    coming += [
        flow
        for flow in (*flows.receipts[key], *flows.rfqs[key])
        if flow not in coming and flow.order in counted_drafts
    ]
    receipts = [
        TimedReceipt(f.day, f.usable_until, f.quantity, f) for f in (*flows.stock[key], *coming)
    ]
    stock = ComponentStock([*receipts])
    for claim in flows.claims[key]:
        stock.commit(claim.quantity, claim.day)
    return receipts


def feeding_drafts(order: BaseModel) -> list[BaseModel]:
    """The drafts that bring what a draft manufacturing order lacks, the latest first."""
    warehouse, moves = order._perish_warehouse(), order.move_raw_ids
    candidates = moves and drafts.promisable_orders(moves.product_id, warehouse)
    if not candidates:
        return []
    unconfirmed = order.search([("state", "=", "draft"), ("company_id", "=", order.company_id.id)])
    day, found = warehouse._perish_day(order.date_start), []
    for component, own in moves.grouped("product_id").items():
        offered = [draft for draft in reversed(candidates) if draft.product_id == component]
        if not offered:
            continue
        free = ComponentStock([*free_receipts(component, warehouse, set(), unconfirmed)])
        missing = free.take(sum(own.mapped("product_qty")), day)
        for draft in offered:
            if missing > TOLERANCE and warehouse._perish_day(draft._perish_arrival()) <= day:
                found.append(draft)
                missing -= draft.product_uom_qty
    return found


def _ageing(recipe: Recipe) -> list[BaseModel]:
    used = (part for part, each in recipe.components.items() if each and part.is_storable)
    return [part for part in used if sets_age(part, recipe.product)]


def _harvest_limit(flow: Flow, warehouse: BaseModel, life: timedelta) -> date:
    """Goods of that life are as old as the component, and do not outlive it."""
    if flow.record._name == "stock.quant":
        lot = flow.record.lot_id
        expiry = lot and lot._perish_expiry(warehouse)
        return min(lot.perish_harvest_date or date.max, expiry - life if expiry else date.max)
    product = flow.record.product_id
    if not product.perish_is_perishable:
        return warehouse._perish_day(flow.expires) + timedelta(product.removal_time) - life
    harvested = flow.usable_until - timedelta(product._perish_last_age())
    shortest = min(subtype.shelf_life for subtype in product._perish_usual_shares())
    return min(harvested, harvested + timedelta(shortest) - life)
