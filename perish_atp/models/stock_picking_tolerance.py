from odoo import models
from odoo.api import Self


class StockPicking(models.Model):
    _inherit = "stock.picking"

    def _check_backorder(self) -> Self:
        """Do not ask about a backorder for what is within the weight tolerance."""

        def is_complete(move: models.Model) -> bool:
            is_full = (
                move.product_uom.compare(move._get_picked_quantity(), move.product_uom_qty) >= 0
            )
            is_served = move.picked and (is_full or move._perish_is_within_tolerance())
            return bool(is_served or move.state == "cancel" or not move.product_uom_qty)

        asking = super()._check_backorder()
        return asking.filtered(lambda picking: not all(map(is_complete, picking.move_ids)))
