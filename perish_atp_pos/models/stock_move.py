from typing import Any

from odoo import models
from odoo.addons.perish_atp.promising.context_flags import is_flagged
from odoo.api import Self


class StockMove(models.Model):
    _inherit = "stock.move"

    def write(self, vals: dict[str, Any]) -> bool:
        # `pos_sale` gives one line's open quantity to every step and every line of its product.
        if vals.keys() == {"product_uom_qty"} and is_flagged(self.env, "till_sync"):
            return super(StockMove, self - self._perish_settled_by_addon()).write(vals)
        return super().write(vals)

    def _action_cancel(self) -> bool:
        # `pos_sale` replaces an order's whole delivery with one that knows nothing of its promise.
        if is_flagged(self.env, "ship_later"):
            kept = self._perish_settled_by_addon().filtered("sale_line_id")
            return super(StockMove, self - kept)._action_cancel()
        return super()._action_cancel()

    def _add_mls_related_to_order(
        self, related_order_lines: models.Model, are_qties_done: bool = True
    ) -> None:
        lines = related_order_lines - related_order_lines._perish_without_delivery()
        super()._add_mls_related_to_order(lines, are_qties_done)

    def _perish_has_left(self) -> bool:
        picking = self.sudo().picking_id  # No user may read the field.
        has_left = picking.perish_at_till and not self.location_id._is_outgoing()
        return has_left or super()._perish_has_left()

    def _perish_settled_by_addon(self) -> Self:
        """The moves of perishables, and of the other components of their kits."""
        return self.filtered(
            lambda move: move.perish_is_perishable or move.sudo().sale_line_id._perish_perishable()
        )
