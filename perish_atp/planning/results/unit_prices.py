"""What a unit of goods fetched, where no order line of its own says so: in kits and at tills."""

from odoo.api import Environment
from odoo.tools import SQL

from ..forecast.history import has_tills


def _shares(document: str, moves: str) -> str:
    """The share of a kit's price that one unit of each component takes.

    It goes by list prices, or by quantities if a perishable component has no price.
    """
    return f"""
        SELECT document_id, product_id,
               CASE WHEN bool_and(list_price > 0 OR NOT is_perishable) OVER kit
                    THEN list_price / NULLIF(sum(list_price * quantity) OVER kit, 0)
                    ELSE 1 / NULLIF(sum(quantity) OVER kit, 0) END AS share
          FROM (SELECT {document} AS document_id, move.product_id,
                       sum(move.product_qty)::float AS quantity,
                       max(COALESCE(template.list_price, 0))::float AS list_price,
                       bool_or(product.perish_is_perishable IS TRUE) AS is_perishable
                  FROM stock_move move
                  JOIN stock_picking picking ON picking.id = move.picking_id
                  JOIN stock_location origin ON origin.id = move.location_id
                  JOIN stock_location target ON target.id = move.location_dest_id
                  JOIN product_product product ON product.id = move.product_id
                  JOIN product_template template ON template.id = product.product_tmpl_id
                 WHERE move.bom_line_id IS NOT NULL AND {document} IS NOT NULL AND {moves}
              GROUP BY 1, 2) component
        WINDOW kit AS (PARTITION BY document_id)
    """


# All that the line asked of the stock. A delivery that was cancelled whole has been made again.
ORDERED_KITS = _shares(
    "move.sale_line_id",
    """origin.perish_warehouse_id IS NOT NULL AND target.perish_warehouse_id IS NULL
       AND move.origin_returned_move_id IS NULL
       AND (move.state != 'cancel' OR picking.state = 'done' OR picking.backorder_id > 0)""",
)
TILL_KITS = _shares("picking.pos_order_id", "'customer' IN (origin.usage, target.usage)")

# A till's moves do not name its lines, so the lines of a product have one mean price.
TILL_LINES = """
    SELECT item.order_id, item.product_id, abs(item.qty)::float AS quantity,
           abs(item.price_subtotal)::float / COALESCE(NULLIF(sale.currency_rate, 0), 1) AS amount,
           CASE WHEN line.perish_band_factor > 0 AND line.perish_band_factor < 1
                 AND abs(line.price_unit - line.technical_price_unit) < 0.005
                THEN 1 / line.perish_band_factor - 1 ELSE 0 END AS markdown,
           product.product_tmpl_id IN (SELECT product_tmpl_id FROM mrp_bom WHERE type = 'phantom')
               AND NOT product.perish_is_perishable AS is_kit
      FROM pos_order_line item
      JOIN pos_order sale ON sale.id = item.order_id
      JOIN product_product product ON product.id = item.product_id
 LEFT JOIN sale_order_line line ON line.id = item.sale_order_line_id
"""
TILLS = f"""
    SELECT picking.id AS picking_id, sold.*, sale.shipping_date IS NULL AS is_handed_over
      FROM (SELECT order_id, product_id, FALSE AS is_component,
                   sum(amount) / NULLIF(sum(quantity), 0) AS price,
                   sum(amount * markdown) / NULLIF(sum(quantity), 0) AS markdown
              FROM ({TILL_LINES}) item
          GROUP BY order_id, product_id
         UNION ALL
            SELECT order_id, kit.product_id, TRUE, sum(amount * kit.share), 0
              FROM ({TILL_LINES}) item
              JOIN ({TILL_KITS}) kit ON kit.document_id = item.order_id
             WHERE is_kit
          GROUP BY order_id, kit.product_id) sold
      JOIN pos_order sale ON sale.id = sold.order_id
      JOIN stock_picking picking ON picking.pos_order_id = sale.id
"""
NO_TILLS = """
    SELECT 0 AS picking_id, 0 AS product_id, FALSE AS is_component, 0 AS price, 0 AS markdown,
           FALSE AS is_handed_over
     WHERE FALSE
"""


def till_prices(env: Environment) -> SQL:
    return SQL(TILLS if has_tills(env) else NO_TILLS)
