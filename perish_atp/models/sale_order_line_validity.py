from odoo import api, fields, models

from ..promising import lost_sales


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    @api.model
    def _perish_review_late(self) -> None:
        """The nightly job also records the quotations that have expired with no lot."""
        super()._perish_review_late()
        expired = [
            ("perish_state", "=", "unserved"),
            ("state", "in", ("draft", "sent")),
            ("order_id.validity_date", "<=", fields.Date.today()),  # In any zone.
        ]
        sales = self.env["perish.lost.sale"].with_context(active_test=False)
        known = sales._search([("cause", "=", "expired"), ("line_id", "!=", False)])
        lines = self.search([*expired, ("id", "not in", known.subselect("line_id"))])
        lines = lines._perish_demanding().filtered(
            lambda line: line.order_id.validity_date < line.warehouse_id._perish_today()
        )
        lost_sales.record(self.env, lost_sales.of_lines(lines, "expired"))
