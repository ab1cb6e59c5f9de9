"""Validate on a receipt's form asks for the lots that it lacks. A program is refused instead."""

from typing import Any

from odoo import models


class StockPicking(models.Model):
    _inherit = "stock.picking"

    def button_validate(self) -> Any:
        if self.env.context.get("perish_ask_grades"):
            receipts = self.filtered(
                lambda p: p.picking_type_code == "incoming" and p.perish_has_lines
            )
            if drafts := receipts.filtered(lambda receipt: receipt.state == "draft"):
                drafts.action_confirm()  # As Odoo would.
            for receipt in receipts:
                if moves := receipt._perish_ungraded_moves():
                    return moves[0].with_context(perish_validate_ids=self.ids).action_perish_grade()
        return super().button_validate()

    def _perish_ungraded_moves(self) -> models.Model:
        """Those about to be validated. Once any is ticked as picked, Odoo leaves the others."""
        moves = self.move_ids.filtered("picked") or self.move_ids
        return moves._perish_open().filtered(_is_ungraded).with_env(self.env)


def _is_ungraded(move: models.Model) -> bool:
    line = move.move_line_ids.filtered("quantity")
    # Grading replaces the lines, so it would undo a split or packing done by hand.
    if len(line) != 1 or line.result_package_id or move.has_tracking != "lot":
        return False
    if not line._perish_unlabelled() or line._perish_named_lot().perish_subtype_id:
        return False
    return not (line.perish_subtype_id and (line.lot_id or line.lot_name))
