"""Grading: one receipt or manufacturing order becomes a lot for each subtype."""

from typing import Any

from odoo import Command, api, fields, models
from odoo.exceptions import UserError

from ..promising.harvests import OF_ROW, harvest_of, harvest_values


class PerishGrading(models.TransientModel):
    _name = "perish.grading"
    _description = "Grading"

    production_id = fields.Many2one("mrp.production", ondelete="cascade")
    move_id = fields.Many2one("stock.move", ondelete="cascade")
    product_id = fields.Many2one("product.product", readonly=True)
    uom_id = fields.Many2one("uom.uom", "Unit", readonly=True)
    expected = fields.Float(readonly=True, digits="Product Unit")
    harvest_date = fields.Date(required=True)
    own_expiry = fields.Date(
        help="As printed on the goods. Leave it empty if the subtype's shelf life applies."
    )
    grade_ids = fields.One2many("perish.grading.grade", "grading_id", "Grades")

    @api.model
    def _open(self, target: dict[str, int]) -> dict[str, Any]:
        production = self.env["mrp.production"].browse(target.get("production_id"))
        move = self.env["stock.move"].browse(target.get("move_id"))
        (production or move).check_access("write")
        if production:
            product, unit = production.product_id, production.product_uom_id
            expected = production.qty_producing or production.product_qty
            supply, harvested = production, production._perish_actual_harvest()
        else:
            product, unit = move.product_id, move.product_uom
            expected = move.quantity or move.product_uom_qty
            move = move.sudo()  # The warehouse cannot open the purchase behind it.
            supply = move._perish_supply()
            harvested = move.move_line_ids[:1].perish_harvest_date or move._perish_usual_harvest()
        first = move.move_line_ids[:1]
        shares = {share.subtype_id: share.share for share in supply.perish_share_ids}
        typed = first.filtered(lambda line: not line.lot_id.perish_subtype_id)
        if typed.perish_typed_subtype_id and typed == move.move_line_ids:
            shares = {typed.perish_typed_subtype_id: 1.0}
        quantities = _split_by_shares(expected, shares or product._perish_usual_shares(), unit)
        largest = max(quantities, key=quantities.__getitem__, default=None)
        names = {largest: typed.lot_id.name or typed.lot_name}
        grading = self.create(
            {
                **target,
                "product_id": product.id,
                "uom_id": unit.id,
                "expected": expected,
                "harvest_date": harvested,
                "own_expiry": first._perish_typed_expiry() or first.lot_id.perish_own_expiry,
                "grade_ids": [
                    Command.create(
                        {
                            "subtype_id": s.id,
                            "quantity": quantities.get(s, 0.0),
                            "lot_name": names.get(s),
                        }
                    )
                    for s in product._perish_subtypes()
                ],
            }
        )
        # The button's own context names views and defaults of other models.
        context = {
            key: self.env.context.get(key) for key in ("perish_finish_ids", "perish_validate_ids")
        }
        name = self.env._("Grade %s", product.name)
        return grading._get_records_action(name=name, target="new", context=context)

    def action_confirm(self) -> Any:
        self.ensure_one()
        grades = self.grade_ids.filtered("quantity")
        target = self.move_id or self.production_id
        target.check_access("write")
        if target.state in ("draft", "done", "cancel"):
            raise UserError(
                self.env._("Only goods that are confirmed and still open can be graded.")
            )
        if not grades or min(grades.mapped("quantity")) < 0:
            raise UserError(
                self.env._("Give at least one subtype a quantity, and none below zero.")
            )
        if self.harvest_date > target.location_dest_id.warehouse_id._perish_today():
            raise UserError(self.env._("The harvest date cannot lie in the future."))
        grades.subtype_id._check_is_of(target.product_id)
        lots = {grade: grade._lot() for grade in grades}
        if self.move_id:
            self._grade_receipt(lots)
        else:
            self._grade_production(lots)
        if to_finish := self.env.context.get("perish_finish_ids"):
            return self.env["mrp.production"].browse(to_finish).button_mark_done()
        if to_validate := self.env.context.get("perish_validate_ids"):
            receipts = self.env["stock.picking"].browse(to_validate)
            return receipts.with_context(perish_ask_grades=True).button_validate()
        return {"type": "ir.actions.act_window_close"}

    def _grade_receipt(self, lots: dict[models.Model, models.Model]) -> None:
        was_picked = self.move_id.picked
        # A subcontractor's orders follow the lines, and the warehouse may not write them.
        self.move_id.sudo()._perish_replace_lines(
            {"lot_id": lot.id, "lot_name": lot.name, "quantity": grade.quantity}
            for grade, lot in lots.items()
        )
        self.move_id.move_line_ids._apply_putaway_strategy()
        # Or else Odoo would leave the goods for a backorder, or reset a by-product's quantity.
        if was_picked or self.move_id.production_id:
            self.move_id.picked = True

    def _grade_production(self, lots: dict[models.Model, models.Model]) -> None:
        production = self.production_id
        unused = production.sudo().perish_share_ids  # Only grading writes what was graded.
        unused.write({"graded_qty": 0.0, "lot_id": False})
        for grade, lot in lots.items():
            share = unused.filtered_domain([("subtype_id", "=", grade.subtype_id.id)])[:1]
            unused -= share
            share = share or share.create(
                {"production_id": production.id, "subtype_id": grade.subtype_id.id, "share": 0.0}
            )
            share.write({"graded_qty": grade.quantity, "lot_id": lot.id})
        production.lot_producing_ids = next(iter(lots.values()))
        production.qty_producing = sum(grade.quantity for grade in lots)
        production._set_qty_producing()


class PerishGradingGrade(models.TransientModel):
    _name = "perish.grading.grade"
    _description = "Graded Quantity"

    grading_id = fields.Many2one("perish.grading", required=True, ondelete="cascade")
    subtype_id = fields.Many2one("perish.subtype", required=True, ondelete="cascade")
    quantity = fields.Float(digits="Product Unit")
    lot_name = fields.Char("Lot Number")

    def _lot(self) -> models.Model:
        """The lot of that number, or else a new one."""
        grading, product = self.grading_id, self.subtype_id.product_id
        harvested = harvest_of(grading, OF_ROW)
        label = {"perish_subtype_id": self.subtype_id.id, **harvest_values(harvested)}
        lots, name = self.env["stock.lot"], (self.lot_name or "").strip()
        lot = lots.search([("product_id", "=", product.id), ("name", "=", name)], limit=1)
        if not lot:
            return lots._perish_create(product, name, label)
        if not lot.perish_subtype_id:
            lot._perish_label(self.subtype_id, harvested)
        lot._perish_check_label(self.subtype_id, harvested)
        return lot


def _split_by_shares(
    total: float, shares: dict[models.Model, float], unit: models.Model
) -> dict[models.Model, float]:
    """The total by shares, rounded so that the parts still add up."""
    rounded = round if unit._perish_is_counted() else unit.round
    parts, share_so_far, given = {}, 0.0, 0.0
    for subtype, share in shares.items():
        share_so_far += share
        parts[subtype] = rounded(total * share_so_far) - given
        given += parts[subtype]
    return parts
