"""Order lines by how they ended: served, overdue or lost.

The parts of a split line count as one, and a kit counts once for each perishable component.
"""

from .sql import GOODS, TODAY, Rows, local_day

DUE = f"""COALESCE(line.perish_ship_date,
    {local_day("COALESCE(sale.commitment_date, sale.effective_date, sale.date_order)")})"""

# Odoo takes returns off the delivered quantity, but such a line was served.
PARTS = f"""
    SELECT COALESCE(component.id::bigint * 8 + 6, line.id::bigint * 8 + 4) AS id,
           line.order_id, line.warehouse_id, line.perish_subtype_id AS subtype_id,
           goods.id AS product_id, NULLIF(line.perish_split_key, 0) AS split_key,
           {DUE} AS date, {DUE} < {TODAY} AS is_due, lost.line_id IS NOT NULL AS is_lost,
           COALESCE(line.qty_delivered, 0)
               >= line.product_uom_qty * (1 - COALESCE(goods.perish_tolerance, 0)) - 1e-6
           OR returned.line_id IS NOT NULL AND COALESCE(line.perish_claimed_qty, 0) = 0 AS is_served
      FROM sale_order_line line
      JOIN sale_order sale ON sale.id = line.order_id
 LEFT JOIN stock_warehouse warehouse ON warehouse.id = line.warehouse_id
 LEFT JOIN (SELECT min(id) AS id, sale_line_id AS line_id, product_id FROM stock_move
             WHERE bom_line_id IS NOT NULL AND sale_line_id IS NOT NULL
          GROUP BY sale_line_id, product_id) component
        ON component.line_id = line.id
      JOIN ({GOODS}) goods ON goods.id = COALESCE(component.product_id, line.product_id)
 LEFT JOIN (SELECT DISTINCT sale_line_id AS line_id FROM stock_move
             WHERE origin_returned_move_id IS NOT NULL AND state = 'done') returned
        ON returned.line_id = line.id
 LEFT JOIN (SELECT DISTINCT line_id, product_id FROM perish_lost_sale WHERE active) lost
        ON lost.line_id = line.id AND lost.product_id = goods.id
     WHERE line.state = 'sale' AND line.product_uom_qty > 0
       AND (line.perish_ship_date IS NULL OR line.perish_ship_date >= %(since)s
            AND (line.perish_ship_date <= %(now)s::date OR line.qty_delivered > 0
                 OR line.perish_split_key > 0))
"""

ORDER_LINES = Rows(
    ("served", "overdue"),
    {
        "id": "line.id",
        "kind": "CASE WHEN line.is_served THEN 'served' ELSE 'overdue' END",
        "date": "line.date",
        "company_id": "sale.company_id",
        "warehouse_id": "line.warehouse_id",
        "product_id": "line.product_id",
        "subtype_id": "line.subtype_id",
        "partner_id": "sale.partner_id",
        "user_id": "sale.user_id",
        "order_id": "sale.id",
        "reference": "sale.name",
        "res_model": "'sale.order'",
        "res_id": "sale.id",
        "lines_served": "line.is_served::int",
        "lines_overdue": "(NOT line.is_served)::int",
    },
    f"""
      FROM (SELECT min(id) AS id, order_id, product_id, date, min(warehouse_id) AS warehouse_id,
                   min(subtype_id) AS subtype_id, bool_and(is_served) AS is_served
              FROM ({PARTS}) part
             WHERE is_served OR is_due OR split_key IS NOT NULL
          GROUP BY order_id, product_id, date, COALESCE(split_key, -id)
            HAVING NOT bool_or(is_lost) AND (bool_and(is_served) OR bool_or(is_due))) line
      JOIN sale_order sale ON sale.id = line.order_id
    """,
)

LOST_SALES = Rows(
    ("lost",),
    {
        "id": "lost.id::bigint * 8 + 5",
        "kind": "'lost'",
        "date": "lost.date",
        "company_id": "lost.company_id",
        "warehouse_id": "lost.warehouse_id",
        "product_id": "lost.product_id",
        "subtype_id": "lost.subtype_id",
        "partner_id": "lost.partner_id",
        "user_id": "lost.user_id",
        "order_id": "lost.order_id",
        "reference": "COALESCE(sale.name, lost.note)",
        "res_model": "CASE WHEN sale.id IS NULL THEN 'perish.lost.sale' ELSE 'sale.order' END",
        "res_id": "COALESCE(sale.id, lost.id)",
        # A line that was cut twice is lost once.
        "lines_lost": """(lost.id = min(lost.id) OVER (
            PARTITION BY lost.order_id, lost.product_id,
                         COALESCE((SELECT NULLIF(perish_split_key, 0) FROM sale_order_line
                                    WHERE id = lost.line_id), lost.line_id, -lost.id)))::int""",
        "lost_qty": "lost.quantity",
        "lost_value": "COALESCE(lost.value, 0)",
    },
    """
      FROM perish_lost_sale lost
 LEFT JOIN sale_order sale ON sale.id = lost.order_id
     WHERE lost.active
    """,
)
