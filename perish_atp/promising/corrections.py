"""Checks edits to done deliveries, which `delivery_check` does not see.

The records must say what really left, since a recall depends on them. So an inventory manager may
enter any lot, and the sales order gets a note and an alert. Where no promise stands behind the
goods, the customer's terms decide, and the delivery gets the note.
"""

from itertools import filterfalse

from odoo.exceptions import AccessError
from odoo.models import BaseModel

from . import alerts, delivery_terms, wording
from .changes import revalidating
from .harvests import OF_PIN, harvest_of, harvest_values, label_of


def shipped(move_lines: BaseModel) -> BaseModel:
    """The done move lines of promised order lines, and of other deliveries of perishable goods."""
    return move_lines.filtered(
        lambda ml: (
            ml.state == "done"
            and ml.quantity > 0
            and any(
                not move._perish_has_left()
                and (move._perish_promised_line() or move._perish_reaches_customer())
                for move in ml.move_id._perish_perishable()
            )
        )
    )


def check(edited: BaseModel) -> None:
    """Refuse or report edited move lines whose goods are not of the promised sublot."""
    by_line = edited.grouped(lambda ml: ml.move_id._perish_promised_line())
    for line, move_lines in by_line.items():
        if not line:
            _check_terms(move_lines)
            continue
        mismatched = list(filterfalse(line._perish_matches_sublot, move_lines.with_env(line.env)))
        if not mismatched:
            continue
        if not _is_manager(edited):
            raise AccessError(
                edited.env._(
                    "Only an inventory manager can put goods other than those promised on a "
                    "finished delivery."
                )
            )
        with revalidating(edited.env):
            _notify_order(line, mismatched[0])
            _update_harvest(line)


def record_other_warehouse(moves: BaseModel) -> None:
    """Tell the orders whose promised lines have just left from another warehouse's stock."""
    for move_line in shipped(moves.move_line_ids):
        move, lot = move_line.move_id, move_line.lot_id
        line = move.sale_line_id
        is_promised = line.product_id == move.product_id and line.perish_harvest_date
        if not is_promised or move._perish_promised_line() or label_of(lot) == label_of(line):
            continue
        text = line.env._(
            "%(line)s left from %(location)s as lot %(lot)s, and not as the goods promised.",
            line=wording.line_name(line),
            location=move.location_id.display_name,
            lot=lot.name or "–",
        )
        line.order_id._message_log(body=text)
        _update_harvest(line)


def _is_manager(records: BaseModel) -> bool:
    return records.env.su or records.env.user.has_group("stock.group_stock_manager")


def _check_terms(edited: BaseModel) -> None:
    env = edited.env
    for move_line in edited.sudo().filtered("lot_id"):  # The warehouse cannot open the order.
        move, lot = move_line.move_id, move_line.lot_id
        need = delivery_terms.need_of_move(
            move, move._perish_source_warehouse()._perish_day(move.date)
        )
        broken = delivery_terms.broken_by(move, need, lot)
        if lot.perish_on_hold:
            broken = env._("Lot %s is on quality hold.", lot.name)
        if not broken:
            continue
        if not _is_manager(edited):
            refusal = env._("Only an inventory manager can put it on a finished delivery.")
            raise AccessError(f"{broken} {refusal}")  # pylint: disable=translation-required
        text = env._("%s was corrected after it was done.", move.reference) + f" {broken}"
        if document := move.picking_id or move._get_source_document():
            document._message_log(body=text)
        if move.sale_line_id:
            alerts.raise_alert(move.sale_line_id, text, with_alternatives=False)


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
