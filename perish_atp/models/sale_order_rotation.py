from odoo import api, models

from ..promising import order_entry, rotation


class SaleOrder(models.Model):
    _inherit = "sale.order"

    @api.onchange("order_line")
    def _onchange_perish_rotation(self) -> None:
        """A line's own onchange cannot give fresher goods to the lines that are due after it."""
        if self.state == "sale" or not rotation.applies_to(self.order_line):
            return
        for lines in self.order_line._perish_needing_sublot().grouped("product_id").values():
            if len(set(lines.mapped("perish_due_date"))) > 1:
                order_entry.quote(lines, keep=True)
