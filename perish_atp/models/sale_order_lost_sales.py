"""Cancelling or deleting an order records its short lines as lost. Reopening undoes that."""

from typing import Any

from odoo import fields, models

from ..promising import lost_sales
from ..promising.context_flags import flagged
from .sale_order import TERMS


class SaleOrder(models.Model):
    _inherit = "sale.order"

    perish_has_lost_sales = fields.Boolean("Has Had Lost Sales", readonly=True, copy=False)

    def write(self, vals: dict[str, Any]) -> bool:
        if not vals.keys() & {"state", "validity_date", *TERMS}:
            return super().write(vals)
        is_cancelled = vals.get("state") == "cancel"
        lines = self.order_line._perish_counting_as_demand() if is_cancelled else ()
        losses = lost_sales.of_lines(lines, "cancelled")
        result = super().write(vals)
        lost_sales.record(self.env, losses)
        lost_sales.recorded(self.sudo().filtered(lambda order: order.state != "cancel")).filtered(
            lambda sale: sale.line_id and sale.cause in lost_sales.WHOLE_ORDER
        ).unlink()
        return result

    def unlink(self) -> bool:
        losses = lost_sales.of_lines(self.order_line._perish_counting_as_demand(), "cancelled")
        result = super().unlink()
        gone = {"order_id": False, "line_id": False}
        lost_sales.record(self.env, (loss | gone for loss in losses))
        return result

    def _action_cancel(self) -> Any:
        return super(SaleOrder, flagged(self, "cancelling"))._action_cancel()
