from typing import Any

from odoo import models


class StockTraceabilityReport(models.TransientModel):
    _inherit = "stock.traceability.report"

    def _get_linked_move_lines(self, move_line: models.Model) -> tuple[Any, Any]:
        if move_line._perish_is_relabelling():
            return move_line.consume_line_ids, move_line.produce_line_ids
        return super()._get_linked_move_lines(move_line)
