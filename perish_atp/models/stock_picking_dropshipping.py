from odoo import api, models

from ..promising import dropshipping


class StockPicking(models.Model):
    _inherit = "stock.picking"

    @api.depends(
        "move_line_ids.lot_name",
        "move_line_ids.expiration_date",
        "move_line_ids.perish_typed_subtype_id",
        "move_line_ids.perish_typed_harvest_date",
    )
    def _compute_perish_broken_terms(self) -> None:
        super()._compute_perish_broken_terms()
        for picking in self.filtered(lambda picking: not picking.perish_late_approved):
            broken = [picking.perish_broken_terms]
            for move in picking.move_ids._origin._perish_open():
                if move._perish_is_dropshipment():
                    broken += dropshipping.broken_terms(move, move.move_line_ids)
            picking.perish_broken_terms = "\n".join(filter(None, dict.fromkeys(broken))) or False
