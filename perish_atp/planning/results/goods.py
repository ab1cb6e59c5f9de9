"""Goods that were delivered, returned, used or wasted. A row is a move line or a quant."""

from .sql import GOODS, IS_DONE, Rows, local_day
from .unit_prices import ORDERED_KITS

MOVE_LINES = f"""
      FROM stock_move_line item
      JOIN stock_move move ON move.id = item.move_id AND item.state = 'done' AND {IS_DONE}
      JOIN stock_location origin ON origin.id = item.location_id
      JOIN stock_location target ON target.id = item.location_dest_id
 LEFT JOIN stock_warehouse warehouse
        ON warehouse.id = COALESCE(origin.warehouse_id, target.warehouse_id, move.warehouse_id)
      JOIN ({GOODS}) goods ON goods.id = item.product_id
 LEFT JOIN uom_uom move_unit ON move_unit.id = move.product_uom
 LEFT JOIN stock_lot lot ON lot.id = item.lot_id
 LEFT JOIN perish_subtype subtype ON subtype.id = lot.perish_subtype_id
"""
DAY = local_day("move.date")
QUANTITY = "item.quantity_product_uom::float"
OF_MOVE_LINE = {
    "date": DAY,
    "company_id": "move.company_id",
    "warehouse_id": "warehouse.id",
    "product_id": "item.product_id",
    "subtype_id": "lot.perish_subtype_id",
    "lot_id": "item.lot_id",
    "reference": "move.reference",
}


def _standard_cost(company: str) -> str:
    return f"NULLIF((goods.standard_price ->> {company}::text)::float, 0)"


# As Odoo valued the move. It gives no value to some, such as those of consigned goods.
UNIT_COST = f"""COALESCE(
    NULLIF(abs(move.value), 0)::float / NULLIF(move.quantity, 0) * goods.factor / move_unit.factor,
    {_standard_cost("move.company_id")})"""


def _is_customer(location: str) -> str:
    """Goods that are sold to another of our companies go to a transit location of neither."""
    return f"""({location}.usage = 'customer' OR {location}.usage = 'transit'
                AND {location}.company_id IS NULL AND move.sale_line_id IS NOT NULL)"""


IS_OUT = _is_customer("target")
NET = f"CASE WHEN {IS_OUT} THEN {QUANTITY} ELSE -{QUANTITY} END"
# As in Odoo's delivered quantity, a return that is not refunded leaves the bill as it is.
BILLED = f"CASE WHEN move.to_refund OR move.origin_returned_move_id IS NULL THEN {NET} ELSE 0 END"
LINE_PRICE = """
    CASE WHEN line.product_id = item.product_id
         THEN COALESCE(line.price_subtotal::float / NULLIF(line.product_uom_qty, 0),
                       line.price_unit * (1 - COALESCE(line.discount, 0) / 100))
              * goods.factor / line_unit.factor
         ELSE line.price_subtotal * kit.share
     END / COALESCE(NULLIF(sale.currency_rate, 0), 1)
"""
# A typed price owes nothing to its band. A band that gives goods away leaves no price to go by.
LINE_MARKDOWN = f"""
    CASE WHEN line.perish_band_factor >= 1
           OR abs(line.price_unit - line.technical_price_unit) >= 0.005 THEN 0
         WHEN line.perish_band_factor = 0 THEN goods.list_price * line.perish_subtype_factor
         ELSE {LINE_PRICE} * (1 / line.perish_band_factor - 1)
     END
"""

# As `res.partner._perish_transport_days`: the first of these partners that has a lane or days.
ADDRESSES = (
    "address.id",
    "buyer.id",
    "address.commercial_partner_id",
    "buyer.commercial_partner_id",
)
JOURNEYS = """
    SELECT DISTINCT ON (partner_id, warehouse_id) partner_id, warehouse_id, days
      FROM (SELECT partner_id, warehouse_id, COALESCE(days, 0) AS days, 1 AS rank
              FROM perish_transport_lane
         UNION ALL
            SELECT partner.id, warehouse.id, partner.perish_transport_days, 2
              FROM res_partner partner, stock_warehouse warehouse
             WHERE partner.perish_transport_days > 0) journey
  ORDER BY partner_id, warehouse_id, rank
"""
JOURNEY_JOINS = "".join(
    f""" LEFT JOIN ({JOURNEYS}) journey{rank}
         ON journey{rank}.partner_id = {partner} AND journey{rank}.warehouse_id = warehouse.id"""
    for rank, partner in enumerate(ADDRESSES)
)
TRANSPORT_DAYS = f"""
    CASE WHEN till.is_handed_over THEN 0
         ELSE COALESCE({", ".join(f"journey{rank}.days" for rank in range(len(ADDRESSES)))}, 0) END
"""
EXPIRY = f"""COALESCE(lot.perish_own_expiry, lot.perish_harvest_date + subtype.shelf_life,
                      {local_day("lot.expiration_date")})"""
# Returns, and goods with no expiry, have no say in the mean of the days left.
DATED = f"CASE WHEN {IS_OUT} AND {EXPIRY} IS NOT NULL THEN {QUANTITY} ELSE 0 END"

DELIVERIES = Rows(
    ("delivery", "return"),
    {
        **OF_MOVE_LINE,
        "id": "item.id::bigint * 8",
        "kind": f"CASE WHEN {IS_OUT} THEN 'delivery' ELSE 'return' END",
        "partner_id": "COALESCE(sale.partner_id, move.partner_id, picking.partner_id)",
        "user_id": "sale.user_id",
        "order_id": "sale.id",
        "res_model": "CASE WHEN picking.id IS NULL THEN 'stock.move' ELSE 'stock.picking' END",
        "res_id": "COALESCE(picking.id, move.id)",
        "delivered_qty": NET,
        "revenue": f"{BILLED} * COALESCE({LINE_PRICE}, till.price, 0)",
        "markdown": f"{BILLED} * COALESCE({LINE_MARKDOWN}, till.markdown, 0)",
        "cost": f"{NET} * COALESCE({UNIT_COST}, 0)",
        "dated_qty": DATED,
        "unit_days": f"{DATED} * COALESCE({EXPIRY} - {DAY} - {TRANSPORT_DAYS}, 0)",
    },
    f"""{MOVE_LINES}
 LEFT JOIN stock_picking picking ON picking.id = move.picking_id
 LEFT JOIN sale_order_line line ON line.id = move.sale_line_id
 LEFT JOIN sale_order sale ON sale.id = line.order_id
 LEFT JOIN uom_uom line_unit ON line_unit.id = line.product_uom_id
 LEFT JOIN ({ORDERED_KITS}) kit
        ON kit.document_id = move.sale_line_id AND kit.product_id = item.product_id
 LEFT JOIN (%(tills)s) till
        ON till.picking_id = move.picking_id AND till.product_id = item.product_id
       AND till.is_component = (move.bom_line_id IS NOT NULL)
 LEFT JOIN res_partner buyer ON buyer.id = sale.partner_id
 LEFT JOIN res_partner address
        ON address.id = COALESCE(move.partner_id, picking.partner_id, sale.partner_shipping_id)
           {JOURNEY_JOINS}
     WHERE origin.usage != 'inventory' AND {IS_OUT} != {_is_customer("origin")}
    """,
)

# Goods that a customer sends straight to scrap are a return and waste. Regrading is neither.
WASTED = Rows(
    ("scrap", "count"),
    {
        **OF_MOVE_LINE,
        "id": "item.id::bigint * 8 + 1",
        "kind": "CASE WHEN move.is_inventory THEN 'count' ELSE 'scrap' END",
        "res_model": "CASE WHEN move.scrap_id IS NULL THEN 'stock.move' ELSE 'stock.scrap' END",
        "res_id": "COALESCE(move.scrap_id, move.id)",
        "waste_qty": QUANTITY,
        "waste_cost": f"{QUANTITY} * COALESCE({UNIT_COST}, subtype.waste_cost, 0)",
    },
    f"""{MOVE_LINES}
     WHERE item.location_dest_id
           = ANY(ARRAY(SELECT id FROM stock_location WHERE usage = 'inventory'))
       AND origin.usage IN ('internal', 'transit', 'customer')
       AND move.perish_is_relabelling IS NOT TRUE AND %(item_is_ours)s
    """,
)

# Their cost is in that of the product made. They count only towards the share wasted.
USED = Rows(
    ("used",),
    {
        **OF_MOVE_LINE,
        "id": "item.id::bigint * 8 + 2",
        "kind": "'used'",
        "res_model": "'mrp.production'",
        "res_id": "move.raw_material_production_id",
        "used_qty": QUANTITY,
    },
    f"""{MOVE_LINES}
     WHERE target.usage = 'production' AND move.raw_material_production_id IS NOT NULL
    """,
)

# Otherwise whoever never scraps would seem to waste nothing.
TOO_OLD = Rows(
    ("too_old",),
    {
        "id": "quant.id::bigint * 8 + 3",
        "kind": "'too_old'",
        "date": f"{local_day('lot.removal_date')} + 1",
        "company_id": "location.company_id",
        "warehouse_id": "warehouse.id",
        "product_id": "quant.product_id",
        "subtype_id": "lot.perish_subtype_id",
        "lot_id": "lot.id",
        "reference": "lot.name",
        "res_model": "'stock.lot'",
        "res_id": "lot.id",
        "waste_qty": "quant.quantity",
        "waste_cost": f"""quant.quantity
            * COALESCE({_standard_cost("location.company_id")}, subtype.waste_cost, 0)""",
    },
    f"""
      FROM stock_quant quant
      JOIN stock_lot lot ON lot.id = quant.lot_id
      JOIN stock_location location ON location.id = quant.location_id
      JOIN ({GOODS}) goods ON goods.id = quant.product_id
 LEFT JOIN stock_warehouse warehouse ON warehouse.id = location.warehouse_id
 LEFT JOIN perish_subtype subtype ON subtype.id = lot.perish_subtype_id
     WHERE quant.quantity > 0 AND location.usage = 'internal' AND lot.removal_date < %(now)s
       AND %(quant_is_ours)s
    """,
)
