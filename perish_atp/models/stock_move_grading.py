"""Learns a product's shares again when one of its gradings is done."""

from typing import Any

from odoo import models
from odoo.api import Self

from ..promising import gradings
from ..promising.move_sublots import updating


class StockMove(models.Model):
    _inherit = "stock.move"

    def _action_done(self, cancel_backorder: bool = False) -> Self:
        with updating(self.env):
            perishable = self._perish_open()
            moves = super()._action_done(cancel_backorder)
            perishable.exists()._perish_learn_shares()
        return moves

    def _action_cancel(self) -> Any:
        with updating(self.env):
            # Without its backorder, a receipt is all that the order brought.
            received = self._perish_open().purchase_line_id.move_ids
            result = super()._action_cancel()
            received.exists()._perish_learn_shares()
        return result

    def _perish_learn_shares(self) -> None:
        groups = self._perish_perishable().grouped(lambda move: (move.product_id, move.company_id))
        for (product, company), moves in groups.items():
            if gradings.of_moves(moves):
                self.env["perish.share.estimate"]._learn(product, company)
