"""Weighed goods that fall short within their tolerance leave no backorder."""

from odoo import models
from odoo.api import Self

from ..rules.sublot import TOLERANCE


class StockMove(models.Model):
    _inherit = "stock.move"

    def _create_backorder(self) -> Self:
        rest = self.filtered(lambda move: not move._perish_is_within_tolerance())
        return super(StockMove, rest)._create_backorder()

    def _perish_is_within_tolerance(self) -> bool:
        """Whether it is short by no more than its order line, or else the move itself, allows."""
        tolerance = self.product_id.perish_tolerance
        if not (tolerance and self.quantity) or self.location_dest_id.perish_warehouse_id:
            return False
        line = self.sudo().sale_line_id  # The warehouse cannot open the order.
        if not (line or self.location_dest_usage == "customer"):
            return False
        ordered = line._perish_ordered() if line.product_id == self.product_id else self.product_qty
        missing = self.product_uom._compute_quantity(
            self.product_uom_qty - self.quantity, self.product_id.uom_id, round=False
        )
        return bool(TOLERANCE < missing <= tolerance * ordered + TOLERANCE)
