"""Gives the lots of a receipt or a manufacturing order their subtype, harvest date and expiry."""

from datetime import date

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..rules.harvest import with_expiry
from . import wording
from .harvests import Label


def label(moves: BaseModel) -> None:
    new_lots: dict[tuple[BaseModel, str], Label] = {}
    for move in moves.filtered("picked"):
        _spread_over_grades(move)
        for move_line in move.move_line_ids.filtered(lambda ml: ml.picked and ml.quantity > 0):
            if move._perish_is_byproduct():
                _give_lot(move_line)
            if lot := move_line.lot_id or move_line._perish_named_lot():
                _label_lot(lot, move_line)
            elif move_line.lot_name:
                key, wanted = (move_line.product_id, move_line.lot_name), _label_of(move_line)
                if new_lots.setdefault(key, wanted) != wanted:
                    raise UserError(
                        moves.env._(
                            "Lot %s is given two subtypes, harvest dates or expiry dates.",
                            move_line.lot_name,
                        )
                    )


def _spread_over_grades(move: BaseModel) -> None:
    """Odoo books a manufacturing order's output on one lot; grading makes several of it."""
    grades = move._perish_supply().perish_share_ids.filtered("graded_qty")
    if not (grades and move.production_id):
        return
    if move.product_uom.compare(sum(grades.mapped("graded_qty")), move.quantity):
        raise UserError(
            move.env._(
                "The graded quantities of %s no longer add up to its output. Grade it again.",
                move.production_id.name,
            )
        )
    move._perish_replace_lines(
        {"lot_id": g.lot_id.id, "quantity": g.graded_qty, "picked": True} for g in grades
    )


def _give_lot(move_line: BaseModel) -> None:
    """Odoo numbers the lot of an order's product, but not that of a by-product."""
    product = move_line.product_id
    if product.tracking == "lot" and not move_line.lot_id:
        lots = move_line.env["stock.lot"].with_company(move_line.company_id)
        move_line.lot_id = move_line._perish_named_lot() or lots._perish_create(
            product, move_line.lot_name, {}
        )


def _label_lot(lot: BaseModel, move_line: BaseModel) -> None:
    if not lot.perish_subtype_id:
        lot._perish_label(*_label_of(move_line))
    else:
        lot._perish_check_label(
            move_line.perish_typed_subtype_id or lot.perish_subtype_id,
            with_expiry(
                move_line.perish_typed_harvest_date or lot.perish_harvest_date,
                move_line._perish_typed_expiry(),
            ),
        )
    if limits := component_limits(lot, move_line):
        lot.write(limits)


def component_limits(lot: BaseModel, move_line: BaseModel) -> dict[str, date]:
    """Repacking never makes goods younger or last longer, whatever was typed on the lot."""
    orders, product = move_line._perish_productions(), move_line.product_id
    limits = {
        "perish_harvest_date": orders._perish_oldest_component(product, lot.perish_subtype_id),
        "perish_own_expiry": orders._perish_component_expiry(product) or date.max,
    }
    return {name: day for name, day in limits.items() if lot[name] and day < lot[name]}


def _label_of(move_line: BaseModel) -> Label:
    # The default harvest date depends on today, which may have changed.
    move_line.invalidate_recordset(["perish_subtype_id", "perish_harvest_date"])
    subtype, harvested = move_line.perish_subtype_id, move_line.perish_harvest_date
    product = move_line.product_id.display_name
    if not subtype:
        raise UserError(
            move_line.env._("Say which subtype of %s has come in, for each of its lots.", product)
        )
    if harvested > move_line._perish_zone_warehouse()._perish_today():
        raise UserError(
            move_line.env._(
                "%(product)s cannot come in before its harvest date, %(day)s.",
                product=product,
                day=wording.day(move_line.env, harvested),
            )
        )
    return subtype, with_expiry(harvested, move_line._perish_typed_expiry())
