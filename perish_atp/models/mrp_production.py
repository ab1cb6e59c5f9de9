from datetime import date, datetime
from typing import Any, Self

from odoo import api, fields, models

from ..promising.changes import revalidating

ORDER_FIELDS = (
    "product_id",
    "product_qty",
    "product_uom_id",
    "bom_id",
    "date_start",
    "picking_type_id",
    "location_src_id",
    "location_dest_id",
    "user_id",
    "priority",
    "origin",
    "lot_producing_ids",
    "perish_harvest_date",
)
PART_FIELDS = {
    "move_raw_ids": ("product_id", "product_uom_qty", "product_uom", "location_id"),
    "move_byproduct_ids": ("product_id", "product_uom_qty"),
    "workorder_ids": ("name", "workcenter_id", "duration_expected", "date_start"),
    "perish_share_ids": ("subtype_id", "share"),
}


class MrpProduction(models.Model):
    _name = "mrp.production"
    _inherit = ["mrp.production", "perish.supply.mixin", "perish.draft.mixin"]

    _perish_edited_fields, _perish_edited_parts = ORDER_FIELDS, PART_FIELDS
    _perish_supply_fields = frozenset(
        {"date_start", "date_finished", "product_qty", "workorder_ids", "picking_type_id"}
    )

    perish_share_ids = fields.One2many(
        "perish.share",
        "production_id",
        "Subtype Shares",
        compute="_compute_perish_share_ids",
        store=True,
        readonly=False,
        copy=True,
    )

    @api.depends("date_finished", "picking_type_id", "move_raw_ids.move_line_ids.lot_id")
    def _compute_perish_harvest_date(self) -> None:
        super()._compute_perish_harvest_date()

    def write(self, vals: dict[str, Any]) -> bool:
        # The mixin's own block sits inside Odoo's write, which goes on to move the dates.
        with revalidating(self.env):
            return super().write(vals)

    def action_confirm(self) -> Any:
        with revalidating(self.env):
            result = super().action_confirm()
            self._perish_mark_changed()
        return result

    def button_plan(self) -> Any:
        with revalidating(self.env):
            return super().button_plan()

    def button_mark_done(self) -> Any:
        with revalidating(self.env):
            return super().button_mark_done()

    def _split_productions(self, *args: Any, **kwargs: Any) -> Self:
        with revalidating(self.env):
            parts = super()._split_productions(*args, **kwargs)
        groups = parts.grouped("production_group_id")
        for planned in self.filtered("perish_run_id"):
            # Whoever splits a run's order may not name the run, yet the parts stay its own.
            groups[planned.production_group_id].sudo().perish_run_id = planned.perish_run_id
        return parts

    def action_merge(self) -> Any:
        with revalidating(self.env):
            merged_vals = self._perish_merged_vals()
            action = super().action_merge()
            if merged_vals:
                self.browse(action["res_id"]).write(merged_vals)
        return action

    def pre_button_mark_done(self) -> Any:
        if ungraded := self.filtered(lambda production: production._perish_needs_grading()):
            return ungraded[0].with_context(perish_finish_ids=self.ids).action_perish_grade()
        return super().pre_button_mark_done()

    def _get_backorder_mo_vals(self) -> dict[str, Any]:
        vals = super()._get_backorder_mo_vals()
        if self.perish_harvest_typed:
            vals["perish_harvest_date"] = self.perish_harvest_date
        return vals

    def action_perish_grade(self) -> dict[str, Any]:
        self.ensure_one()
        return self.env["perish.grading"]._open({"production_id": self.id})

    def _perish_needs_grading(self) -> bool:
        shares = self.perish_share_ids
        is_graded = any(shares.mapped("graded_qty")) or self.lot_producing_ids.perish_subtype_id
        return len(shares.subtype_id) > 1 and not is_graded and self.product_tracking == "lot"

    def _perish_warehouse(self) -> models.Model:
        return self.location_dest_id.warehouse_id or self.picking_type_id.warehouse_id

    def _perish_arrival(self) -> datetime | None:
        return self.date_finished or self.date_start

    def _perish_name(self) -> str:
        return self.name

    def _perish_usual_harvest(self, arrival: datetime | None) -> date:
        usual = super()._perish_usual_harvest(arrival)
        return min(usual, self._perish_oldest_component(self.product_id))

    def _perish_oldest_component(self, product: models.Model) -> date:
        """The harvest date that the product inherits from the lots reserved or used, if any."""
        if product.perish_ageing_start != "components":
            return date.max
        lots = self.move_raw_ids.move_line_ids.filtered("quantity").lot_id
        return min(filter(None, lots.mapped("perish_harvest_date")), default=date.max)
