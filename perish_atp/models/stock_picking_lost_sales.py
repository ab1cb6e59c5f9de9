"""Records a lost sale when a delivery is closed short, or cancelled for lack of goods."""

from typing import Any

from odoo import models

from ..promising import lost_sales
from ..promising.context_flags import is_flagged


class StockPicking(models.Model):
    _inherit = "stock.picking"

    def action_cancel(self) -> Any:
        moves = self.move_ids._perish_open().filtered(
            lambda move: lost_sales.is_marked_short(move.sale_line_id)
        )
        # A cancelled order records its own.
        owed = {} if is_flagged(self.env, "cancelling") else _owed(moves)
        result = super().action_cancel()
        _close(owed)
        return result

    def _action_done(self) -> bool:
        moves = self.move_ids._perish_open()
        owed = _owed(moves) if self.env.context.get("cancel_backorder") else {}
        result = super()._action_done()
        _close(owed)
        for line in moves.exists().sale_line_id.filtered("perish_closed_qty"):
            line._perish_close_short(0.0)
        return result


def _owed(moves: models.Model) -> dict[models.Model, float]:
    """What the moves are to bring to customers. Of chained steps, only the last one counts."""
    return {
        move: move.product_qty
        for move in moves
        if move.state != "draft"
        and move._perish_is_for_customer()
        and not (move._perish_has_left() or move._perish_is_within_tolerance())
        and not move.move_dest_ids._perish_open()
    }


def _close(owed: dict[models.Model, float]) -> None:
    for move, quantity in owed.items():
        if not move.exists() or move.state not in ("done", "cancel"):
            continue
        missing = quantity - sum(move.move_line_ids.mapped("quantity_product_uom"))
        line = move.sale_line_id
        if missing > 0 and line.product_id == move.product_id:
            missing = line._perish_close_short(missing)
        if missing > 0:
            lost_sales.record(move.env, [lost_sales.of_move(move, missing)])
