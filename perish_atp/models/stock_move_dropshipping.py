from odoo import models
from odoo.api import Self

from ..promising import dropshipping


class StockMove(models.Model):
    _inherit = "stock.move"

    def _compute_show_info(self) -> None:
        """Odoo would offer our own stock to pick from, in place of the new lots' labels."""
        super()._compute_show_info()
        for move in self.filtered(lambda move: move.picking_code == "dropship"):
            if move.perish_is_perishable and move.sudo()._perish_is_new_stock():
                move.show_quant = False
                move.show_lots_m2o = not move.show_lots_text

    def _action_done(self, cancel_backorder: bool = False) -> Self:
        dropshipping.check(self._perish_open().filtered("picked"))
        return super()._action_done(cancel_backorder)

    def _perish_is_dropshipment(self) -> bool:
        is_bought = self.location_usage == "supplier" or self._perish_subcontracted()
        return bool(is_bought) and self.location_dest_usage == "customer"
