"""The transfers that a plan drafts. Those that carry the same goods, step by step from one
warehouse to another, are confirmed, cancelled and replaced together."""

from typing import Any, Self

from odoo import models

from ..rules.days import end_of

PICKING_FIELDS = (
    "partner_id",
    "picking_type_id",
    "location_id",
    "location_dest_id",
    "user_id",
    "priority",
    "origin",
    "note",
)
MOVE_FIELDS = (
    "product_id",
    "product_uom_qty",
    "product_uom",
    "date",
    "perish_subtype_id",
    "perish_harvest_date",
    "move_orig_ids",
    "move_dest_ids",
)


class StockPicking(models.Model):
    _name = "stock.picking"
    _inherit = ["stock.picking", "perish.draft.mixin", "perish.guard.mixin"]

    _perish_edited_fields, _perish_edited_parts = PICKING_FIELDS, {"move_ids": MOVE_FIELDS}

    def action_confirm(self) -> Any:
        return super(StockPicking, self | self._perish_other_drafts()).action_confirm()

    def action_cancel(self) -> Any:
        return super(StockPicking, self | self._perish_other_drafts()).action_cancel()

    def unlink(self) -> bool:
        return super(StockPicking, self | self._perish_other_drafts()).unlink()

    def _perish_steps(self) -> Self:
        """These transfers, and the other steps that a plan chained to them."""
        steps, found = self.browse(), self
        while found:
            steps |= found
            moves = found.move_ids
            chained = (moves.move_orig_ids | moves.move_dest_ids).picking_id
            found = chained.filtered("perish_run_id") - steps
        return steps

    def _perish_other_drafts(self) -> Self:
        # Portal users confirm orders, and so their transfers, but cannot read runs.
        drafts = self.sudo().filtered(lambda step: step.perish_run_id and step.state == "draft")
        return self.browse(drafts._perish_steps().filtered(lambda s: s.state == "draft").ids)


class StockWarehouseOrderpoint(models.Model):
    _inherit = "stock.warehouse.orderpoint"

    def _quantity_in_progress(self) -> dict[int, float]:
        """Odoo counts no draft transfer, and would fetch again what a plan has on its way."""
        quantities, moves = super()._quantity_in_progress(), self.env["stock.move"].sudo()
        arriving = moves.search(
            [
                ("product_id", "in", self.product_id.ids),
                ("state", "=", "draft"),
                ("picking_id.perish_run_id", "!=", False),
                ("move_dest_ids", "=", False),
            ]
        )
        by_product = arriving.grouped("product_id")
        for rule in self:
            for move in by_product.get(rule.product_id, ()):
                horizon = end_of(rule.lead_horizon_date, rule.warehouse_id._perish_zone())
                if move.date <= horizon and move.location_final_id._child_of(rule.location_id):
                    quantities[rule.id] += move.product_qty
        return quantities
