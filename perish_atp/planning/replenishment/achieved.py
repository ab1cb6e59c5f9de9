"""Reads the last weeks' demand, and what of it found no goods on its day."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from odoo.models import BaseModel
from odoo.tools import SQL

from ...rules.days import start_of
from ...rules.service import PastDay, Service, achieved
from ...rules.sublot import TOLERANCE
from ..forecast.history import read_history

DAYS = 56
DAYS_AHEAD = 31  # What had to leave by yesterday is due no later than this.

# Lines whose goods came after they were ordered, or have yet to come. Day 1 is the first read.
# The day that a line left on says nothing, since a delivery may be validated late.
WAITED = """
    WITH moved AS (
        SELECT move.sale_line_id, move.product_id, move.date, move_line.lot_id,
               move_line.quantity_product_uom AS quantity,
               target.perish_warehouse_id IS NOT DISTINCT FROM %(warehouse)s AS is_receipt
          FROM stock_move_line move_line
          JOIN stock_move move ON move.id = move_line.move_id
          JOIN stock_location origin ON origin.id = move_line.location_id
          JOIN stock_location target ON target.id = move_line.location_dest_id
         WHERE move.state = 'done' AND move.product_id = ANY(%(products)s)
           AND %(warehouse)s IN (origin.perish_warehouse_id, target.perish_warehouse_id)
    ), goods AS (
        SELECT sale_line_id, product_id, quantity,
               width_bucket(LEAST(moved.date, receipt.date), %(starts)s) AS came
          FROM moved
          JOIN (SELECT lot_id, min(date) AS date FROM moved WHERE is_receipt GROUP BY lot_id)
               receipt USING (lot_id)
         WHERE NOT is_receipt AND receipt.date >= %(since)s
     UNION ALL
        SELECT id, product_id, perish_claimed_qty, perish_harvest_date - %(first)s + 1
          FROM sale_order_line
         WHERE perish_state = 'promised' AND perish_claimed_qty > 0
     UNION ALL
        SELECT line.id, line.product_id,
               (line.product_uom_qty - COALESCE(line.qty_delivered, 0)) * unit.factor / own.factor
                   - COALESCE(line.perish_closed_qty, 0),
               cardinality(%(starts)s)
          FROM sale_order_line line
          JOIN product_product product ON product.id = line.product_id
          JOIN product_template template ON template.id = product.product_tmpl_id
          JOIN uom_uom unit ON unit.id = line.product_uom_id
          JOIN uom_uom own ON own.id = template.uom_id
         WHERE line.perish_state IN ('unserved', 'at_risk')
    )
    SELECT line.product_id, min(sale.id), width_bucket(sale.date_order, %(starts)s) AS ordered,
           COALESCE(line.perish_due_date - %(first)s + 1, width_bucket(COALESCE(
               sale.commitment_date, sale.date_order + line.customer_lead * interval '1 day'
           ), %(starts)s)) AS due,
           goods.came, line.perish_ship_date, sum(goods.quantity)::float
      FROM goods
      JOIN sale_order_line line
        ON line.id = goods.sale_line_id AND line.product_id = goods.product_id
      JOIN sale_order sale ON sale.id = line.order_id
     WHERE sale.state = 'sale' AND line.warehouse_id = %(warehouse)s
       AND line.product_id = ANY(%(products)s) AND goods.quantity > %(tolerance)s
       AND goods.came > width_bucket(sale.date_order, %(starts)s)
  GROUP BY line.product_id, sale.partner_id, sale.partner_shipping_id, ordered, due, goods.came,
           line.perish_ship_date
"""


def read_service(warehouse: BaseModel, products: BaseModel) -> dict[BaseModel, Service | None]:
    """Up to yesterday, for the products that had demand."""
    env, first = warehouse.env, warehouse._perish_today() - timedelta(DAYS)
    days = [first + timedelta(n) for n in range(DAYS)]
    histories = read_history(warehouse, first, days[-1], products)
    scope = [("warehouse_id", "=", warehouse.id), ("product_id", "in", products.ids)]
    scope += [("date", ">=", first), ("date", "<=", days[-1])]
    forecasts = _by_day(env["perish.forecast"], scope, "mean")
    lost = _by_day(env["perish.lost.sale"], [*scope, ("active", "=", True)], "quantity")
    short, overdue = defaultdict(float, lost), defaultdict[tuple[int, date], float](float)
    for product_id, day, ships, quantity in _waited(warehouse, products, first):
        short[product_id, day] += quantity
        overdue[product_id, day] += quantity  # The history has it on the day of its new promise.
        overdue[product_id, ships] -= quantity
    return {
        product: achieved(
            [
                PastDay(
                    day,
                    max(round(demand + overdue[product.id, day], 6), 0.0),
                    short[product.id, day],
                    day in history.sold_out,
                    forecasts.get((product.id, day)),
                )
                for day, demand in zip(days, history.total, strict=True)
            ]
        )
        for product in products
        if (history := histories.get((product, warehouse)))
    }


def _by_day(model: BaseModel, scope: list, field: str) -> dict[tuple[int, date], float]:
    rows = model._read_group(scope, ["product_id", "date:day"], [f"{field}:sum"])
    return {(product.id, day): total for product, day, total in rows}


def _waited(
    warehouse: BaseModel, products: BaseModel, first: date
) -> Iterator[tuple[int, date, date, float]]:
    """What found no goods: the product, the day that it should have left, and its line's day."""
    env, zone = warehouse.env, warehouse._perish_zone()
    starts = [start_of(first + timedelta(n), zone) for n in range(DAYS + DAYS_AHEAD)]
    scope = {"warehouse": warehouse.id, "products": products.ids, "tolerance": TOLERANCE}
    env.flush_all()
    rows = env.execute_query(SQL(WAITED, **scope, first=first, since=starts[0], starts=starts))
    transport = {
        order.id: order._perish_customers()._perish_transport_days(warehouse)
        for order in env["sale.order"].browse({row[1] for row in rows})
    }
    for product_id, order_id, ordered, due, came, ships, quantity in rows:
        leaves = max(due - transport[order_id], ordered)
        if came > leaves:
            yield product_id, first + timedelta(leaves - 1), ships, quantity
