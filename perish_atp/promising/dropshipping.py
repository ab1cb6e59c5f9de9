"""The check on a drop-shipment: goods of the ordered subtype that meet the customer's terms.

Their lots are usually created by the validation, so the check reads what is typed on the lines.
"""

from odoo.exceptions import UserError
from odoo.models import BaseModel

from . import arrivals, delivery_terms
from .harvests import OF_GOODS


def check(moves: BaseModel) -> None:
    for move in moves.filtered(lambda move: move._perish_is_dropshipment()):
        picked = move.move_line_ids.filtered("picked")
        for lot in _lots(picked):
            if lot.perish_on_hold:
                raise UserError(move.env._("Lot %s is on quality hold.", lot.name))
        if not move.picking_id.perish_late_approved and (broken := broken_terms(move, picked)):
            broken.append(move.env._("Correct the lot, or ask a manager to allow it."))
            raise UserError(" ".join(broken))


def broken_terms(move: BaseModel, move_lines: BaseModel) -> list[str]:
    """Why the customer would refuse the goods, if they left the vendor today."""
    need = delivery_terms.need_of_move(move, move._perish_source_warehouse()._perish_today())
    line = move.sale_line_id.filtered(lambda line: line.product_id == move.product_id)
    broken = []
    for lot in _lots(move_lines):
        if line.perish_subtype_id and lot.perish_subtype_id != line.perish_subtype_id:
            broken.append(
                move.env._(
                    "Lot %(lot)s is not of the subtype that was ordered, %(subtype)s.",
                    lot=lot.name or "–",
                    subtype=line.perish_subtype_id.name,
                )
            )
        elif reason := delivery_terms.broken_by(move, need, lot):
            broken.append(reason)
    return broken


def _lots(move_lines: BaseModel) -> list[BaseModel]:
    """An unsaved copy of each line's lot, with the label that it will have."""
    move_lines.invalidate_recordset(["perish_subtype_id", "perish_harvest_date"])  # As `arrivals`.
    lots = []
    for move_line in move_lines.filtered("quantity"):
        saved = move_line.lot_id or move_line._perish_named_lot()
        values = {name: saved[name] for name in ("perish_subtype_id", "perish_on_hold", *OF_GOODS)}
        if not saved.perish_subtype_id:
            values |= {name: v for name, v in move_line._perish_lot_label().items() if v}
        if values["perish_subtype_id"]:
            lot = saved.new({**values, "name": saved.name or move_line.lot_name})
            lot.update(arrivals.component_limits(lot, move_line))
            lots.append(lot)
    return lots
