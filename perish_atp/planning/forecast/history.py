"""Past demand, by product and warehouse: orders, lost sales, and what left with no order line.

Each warehouse takes two grouped queries, in which days are numbered from 1.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from odoo.api import Environment
from odoo.models import BaseModel
from odoo.tools import SQL

from ...rules.days import start_of
from ..demand import Key
from .sold_out import read_stock

# What was ordered, served or not, by its day of dispatch. Lines from before the product had
# subtypes have no day of their own. What was closed short is among the lost sales.
ORDERED = """
    SELECT line.product_id, line.perish_subtype_id AS subtype_id, line.warehouse_id,
           COALESCE(line.perish_ship_date, %(due_day)s) AS date,
           line.product_uom_qty * unit.factor / own_unit.factor
               - COALESCE(line.perish_closed_qty, 0) AS quantity,
           line.perish_state IN ('unserved', 'at_risk') AS is_unserved
      FROM sale_order_line line
      JOIN sale_order sale ON sale.id = line.order_id
      JOIN product_product product ON product.id = line.product_id
      JOIN product_template template ON template.id = product.product_tmpl_id
      JOIN uom_uom unit ON unit.id = line.product_uom_id
      JOIN uom_uom own_unit ON own_unit.id = template.uom_id
 LEFT JOIN stock_warehouse warehouse ON warehouse.id = line.warehouse_id
     WHERE sale.state = 'sale' AND line.product_uom_qty > 0
       AND (line.perish_ship_date IS NULL OR line.perish_ship_date BETWEEN %(first)s AND %(last)s)
       AND NOT EXISTS (SELECT FROM (%(dropshipped)s) dropshipped
                        WHERE sale_line_id = line.id AND line.perish_ship_date IS NULL)
"""

LOST = """
    SELECT product_id, subtype_id, warehouse_id, date, quantity, TRUE
      FROM perish_lost_sale
     WHERE active
"""

# Tills, kits' components, deliveries made by hand, and those of orders cancelled since.
SHIPPED = """
    SELECT move.product_id, lot.perish_subtype_id, origin.warehouse_id, %(move_day)s,
           move_line.quantity_product_uom * (1 - COALESCE(settled.share, 0)), FALSE
      FROM stock_move_line move_line
      JOIN stock_move move ON move.id = move_line.move_id
      JOIN stock_location origin ON origin.id = move_line.location_id
      JOIN stock_location target ON target.id = move_line.location_dest_id
 LEFT JOIN stock_warehouse warehouse ON warehouse.id = origin.warehouse_id
 LEFT JOIN stock_lot lot ON lot.id = move_line.lot_id
 LEFT JOIN (%(settled)s) settled
        ON settled.picking_id = move.picking_id AND settled.product_id = move.product_id
     WHERE move.state = 'done' AND move.date >= %(first)s - 1
       AND move.origin_returned_move_id IS NULL
       AND origin.usage = 'internal' AND target.usage = 'customer'
       AND NOT EXISTS (SELECT FROM sale_order_line line
                        WHERE line.id = move.sale_line_id AND line.product_id = move.product_id
                          AND line.state = 'sale' AND line.product_uom_qty > 0)
"""

DEMAND = """
    SELECT product_id, subtype_id, array_agg(day), array_agg(quantity),
           array_agg(day) FILTER (WHERE is_unserved)
      FROM (SELECT product_id, subtype_id, date - %(first)s + 1 AS day,
                   round(sum(quantity)::numeric, 6)::float AS quantity,
                   bool_or(is_unserved) AS is_unserved
              FROM (%(demand)s) demand
             WHERE product_id = ANY(%(products)s) AND warehouse_id = %(warehouse)s
               AND date >= %(first)s AND date < %(first)s + %(days)s AND quantity > 0
          GROUP BY product_id, subtype_id, date) daily
     WHERE quantity > 0
  GROUP BY product_id, subtype_id
  ORDER BY product_id, subtype_id
"""

DROPSHIPPED = """
    SELECT move.sale_line_id
      FROM stock_move move
      JOIN stock_location origin ON origin.id = move.location_id
      JOIN stock_location target ON target.id = move.location_dest_id
     WHERE move.sale_line_id IS NOT NULL AND move.state != 'cancel'
       AND origin.usage = 'supplier' AND target.usage = 'customer'
"""

TO_DROPSHIP = """
    SELECT item.sale_line_id
      FROM purchase_order_line item
      JOIN purchase_order purchase ON purchase.id = item.order_id
      JOIN stock_picking_type operation ON operation.id = purchase.picking_type_id
     WHERE item.sale_line_id IS NOT NULL AND purchase.state != 'cancel'
       AND operation.code = 'dropship'
"""

# The share of a till's transfer that settles order lines. Its moves do not name them.
SETTLED = """
    SELECT picking.id AS picking_id, item.product_id,
           sum(item.qty) FILTER (WHERE line.state = 'sale' AND line.product_id = item.product_id)
               / sum(item.qty) AS share
      FROM pos_order_line item
      JOIN stock_picking picking ON picking.pos_order_id = item.order_id
 LEFT JOIN sale_order_line line ON line.id = item.sale_order_line_id
     WHERE item.qty > 0 AND item.order_id IN (
               SELECT order_id FROM pos_order_line WHERE sale_order_line_id IS NOT NULL)
  GROUP BY picking.id, item.product_id
"""
NONE_SETTLED = "SELECT 0 AS picking_id, 0 AS product_id, 0 AS share"


@dataclass
class History:
    """Demand in the product's own unit. Lists have one figure a day, from the first day on."""

    # By subtype. The empty record has the demand whose subtype is not known.
    by_subtype: dict[BaseModel, list[float]] = field(default_factory=dict)
    # Days on which demand may have been more than was recorded, in order.
    sold_out: list[date] = field(default_factory=list)

    @property
    def total(self) -> list[float]:
        return [round(sum(day), 6) for day in zip(*self.by_subtype.values(), strict=True)]


def read_history(
    warehouses: BaseModel, first: date, last: date, products: BaseModel | None = None
) -> dict[Key, History]:
    """The active perishable products, or those of `products`, that had demand on these days."""
    env = warehouses.env
    env.flush_all()
    among = [] if products is None else [("id", "in", products.ids)]
    products = env["product.product"].search(
        [("perish_is_perishable", "=", True), ("active", "=", True), *among]
    )
    # After an import the statistics are stale, and a nested loop over years of lines never ends.
    env.cr.execute("SET LOCAL enable_nestloop = off")
    found = {each: _read_warehouse(each, products, first, last) for each in warehouses}
    env.cr.execute("SET LOCAL enable_nestloop = DEFAULT")
    return {
        (product, warehouse): found[warehouse][product.id]
        for product in products
        for warehouse in warehouses
        if product.id in found[warehouse]
    }


def _read_warehouse(
    warehouse: BaseModel, products: BaseModel, first: date, last: date
) -> dict[int, History]:
    env, days = warehouse.env, [first + timedelta(n) for n in range((last - first).days + 1)]
    zone = warehouse._perish_zone()
    starts = [start_of(day, zone) for day in [*days, last + timedelta(1)]]
    rows = env.execute_query(_demand_query(warehouse, products, first, starts))
    subtypes = env["perish.subtype"].browse({row[1] for row in rows if row[1]})
    found: dict[int, History] = {}
    unserved: dict[int, set[int]] = {}
    for product_id, subtype_id, numbers, quantities, unserved_days in rows:
        demand = [0.0] * len(days)
        for number, quantity in zip(numbers, quantities, strict=True):
            demand[number - 1] = quantity
        subtype = subtypes.browse(subtype_id).with_prefetch(subtypes.ids)
        found.setdefault(product_id, History()).by_subtype[subtype] = demand
        unserved.setdefault(product_id, set()).update(unserved_days or ())
    for product_id, stock in read_stock(warehouse, list(found), starts):
        history = found[product_id]
        for number in stock.empty_days(len(days)):
            # Where demand was recorded although there were no goods for it, none is missing.
            is_ordered = any(demand[number - 1] for demand in history.by_subtype.values())
            if number not in unserved[product_id] and (number in stock.issues or not is_ordered):
                history.sold_out.append(days[number - 1])
    return found


def _demand_query(
    warehouse: BaseModel, products: BaseModel, first: date, starts: list[datetime]
) -> SQL:
    def day_of(moment: str) -> SQL:
        return SQL("%s + width_bucket(%s, %s) - 1", first, SQL(moment), starts)

    return SQL(
        DEMAND,
        demand=demand_query(warehouse.env, day_of, first, first + timedelta(len(starts) - 2)),
        warehouse=warehouse.id,
        products=products.ids,
        first=first,
        days=len(starts) - 1,
    )


def demand_query(env: Environment, day_of: Callable[[str], SQL], first: date, last: date) -> SQL:
    """A row for each demand of these days, and some of other days.

    `day_of` gives the day of a timestamp in the query's `warehouse`.
    """
    dropshipped = [SQL(DROPSHIPPED)]
    if _has_field(env, "purchase.order.line", "sale_line_id"):
        dropshipped.append(SQL(TO_DROPSHIP))
    return SQL(
        f"{ORDERED} UNION ALL {LOST} UNION ALL {SHIPPED}",
        due_day=day_of("COALESCE(sale.commitment_date, sale.effective_date, sale.date_order)"),
        move_day=day_of("move.date"),
        first=first,
        last=last,
        dropshipped=SQL(" UNION ALL ").join(dropshipped),
        settled=SQL(SETTLED if has_tills(env) else NONE_SETTLED),
    )


def has_tills(env: Environment) -> bool:
    """Whether Point of Sale is installed, with its link to sales orders."""
    return _has_field(env, "pos.order.line", "sale_order_line_id")


def _has_field(env: Environment, model: str, name: str) -> bool:
    return model in env and name in env[model]._fields
