"""The components that new supply needs, and the drafts that bring them."""

from copy import deepcopy
from datetime import date, datetime, timedelta

from odoo.models import BaseModel

from ...promising import drafts
from ...promising.ledger import Ledger
from ...rules.component_stock import ComponentStock, Receipt
from ...rules.days import end_of
from ...rules.sublot import TOLERANCE
from ..component_ledger import ComponentLedger, usable_days
from ..recipe import Recipe


class Components:
    """A warehouse's free components, less what order entry has booked in memory."""

    def __init__(self, warehouse: BaseModel) -> None:
        self.warehouse = warehouse
        self._free: dict[BaseModel, ComponentStock] = {}

    def missing(self, recipe: Recipe, quantity: float, start: datetime) -> BaseModel | None:
        """A required component of which too little is there at the start, if any."""
        day = self.warehouse._perish_day(start)
        for component in required(recipe):
            stock = deepcopy(self._stock(component))
            coming = sum(receipt.quantity for receipt in stock.receipts if receipt.arrives == day)
            late = coming and min(coming, self._due_later_that_day(component, start))
            if stock.take(quantity * recipe.components[component] + late, day) > TOLERANCE:
                return component
        return None

    def book(self, recipe: Recipe, quantity: float, start: datetime) -> None:
        for component in required(recipe):
            needed = quantity * recipe.components[component]
            self._stock(component).take(needed, self.warehouse._perish_day(start))

    def oldest_harvest(self, recipe: Recipe, day: date) -> date:
        """The harvest that goods inherit, if they age from components and the oldest go first."""
        subtypes = recipe.product.perish_subtype_ids.browse()
        for component in _ageing(recipe):
            subtypes |= component.perish_subtype_ids
        harvests = (
            harvested
            for _subtype, _warehouse, stock in Ledger(subtypes, self.warehouse).stocks()
            for harvested, sublot in stock.sublots.items()
            if sublot.available(day) and stock.life.expiry(harvested) >= stock.today
        )
        return min(harvests, default=date.max)

    def _stock(self, component: BaseModel) -> ComponentStock:
        if component not in self._free:
            ledger = component_ledger(component, self.warehouse)
            for order in drafts.promisable_orders(component, self.warehouse):
                ledger.gross(component, self.warehouse).receipts.append(_receipt(order))
            self._free[component] = ledger.free(component, self.warehouse)
        return self._free[component]

    def _due_later_that_day(self, component: BaseModel, start: datetime) -> float:
        warehouse = self.warehouse
        moves = warehouse.env["stock.move"].search(
            [
                ("product_id", "=", component.id),
                ("state", "not in", ("done", "cancel")),
                ("location_dest_id.perish_warehouse_id", "=", warehouse.id),
                ("location_id.perish_warehouse_id", "!=", warehouse.id),
                ("date", ">", start),
                ("date", "<=", end_of(warehouse._perish_day(start), warehouse._perish_zone())),
            ]
        )
        return sum(moves.mapped("product_qty"))


def required(recipe: Recipe) -> list[BaseModel]:
    """Limiting components, intermediates, and those from which the goods age."""
    used = [part for part, each in recipe.components.items() if each and part.is_storable]
    made = [part for part in used if "normal" in part.bom_ids.mapped("type")]
    return list(dict.fromkeys([*recipe.limiting, *made, *_ageing(recipe)]))


def feeding_drafts(order: BaseModel) -> list[BaseModel]:
    """The drafts that bring what a draft manufacturing order lacks, the latest first."""
    warehouse, moves = order._perish_warehouse(), order.move_raw_ids
    candidates = moves and drafts.promisable_orders(moves.product_id, warehouse)
    if not candidates:
        return []
    unconfirmed = order.search([("state", "=", "draft"), ("company_id", "=", order.company_id.id)])
    ledger = component_ledger(moves.product_id, warehouse, unconfirmed)
    day, found = warehouse._perish_day(order.date_start), []
    for component, own in moves.grouped("product_id").items():
        missing = ledger.free(component, warehouse).take(sum(own.mapped("product_qty")), day)
        for draft in reversed(candidates):
            if draft.product_id == component and missing > TOLERANCE:
                rest = ComponentStock([_receipt(draft)]).take(missing, day)
                found += [draft] if rest < missing else []
                missing = rest
    return found


def component_ledger(
    components: BaseModel, warehouse: BaseModel, without: BaseModel | None = None
) -> ComponentLedger:
    env = warehouse.env
    scope = {"company_id": warehouse.company_id.id, "warehouse_id": warehouse.id}
    planner = env["perish.run"].new({"kind": "production", **scope})._planner()
    return ComponentLedger(planner, components, without or env["mrp.production"])


def _ageing(recipe: Recipe) -> list[BaseModel]:
    if recipe.product.perish_ageing_start != "components":
        return []
    return [part for part, each in recipe.components.items() if each and part.perish_is_perishable]


def _receipt(order: BaseModel) -> Receipt:
    arrives = order._perish_warehouse()._perish_day(order._perish_arrival())
    days = usable_days(order.product_id)
    until = date.max if days is None else arrives + timedelta(days - 1)
    return Receipt(arrives, until, order.product_uom_qty)
