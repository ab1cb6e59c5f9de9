from odoo import models


class StockMove(models.Model):
    _inherit = "stock.move"

    # The results look for kits' components among all that was ever sold.
    _perish_sold_components = models.Index(
        "(sale_line_id) WHERE bom_line_id IS NOT NULL AND sale_line_id IS NOT NULL"
    )
