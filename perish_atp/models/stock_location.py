from odoo import api, fields, models

# Stock, and the locations that goods pass on their way to it.
STOCK_LOCATION_FIELDS = (
    "lot_stock_id",
    "wh_input_stock_loc_id",
    "wh_qc_stock_loc_id",
    "sam_loc_id",
)


class StockLocation(models.Model):
    _name = "stock.location"
    _inherit = ["stock.location", "perish.guard.mixin"]

    perish_warehouse_id = fields.Many2one(
        "stock.warehouse",
        "Promised From",
        compute="_compute_perish_warehouse_id",
        store=True,
        recursive=True,
        help="The warehouse that can promise the goods here. Goods that wait at the dock or at "
        "a line, or lie outside the stock location, cannot be promised.",
    )

    @api.depends(
        "usage",
        "location_id.perish_warehouse_id",
        *(f"warehouse_id.{name}" for name in STOCK_LOCATION_FIELDS),
    )
    def _compute_perish_warehouse_id(self) -> None:
        for location in self:
            warehouse = location.warehouse_id
            if location.usage not in ("internal", "view"):
                location.perish_warehouse_id = False
            elif any(warehouse[name] == location for name in STOCK_LOCATION_FIELDS):
                location.perish_warehouse_id = warehouse
            else:
                location.perish_warehouse_id = location.location_id.perish_warehouse_id
