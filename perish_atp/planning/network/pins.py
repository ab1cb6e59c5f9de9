"""Pinned quantities, each with the orders that already count towards it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from odoo.models import BaseModel

from ..base import Planner
from ..demand import Key
from ..links import LINKS, applied_rows
from .flows import Replaced

Cell = tuple[BaseModel, BaseModel, date]  # A product, a warehouse and a day.
Placed = tuple[Cell, BaseModel, float]  # With the order and its quantity.


@dataclass(frozen=True)
class Pin:
    key: Key
    day: date
    quantity: float
    orders: dict[BaseModel, float]  # Those of its day that a plan does not replace.

    @property
    def ordered(self) -> float:
        return round(sum(self.orders.values()), 6)

    @property
    def rest(self) -> float:
        return max(round(self.quantity - self.ordered, 6), 0.0)


def read_pins(planner: Planner, replaced: Replaced) -> list[Pin]:
    days = ("date", ">=", planner.run.first_day), ("date", "<=", planner.last_day)
    pins = planner.search("perish.pin", *days).filtered(
        lambda pin: pin.date >= pin.warehouse_id._perish_today()
    )
    if not pins:
        return []
    orders = orders_by_cell(pins.product_id, planner.run.first_day, replaced)
    cells = ((pin.product_id, pin.warehouse_id, pin.date) for pin in pins)
    return [
        Pin(cell[:2], cell[2], pin.quantity, orders[cell])
        for cell, pin in zip(cells, pins, strict=True)
    ]


def orders_by_cell(
    products: BaseModel, first_day: date, replaced: Replaced
) -> dict[Cell, dict[BaseModel, float]]:
    """The orders that stay: those of earlier plans, and those made by hand or by order entry."""
    found: dict[Cell, dict[BaseModel, float]] = defaultdict(lambda: defaultdict(float))
    gone = {*replaced.productions, *replaced.rfqs, *replaced.transfers}
    for cell, order, quantity in (*_planned(products, first_day), *_others(products, first_day)):
        if order.state != "cancel" and order not in gone:
            found[cell][order] += quantity
    return found


def _planned(products: BaseModel, first_day: date) -> Iterator[Placed]:
    """Plans' orders, on their planned days and quantities: editing one must not cause another."""
    domain = ("product_id", "in", products.ids), ("date", ">=", first_day)
    for model, link in LINKS.items():
        for row in applied_rows(products.env, model, *domain):
            yield (row.product_id, row.warehouse_id, row.date), row[link], row.quantity


def _others(products: BaseModel, first_day: date) -> Iterator[Placed]:
    ours, since = ("product_id", "in", products.ids), first_day - timedelta(1)  # In any zone.
    made = products.env["mrp.production"].search([ours, ("date_finished", ">=", since)])
    for order in made:
        is_planned = (order | order.production_group_id.production_ids).perish_run_id
        if not is_planned and order.bom_id.type != "subcontract":  # Its purchase line counts.
            warehouse = order._perish_warehouse()
            day = warehouse and warehouse._perish_day(order.date_finished)
            yield (order.product_id, warehouse, day), order, order.product_uom_qty
    unplanned = ("order_id.perish_run_id", "=", False), ("order_id.date_order", ">=", since)
    for line in products.env["purchase.order.line"].search([ours, *unplanned]):
        warehouse = line._perish_warehouse()
        day = warehouse and warehouse._perish_day(line.order_id.date_order)
        yield (line.product_id, warehouse, day), line.order_id, line.product_uom_qty
