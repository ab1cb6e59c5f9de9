"""What a delivery slip prints under a perishable move."""

from odoo import fields, models


class StockMove(models.Model):
    _inherit = "stock.move"

    def _perish_printed_line(self) -> models.Model:
        line = self.sudo().sale_line_id  # Whoever prints the slip need not open the order.
        return line if line.perish_subtype_id and line.product_id == self.product_id else line[:0]

    def _perish_printed_terms(self) -> list[str]:
        line = self._perish_printed_line()
        if not line:
            return []
        if not self._perish_promised_line():  # Nothing is guaranteed of a return.
            return [line._perish_printed_subtype()]
        return line._perish_printed_terms(self._perish_printed_days(line))

    def _perish_printed_days(self, line: models.Model) -> int | None:
        """The guarantee, or less if the goods leave late: a slip never overstates their life."""
        if not line.perish_harvest_date:
            return None
        leaves = self.date if self.state == "done" else fields.Datetime.now()
        left = line._perish_days_on_arrival(line.warehouse_id._perish_day(leaves))
        return min(left, line.perish_days_left)
