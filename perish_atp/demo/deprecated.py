"""The first release's ways to make a history. The demo now uses `season` and `books`."""

import random
from datetime import timedelta

from odoo import Command, fields
from odoo.models import BaseModel

from . import catalogue

HARVESTS_AGO = (13, 11, 9, 7)
ORDERS_A_HARVEST = 4
OLDEST_SOLD = 4


def make_sales(demand: dict[BaseModel, int], customer: BaseModel, rng: random.Random) -> None:
    """Daily orders from before the products had subtypes, as a migration would bring them in."""
    orders = []
    for ago in range(catalogue.SALES_DAYS, 0, -1):
        due = fields.Datetime.now() - timedelta(ago)
        factor = catalogue.WEEKDAY_DEMAND[due.weekday()]
        means = {product: mean * factor for product, mean in demand.items()}
        lines = [
            {"product_id": product.id, "product_uom_qty": round(mean * rng.gauss(1, 0.15))}
            for product, mean in means.items()
        ]
        dates = {"date_order": due - timedelta(1), "commitment_date": due}
        order = {"partner_id": customer.id, "state": "sale", "user_id": False, **dates}
        orders.append({**order, "order_line": [Command.create(line) for line in lines]})
    customer.env["sale.order"].with_context(skip_procurement=True).create(orders).locked = True


def make_history(product: BaseModel, customer: BaseModel, rng: random.Random) -> None:
    """Each harvest is sold and shipped as if it came in today, and then dated back."""
    for ago in HARVESTS_AGO:
        quant = _harvest(product, rng.randint(200, 260))
        lot, orders = quant.lot_id, product.env["sale.order"]
        for _ in range(ORDERS_A_HARVEST):
            orders |= _sell(lot, customer, rng.randint(20, 50), rng.randint(0, OLDEST_SOLD))
        orders.picking_ids.button_validate()
        quant.inventory_quantity = 0  # The rest was thrown away.
        quant._apply_inventory()
        _date_back(lot, orders, timedelta(ago))


def _harvest(product: BaseModel, quantity: int) -> BaseModel:
    env, goods = product.env, {"product_id": product.id}
    warehouse = env.company._perish_first_warehouse()
    label = {"name": "New", "perish_harvest_date": warehouse._perish_today()}
    lot = env["stock.lot"].create({**goods, **label})
    stock = {"location_id": warehouse.lot_stock_id.id, "inventory_quantity": quantity}
    quant = env["stock.quant"].create({**goods, **stock, "lot_id": lot.id})
    quant._apply_inventory()
    return quant


def _sell(lot: BaseModel, customer: BaseModel, quantity: int, days_ahead: int) -> BaseModel:
    order = lot.env["sale.order"].create(
        {
            "partner_id": customer.id,
            "commitment_date": fields.Datetime.now() + timedelta(days_ahead),
            "order_line": [
                Command.create({"product_id": lot.product_id.id, "product_uom_qty": quantity})
            ],
        }
    )
    order.action_confirm()
    return order


def _date_back(lot: BaseModel, orders: BaseModel, ago: timedelta) -> None:
    harvested = lot.perish_harvest_date - ago
    lot.write({"name": f"PAST-{harvested:%m%d}", "perish_harvest_date": harvested})
    for move in lot.env["stock.move.line"].search([("lot_id", "=", lot.id)]).move_id:
        move.date = (move.sale_line_id.order_id.commitment_date or move.date) - ago
    for order in orders:
        line, due = order.order_line, order.commitment_date - ago
        line._perish_store(
            {"perish_harvest_date": harvested, "perish_ship_date": line.perish_ship_date - ago}
        )
        order.write({"date_order": due - timedelta(1), "commitment_date": due})
        order.picking_ids.date_done = due
