"""The order that Odoo keeps behind a subcontractor's receipt.

It only uses up the components. The purchase line is the supply, and the receipt labels the lots.
"""

from typing import Any

from odoo import models


class MrpProduction(models.Model):
    _inherit = "mrp.production"

    def _compute_perish_is_perishable(self) -> None:
        super()._compute_perish_is_perishable()
        self._perish_subcontracted().perish_is_perishable = False

    def _compute_perish_harvest_date(self) -> None:
        super()._compute_perish_harvest_date()
        self.filtered("id")._perish_receipts()._perish_follow_components()

    def action_perish_grade(self) -> dict[str, Any]:
        if receipt := self._perish_receipts()[:1]:
            self.check_access("write")
            return receipt.with_env(self.env).action_perish_grade()
        return super().action_perish_grade()

    def _check_expired_lots(self) -> Any:
        """A receipt drops Odoo's dialog, and would leave the order open and its components unused.

        The subcontractor may have used them long before the goods came in.
        """
        received = self._perish_subcontracted().filtered(
            lambda order: (
                order.move_raw_ids._perish_perishable() or order.product_id.perish_is_perishable
            )
        )
        return super(MrpProduction, self - received)._check_expired_lots()

    def _perish_needs_grading(self) -> bool:
        return not self._perish_subcontracted() and super()._perish_needs_grading()

    def _perish_subcontracted(self) -> models.Model:
        if "subcontractor_id" not in self._fields:  # It comes with `mrp_subcontracting`.
            return self.browse()
        return self.filtered("subcontractor_id")

    def _perish_receipts(self) -> models.Model:
        """The moves that bring in perishable goods from the subcontractor."""
        orders = self._perish_subcontracted().sudo()  # As in `stock.move._perish_perishable`.
        orders = orders.filtered("product_id.perish_is_perishable")
        return orders.move_finished_ids.move_dest_ids._perish_subcontracted()
