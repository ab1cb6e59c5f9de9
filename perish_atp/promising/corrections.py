"""Checks edits to done deliveries, which `delivery_check` does not see.

The records must say what really left, since a recall depends on them. So an inventory manager may
enter any lot, and the sales order gets a note and an alert.
"""

from itertools import filterfalse

from odoo.exceptions import AccessError
from odoo.models import BaseModel

from . import alerts, wording
from .changes import revalidating
from .harvests import OF_PIN, harvest_of, harvest_values, label_of


def shipped(move_lines: BaseModel) -> BaseModel:
    """The done move lines of promised order lines."""
    return move_lines.filtered(
        lambda ml: ml.state == "done" and ml.quantity > 0 and ml.move_id._perish_promised_line()
    )


def check(edited: BaseModel) -> None:
    """Refuse or report edited move lines whose goods are not of the promised sublot."""
    by_line = edited.grouped(lambda ml: ml.move_id._perish_promised_line())
    for line, move_lines in by_line.items():
        mismatched = list(filterfalse(line._perish_matches_sublot, move_lines.with_env(line.env)))
        if not mismatched:
            continue
        if not (edited.env.su or edited.env.user.has_group("stock.group_stock_manager")):
            raise AccessError(
                edited.env._(
                    "Only an inventory manager can put goods other than those promised on a "
                    "finished delivery."
                )
            )
        with revalidating(edited.env):
            _notify_order(line, mismatched[0])
            _update_harvest(line)


def _notify_order(line: BaseModel, mismatched: BaseModel) -> None:
    text = line.env._(
        "%(transfer)s was corrected after it was done. %(line)s left as lot %(lot)s, and not as "
        "the goods promised. Please tell the customer.",
        transfer=mismatched.reference,
        line=wording.line_name(line),
        lot=mismatched.lot_id.name or "–",
    )
    line.order_id._message_log(body=text)
    alerts.raise_alert(line, text, with_alternatives=False)


def _update_harvest(line: BaseModel) -> None:
    """If the whole line was shipped from another harvest of its subtype, record that one."""
    moves = line._perish_moves().filtered(lambda move: move.location_dest_id._is_outgoing())
    lots = [move_line.lot_id for move_line in shipped(moves.move_line_ids)]
    sublots = set(map(label_of, lots))
    if line._perish_open_moves() or len(sublots) != 1:
        return
    if lots[0].perish_subtype_id == line.perish_subtype_id:
        harvest = harvest_values(harvest_of(lots[0])) | harvest_values(None, OF_PIN)
        line._perish_store({**harvest, "perish_lot_id": lots[0].id})
