"""A subcontractor's receipt brings new goods, although it comes from an internal location."""

from typing import Any

from odoo import models
from odoo.api import Self

from ..promising.changes import revalidating
from ..promising.move_sublots import updating


class StockMove(models.Model):
    _inherit = "stock.move"

    def _action_confirm(self, *args: Any, **kwargs: Any) -> Self:
        with revalidating(self.env):
            moves = super()._action_confirm(*args, **kwargs)
            moves._perish_subcontracted()._perish_follow_components()
        return moves

    def _sync_subcontracting_productions(self) -> None:
        # Odoo makes an order for each lot, and frees the components before it shares them out.
        with updating(self.env) if self._perish_perishable() else revalidating(self.env):
            super()._sync_subcontracting_productions()

    def _perish_is_new_stock(self) -> bool:
        is_made_for_us = self._perish_subcontracted() and not self.origin_returned_move_id
        return bool(is_made_for_us) or super()._perish_is_new_stock()

    def _perish_subcontracted(self) -> Self:
        if "is_subcontract" not in self._fields:  # It comes with `mrp_subcontracting`.
            return self.browse()
        return self.filtered("is_subcontract")

    def _perish_productions(self) -> models.Model:
        """The orders that make the move's goods, here or at a subcontractor."""
        orders = self.production_id | self._perish_subcontracted().move_orig_ids.production_id
        return orders.filtered(lambda order: order.state != "cancel")

    def _perish_follow_components(self) -> None:
        """Date the purchases anew, if their goods age from what the subcontractor has."""
        moves = self._perish_open()
        moves = moves.filtered(lambda move: move.product_id.perish_ageing_start == "components")
        for line in moves.purchase_line_id:
            before = line.perish_harvest_date
            self.env.add_to_compute(line._fields["perish_harvest_date"], line)
            if line.perish_harvest_date != before:
                cause = self.env._(
                    "The components of %s are older than planned.", line._perish_name()
                )
                line._perish_mark_changed(cause if line.perish_harvest_date < before else None)
