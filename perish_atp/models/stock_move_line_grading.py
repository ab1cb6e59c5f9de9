from typing import Any

from odoo import models

from ..promising.changes import revalidating


class StockMoveLine(models.Model):
    _inherit = "stock.move.line"

    def write(self, vals: dict[str, Any]) -> bool:
        if not (vals.keys() & {"lot_id", "quantity"} and "done" in self.mapped("state")):
            return super().write(vals)
        with revalidating(self.env):  # A grading may have been corrected.
            result = super().write(vals)
            self.move_id._perish_learn_shares()
        return result
