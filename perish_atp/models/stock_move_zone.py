from odoo import models
from odoo.api import Self


class StockMove(models.Model):
    _inherit = "stock.move"

    def _action_done(self, cancel_backorder: bool = False) -> Self:
        """A lot is dated before it has a place, and may later move to another time zone."""
        moves = super()._action_done(cancel_backorder=cancel_backorder)
        # A till or a shop moves goods for users who cannot open lots.
        for line in moves.sudo().filtered("product_id.perish_is_perishable").move_line_ids:
            lot, warehouse = line.lot_id, line.location_dest_id.warehouse_id
            if lot and warehouse and not lot._perish_is_dated_for(warehouse):
                lot._perish_redate()
        return moves
