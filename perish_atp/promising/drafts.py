"""The drafts that can be promised: an applied plan's, and those written for a held quotation."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from odoo.fields import Domain
from odoo.models import BaseModel

from ..rules.sublot import TOLERANCE, Flow
from .ledger import Ledger


@dataclass(frozen=True)
class Draft:
    """What a draft manufacturing order or purchase line brings to one sublot."""

    order: BaseModel
    subtype: BaseModel
    warehouse: BaseModel
    harvested: date
    ready: date
    quantity: float

    def add_to(self, ledger: Ledger, flow: Flow) -> None:
        stock = ledger.stock(self.subtype, self.warehouse)
        stock.sublot(self.harvested).add(flow, self.quantity, self.ready)


def promisable_orders(products: BaseModel, warehouses: BaseModel) -> list[BaseModel]:
    """Manufacturing orders and purchase lines that can still keep their date, earliest first."""
    env = products.sudo().env  # Salespeople can open neither kind.
    for_sale = Domain("perish_added_qty", ">", 0)
    from_plans = warehouses.sudo().filtered(
        lambda warehouse: warehouse.company_id.perish_promise_from in ("plan", "capacity")
    )

    def scope(path: str) -> Domain:
        warehouse = f"{path}picking_type_id.warehouse_id"
        planned = Domain(f"{path}perish_run_id", "!=", False)
        planned &= Domain(warehouse, "in", from_plans.ids)
        here = Domain("product_id", "in", products.ids) & Domain(warehouse, "in", warehouses.ids)
        return here & (for_sale | planned)

    made = env["mrp.production"].search(scope("") & Domain("state", "=", "draft"))
    unsigned = Domain("order_id.state", "in", ("draft", "sent"))
    bought = env["purchase.order.line"].search(scope("order_id.") & unsigned)
    orders = (order for order in (*made, *bought) if order._perish_can_firm())
    return sorted(orders, key=lambda order: order._perish_arrival())


def promisable(ledger: Ledger) -> Iterator[Draft]:
    # Most ledgers have no draft, and need no further query.
    products = ledger.subtypes.product_id.browse()
    for subtype, _warehouse, stock in ledger.stocks():
        if any(sublot.total({Flow.DRAFT}) for sublot in stock.sublots.values()):
            products |= subtype.product_id
    for order in promisable_orders(products, ledger.warehouses) if products else ():
        warehouse = order._perish_warehouse()
        ready = warehouse._perish_day(order._perish_arrival())
        for share in order.perish_share_ids:
            quantity = share.share * order.product_uom_qty
            yield Draft(
                order, share.subtype_id, warehouse, order.perish_harvest_date, ready, quantity
            )


def add_to(ledger: Ledger) -> None:
    for draft in list(promisable(ledger)):
        draft.add_to(ledger, Flow.TO_CONFIRM)


def firm_where_short(ledger: Ledger, lines: dict[BaseModel, date]) -> None:
    """Confirm drafts until the lines' harvests cover all their claims, which the ledger has."""
    drafts = list(promisable(ledger))
    for line, harvested in lines.items():
        sublot = ledger.stock(line.perish_subtype_id, line.warehouse_id).sublot(harvested)
        key = (line.perish_subtype_id, line.warehouse_id, harvested)
        for order in [d.order for d in drafts if (d.subtype, d.warehouse, d.harvested) == key]:
            if sublot.shortfall(0.0, sublot.today) > TOLERANCE:
                order._perish_firm(line.order_id)
                for draft in [draft for draft in drafts if draft.order is order]:
                    draft.add_to(ledger, Flow.PLANNED)
                    drafts.remove(draft)


def held(orders: BaseModel) -> BaseModel:
    """Of these manufacturing orders or purchase lines, those whose harvest a quotation holds."""
    orders = orders.sudo().filtered("perish_harvest_date")
    if not orders:
        return orders
    holds = [
        ("product_id", "in", orders.product_id.ids),
        ("perish_state", "=", "quoted"),
        ("perish_claimed_qty", ">", 0),
    ]
    sublots = {
        (line.product_id, line.warehouse_id, line.perish_harvest_date)
        for line in orders.env["sale.order.line"].search(holds)
        if line.company_id.perish_promise_from != "supply" or line.perish_source
    }
    return orders.filtered(
        lambda order: (
            (order.product_id, order._perish_warehouse(), order.perish_harvest_date) in sublots
        )
    )
