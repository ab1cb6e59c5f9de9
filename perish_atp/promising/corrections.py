"""A lot that is put on a finished delivery has not passed the dock's check.

The books must say what really left, for a recall rests on them. So a manager may name any lot,
and the order hears of it.
"""

from odoo.exceptions import AccessError
from odoo.models import BaseModel

from . import alerts, wording
from .changes import revalidating


def shipped(move_lines: BaseModel) -> BaseModel:
    """Those that have carried goods for a promise."""
    return move_lines.filtered(
        lambda taken: taken.state == "done" and taken.quantity > 0 and taken.move_id._perish_line()
    )


def check(edited: BaseModel) -> None:
    """Act on those of the shipped move lines that the dock would have stopped."""
    for line, rows in edited.grouped(lambda taken: taken.move_id._perish_line()).items():
        strays = [taken for taken in rows.with_env(line.env) if not line._perish_is_own(taken)]
        if not strays:
            continue
        if not (edited.env.su or edited.env.user.has_group("stock.group_stock_manager")):
            raise AccessError(
                edited.env._(
                    "Only an inventory manager can put goods other than those promised on a "
                    "finished delivery."
                )
            )
        with revalidating(edited.env):
            _tell_order(line, strays[0])
            _follow_goods(line)


def _tell_order(line: BaseModel, stray: BaseModel) -> None:
    text = line.env._(
        "%(transfer)s was corrected after it was done. %(line)s left as lot %(lot)s, and not as "
        "the goods promised. Please tell the customer.",
        transfer=stray.reference,
        line=wording.line_name(line),
        lot=stray.lot_id.name or "–",
    )
    line.order_id._message_log(body=text)
    alerts.raise_alert(line, text, with_alternatives=False)


def _follow_goods(line: BaseModel) -> None:
    """A line that has all left from one other harvest of its subtype names that harvest."""
    moves = line._perish_moves().filtered(lambda move: move.location_dest_id._is_outgoing())
    lots = [taken.lot_id for taken in shipped(moves.move_line_ids)]
    sublots = {(lot.perish_subtype_id, lot.perish_harvest_date) for lot in lots}
    if line._perish_open_moves() or len(sublots) != 1:
        return
    if lots[0].perish_subtype_id == line.perish_subtype_id:
        harvest = {"perish_harvest_date": lots[0].perish_harvest_date, "perish_pinned_date": False}
        line._perish_store({**harvest, "perish_lot_id": lots[0].id})
