from typing import Any

from odoo import models

from ..promising.context_flags import flagged
from .sale_order_line_split import KEPT_BY_FIRST_PART


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    def action_perish_share_shortage(self) -> dict[str, Any]:
        """With no line selected, it opens for all the lines at risk."""
        self.check_access("write")
        lines = self or self.search([("perish_state", "=", "at_risk")])
        return self.env["perish.shortage.sharing"]._open(lines)

    def _perish_lower(self, quantity: float) -> None:
        """Keep its sublot, and its price: the customer did not choose to lose a volume discount."""
        values = {"product_uom_qty": quantity, **self._perish_values(KEPT_BY_FIRST_PART)}
        flagged(self, "storing").write(values)
