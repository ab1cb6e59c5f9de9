"""Available-to-promise (ATP): the one SQL query of each sublot's supply and claims.

Quants, open moves and order lines are read as they stand, so ATP cannot drift from the stock. Only
the sublots of by-products, transfers and unpromised deliveries are worked out beforehand, by
`move_sublots`. Order entry and every screen share the query.
"""

from collections.abc import Sequence

from odoo import fields
from odoo.fields import Domain
from odoo.tools import SQL

from .ownership import ours_to_sell

# The order lines whose goods have yet to leave: from the stock, or from where they were picked to.
TO_SHIP = Domain("perish_claimed_qty", ">", 0) | Domain("perish_staged_qty", ">", 0)

# What the query reads, so that pending writes are flushed first.
SOURCES = {
    "stock.location": ["perish_warehouse_id"],
    "stock.lot": [
        "perish_subtype_id",
        "perish_harvest_date",
        "perish_own_expiry",
        "perish_on_hold",
    ],
    "stock.quant": ["lot_id", "location_id", "quantity", "owner_id"],
    "stock.picking": ["owner_id"],
    "res.partner": ["perish_is_consignor"],
    "stock.move": [
        "state",
        "date",
        "product_qty",
        "location_id",
        "location_dest_id",
        "picking_id",
        "production_id",
        "purchase_line_id",
        "sale_line_id",
    ],
    "stock.move.line": [
        "state",
        "lot_id",
        "location_id",
        "location_dest_id",
        "quantity_product_uom",
        "owner_id",
    ],
    "perish.move.sublot": ["production_id", "quantity", "margin"],
    "perish.share": ["subtype_id", "share", "margin", "production_id", "purchase_line_id"],
    "mrp.production": ["perish_harvest_date"],
    "purchase.order": ["state", "picking_type_id"],
    "purchase.order.line": ["perish_harvest_date", "date_planned", "product_uom_qty"],
    "sale.order.line": [
        "warehouse_id",
        "perish_subtype_id",
        "perish_harvest_date",
        "perish_own_expiry",
        "perish_state",
        "perish_ship_date",
        "perish_claimed_qty",
    ],
}

# Each id is its source record's × 8 plus a number for the source table, to keep it unique.
# `margin` is the part of an order's `quantity` that lies above the safe share.
ON_HAND = """
    SELECT quant.id * 8 AS id, location.perish_warehouse_id AS warehouse_id,
           lot.perish_subtype_id AS subtype_id, lot.perish_harvest_date AS harvest_date,
           CASE WHEN lot.perish_on_hold THEN 'on_hold' ELSE 'on_hand' END AS flow,
           NULL::timestamp AS arrives, NULL::date AS ships, lot.id AS lot_id,
           quant.quantity::float AS quantity, lot.perish_own_expiry AS own_expiry,
           0::float AS margin
      FROM stock_quant quant
      JOIN stock_lot lot ON lot.id = quant.lot_id
      JOIN stock_location location ON location.id = quant.location_id
     WHERE quant.quantity != 0 AND %s
"""

MANUFACTURING = """
    SELECT share.id * 8 + 1, location.perish_warehouse_id, share.subtype_id,
           production.perish_harvest_date,
           CASE move.state WHEN 'draft' THEN 'draft' ELSE 'planned' END,
           move.date, NULL, NULL, move.product_qty * share.share, NULL,
           move.product_qty * share.margin
      FROM perish_share share
      JOIN mrp_production production ON production.id = share.production_id
      JOIN stock_move move
        ON move.production_id = production.id AND move.product_id = production.product_id
      JOIN stock_location location ON location.id = move.location_dest_id
     WHERE move.state NOT IN ('done', 'cancel') AND production.id != ALL(%s)
"""

PURCHASES = """
    SELECT share.id * 8 + 1, location.perish_warehouse_id, share.subtype_id,
           line.perish_harvest_date, 'planned', move.date, NULL, NULL,
           move.product_qty * share.share, NULL, move.product_qty * share.margin
      FROM perish_share share
      JOIN purchase_order_line line ON line.id = share.purchase_line_id
      JOIN stock_move move
        ON move.purchase_line_id = line.id AND move.product_id = line.product_id
      JOIN stock_location location ON location.id = move.location_dest_id
      JOIN stock_location origin ON origin.id = move.location_id
 LEFT JOIN stock_picking receipt ON receipt.id = move.picking_id
     WHERE move.state NOT IN ('draft', 'done', 'cancel') AND origin.perish_warehouse_id IS NULL
       AND origin.usage != 'customer' AND %s
"""

REQUESTS_FOR_QUOTATION = """
    SELECT share.id * 8 + 1, operation.warehouse_id, share.subtype_id,
           line.perish_harvest_date, 'draft', line.date_planned, NULL, NULL,
           line.product_uom_qty * share.share, NULL, line.product_uom_qty * share.margin
      FROM perish_share share
      JOIN purchase_order_line line ON line.id = share.purchase_line_id
      JOIN purchase_order purchase ON purchase.id = line.order_id
      JOIN stock_picking_type operation ON operation.id = purchase.picking_type_id
     WHERE purchase.state IN ('draft', 'sent', 'to approve')
"""

PROMISES = """
    SELECT line.id * 8 + 2, line.warehouse_id, line.perish_subtype_id, line.perish_harvest_date,
           CASE line.perish_state WHEN 'quoted' THEN 'held' ELSE line.perish_state END,
           NULL, line.perish_ship_date, NULL, line.perish_claimed_qty, line.perish_own_expiry, 0
      FROM sale_order_line line
     WHERE line.perish_claimed_qty > 0 AND line.id != ALL(%s)
"""

# A promise's own reservation is already counted, and a move within the stock takes nothing.
OTHER_RESERVATIONS = """
    SELECT move_line.id * 8 + 3, location.perish_warehouse_id, lot.perish_subtype_id,
           lot.perish_harvest_date, 'reserved', NULL, NULL, NULL, move_line.quantity_product_uom,
           lot.perish_own_expiry, 0
      FROM stock_move_line move_line
      JOIN stock_lot lot ON lot.id = move_line.lot_id
      JOIN stock_location location ON location.id = move_line.location_id
      JOIN stock_location target ON target.id = move_line.location_dest_id
     WHERE move_line.state NOT IN ('done', 'cancel') AND move_line.move_id != ALL(%s)
       AND lot.perish_on_hold IS NOT TRUE AND %s
       AND target.perish_warehouse_id IS DISTINCT FROM location.perish_warehouse_id
       AND NOT %s
"""

# A line that is added to a confirmed order has its move before it has its promise.
OF_PROMISE = """
    EXISTS (SELECT FROM stock_move move
              JOIN sale_order_line line ON line.id = move.sale_line_id
             WHERE move.id = %s AND line.warehouse_id = %s AND line.product_id = move.product_id
               AND (line.perish_state != 'none' OR line.id = ANY(%s)))
"""

# Goods that should have left still have the whole road before them.
BYPRODUCTS_AND_TRANSFERS = """
    SELECT id * 8 + 4, warehouse_id, subtype_id, perish_harvest_date, flow,
           GREATEST(date, %s + make_interval(days => NULLIF(lead_days, 0))), NULL, NULL, quantity,
           perish_own_expiry, margin
      FROM perish_move_sublot claim
     WHERE move_id != ALL(%s) AND COALESCE(production_id, 0) != ALL(%s)
       AND (flow != 'reserved' OR NOT %s)
"""


def flows_query(
    without_lines: Sequence[int] = (),
    without_moves: Sequence[int] = (),
    without_productions: Sequence[int] = (),
) -> SQL:
    """One row for each flow, less those of the order lines, moves and orders given."""

    def of_promise(move: SQL, warehouse: SQL) -> SQL:
        return SQL(OF_PROMISE, move, warehouse, list(without_lines))

    return SQL(" UNION ALL ").join(
        [
            SQL(ON_HAND, ours_to_sell("quant")),
            SQL(MANUFACTURING, list(without_productions)),
            SQL(PURCHASES, ours_to_sell("receipt")),
            SQL(REQUESTS_FOR_QUOTATION),
            SQL(PROMISES, list(without_lines)),
            SQL(
                OTHER_RESERVATIONS,
                list(without_moves),
                ours_to_sell("move_line"),
                of_promise(SQL("move_line.move_id"), SQL("location.perish_warehouse_id")),
            ),
            SQL(
                BYPRODUCTS_AND_TRANSFERS,
                fields.Datetime.now(),
                list(without_moves),
                list(without_productions),
                of_promise(SQL("claim.move_id"), SQL("claim.warehouse_id")),
            ),
        ]
    )
