"""The transfers that a plan drafts. Those that carry the same goods, step by step from one
warehouse to another, are confirmed, cancelled and replaced together."""

from typing import Any

from odoo import models
from odoo.api import Self

from ..promising.changes import revalidating
from .perish_draft_mixin import HarvestKey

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
        steps = self | self._perish_other_drafts()
        with revalidating(self.env):
            steps._perish_mark_held()
            return super(StockPicking, steps).action_cancel()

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

    def _perish_harvests(self) -> set[HarvestKey]:
        return self.move_ids.perish_sublot_ids._harvests()

    def _perish_firm(self, sale: models.Model) -> None:
        transfer = self.with_env(self.company_id._perish_supply_env())
        transfer._message_log(body=self.env._("Confirmed for %s.", sale.name))
        transfer.action_confirm()
