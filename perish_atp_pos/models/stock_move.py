from typing import Any

from odoo import api, fields, models
from odoo.addons.perish_atp.promising import deliveries
from odoo.addons.perish_atp.promising.context_flags import is_flagged
from odoo.api import Self
from odoo.fields import Domain

from ..promising import alerts


class StockMove(models.Model):
    _inherit = "stock.move"

    # Under Ship Later: the warehouse has been told that it lacks goods.
    perish_is_short = fields.Boolean(readonly=True, copy=False, groups=fields.NO_ACCESS)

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

    @api.model
    def _perish_revalidate_deliveries(
        self, product: models.Model, warehouse: models.Model, cause: str
    ) -> None:
        """A sale that ships later has no salesperson, so the warehouse hears of a shortage."""
        super()._perish_revalidate_deliveries(product, warehouse, cause)
        here = Domain("location_id.perish_warehouse_id", "=", warehouse.id)
        later = Domain("picking_id.pos_order_id.shipping_date", "!=", False)
        for move in deliveries.unpromised(product, here & later):
            missing = deliveries.missing_qty(move)
            if bool(missing) != move.perish_is_short:
                move.perish_is_short = bool(missing)
                if missing:
                    order = move.picking_id.pos_order_id
                    alerts.raise_alert(move.picking_id, order, [alerts.shortage(move, missing)])

    def _perish_has_left(self) -> bool:
        picking = self.sudo().picking_id  # No user may read the field.
        has_left = picking.perish_at_till and not self.location_id._is_outgoing()
        return has_left or super()._perish_has_left()

    def _perish_settled_by_addon(self) -> Self:
        """The moves of perishables, and of the other components of their kits."""
        return self.filtered(
            lambda move: move.perish_is_perishable or move.sudo().sale_line_id._perish_perishable()
        )
