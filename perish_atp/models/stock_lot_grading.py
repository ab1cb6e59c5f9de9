from typing import Any

from odoo import models

from ..promising.gradings import NEW_GOODS


class StockLot(models.Model):
    _inherit = "stock.lot"

    def write(self, vals: dict[str, Any]) -> bool:
        if "perish_subtype_id" in vals:
            self.filtered("perish_subtype_id")._perish_keep_graded_subtype()
        return super().write(vals)

    def _perish_keep_graded_subtype(self) -> None:
        """A lot that is regraded later says nothing about how its harvest graded."""
        untyped = [("lot_id", "in", self.ids), ("perish_typed_subtype_id", "=", False)]
        lines = self.env["stock.move.line"].sudo()  # A shared lot may be another company's receipt.
        for line in lines.search([*untyped, ("move_id", "any", NEW_GOODS)]):
            line.perish_typed_subtype_id = line.lot_id.perish_subtype_id
