from odoo import models


class PurchaseOrderLine(models.Model):
    _inherit = "purchase.order.line"

    def _compute_price_unit_and_date_planned_and_name(self) -> None:
        """A planned line stays due in time for its work, unless the vendor needs more days.

        Odoo would date it anew from the order's deadline whenever its quantity is edited.
        """
        planned = {line: line.date_planned for line in self if line.order_id.perish_run_id}
        super()._compute_price_unit_and_date_planned_and_name()
        for line, due in planned.items():
            warehouse = line._perish_warehouse()
            moved = due and warehouse and line.date_planned != due
            if moved and warehouse._perish_day(line.date_planned) <= warehouse._perish_day(due):
                line.date_planned = due
