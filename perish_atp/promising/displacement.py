"""Unreserves the moves that have no promise, where a promise needs their goods."""

from odoo.models import BaseModel

from ..rules.sublot import SUPPLY, TOLERANCE, Flow
from .ledger import Ledger
from .ownership import is_ours_to_sell


def unreserve_others(product: BaseModel, warehouse: BaseModel, ledger: Ledger) -> BaseModel:
    """Unreserve other moves that hold promised goods or a lot on hold, and return them."""
    move_lines = product.env["stock.move.line"].search(
        [
            ("product_id", "=", product.id),
            ("state", "not in", ("draft", "done", "cancel")),
            ("picked", "=", False),
            ("location_id.perish_warehouse_id", "=", warehouse.id),
            ("lot_id.perish_subtype_id", "!=", False),
            "|",
            "|",
            ("move_id.sale_line_id.warehouse_id", "!=", warehouse.id),
            ("move_id.sale_line_id", "=", False),
            ("move_id.sale_line_id.perish_state", "=", "none"),
        ]
    )
    moves = move_lines.filtered(lambda row: _blocks_promise(row, warehouse, ledger)).move_id
    moves._do_unreserve()
    return moves


def _blocks_promise(move_line: BaseModel, warehouse: BaseModel, ledger: Ledger) -> bool:
    if not move_line.move_id._perish_takes_stock():
        return False
    if move_line.lot_id.perish_on_hold:
        return move_line.location_dest_usage not in ("internal", "supplier", "inventory")
    if not is_ours_to_sell(move_line):
        return False
    sublot = ledger.sublot_of(move_line.lot_id, warehouse)
    needed = sublot.total({Flow.PROMISED, Flow.HELD, Flow.RESERVED})
    return bool(sublot.total({Flow.PROMISED})) and needed > sublot.total(SUPPLY) + TOLERANCE
