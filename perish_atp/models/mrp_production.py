from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from odoo import api, fields, models
from odoo.api import Self

from ..promising.changes import revalidating
from ..promising.move_sublots import mark_stale, update, updating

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
NOT_UNDER_WAY = ("draft", "done", "cancel")
RESERVED_OR_CLOSED = ("assigned", "done", "cancel")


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
    perish_planned_harvest_date = fields.Date(
        "Planned Harvest Date",
        help="What the plan expects of goods that age from their components. It counts until "
        "those are reserved.",
        copy=False,
    )

    @api.depends(
        "date_finished",
        "date_start",
        "picking_type_id",
        "perish_planned_harvest_date",
        "perish_share_ids.subtype_id",
        "move_raw_ids.state",
        "move_raw_ids.move_line_ids.quantity",
        "move_raw_ids.move_line_ids.lot_id.perish_harvest_date",
        "move_raw_ids.move_line_ids.lot_id.expiration_date",
    )
    def _compute_perish_harvest_date(self) -> None:
        confirmed = self.filtered(lambda order: order.id and order.state not in NOT_UNDER_WAY)
        before = {order: order.perish_harvest_date for order in confirmed}
        super()._compute_perish_harvest_date()
        # Reserving a component changes the age of the goods with no write to their order.
        mark_stale(confirmed.move_byproduct_ids._perish_perishable().product_id)
        for order, harvested in before.items():
            if harvested and harvested != order.perish_harvest_date:
                order._perish_mark_changed(order._perish_harvest_cause(harvested))

    def write(self, vals: dict[str, Any]) -> bool:
        # The mixin's own block sits inside Odoo's write, which goes on to move the dates.
        with revalidating(self.env):
            result = super().write(vals)
            # A plan writes many drafts, whose by-products can wait until they are read.
            if vals.keys() & self._perish_supply_fields and set(self.mapped("state")) != {"draft"}:
                update(self.env)
        return result

    def action_confirm(self) -> Any:
        with updating(self.env):
            result = super().action_confirm()
            self._perish_mark_changed()
        return result

    def button_plan(self) -> Any:
        with updating(self.env):
            return super().button_plan()

    def button_mark_done(self) -> Any:
        with updating(self.env):
            return super().button_mark_done()

    def _split_productions(self, *args: Any, **kwargs: Any) -> Self:
        with updating(self.env):
            parts = super()._split_productions(*args, **kwargs)
        groups = parts.grouped("production_group_id")
        for planned in self.filtered("perish_run_id"):
            # Whoever splits a run's order may not name the run, yet the parts stay its own.
            groups[planned.production_group_id].sudo().perish_run_id = planned.perish_run_id
        return parts

    def action_merge(self) -> Any:
        with updating(self.env):
            merged_vals = self._perish_merged_vals()
            action = super().action_merge()
            if merged_vals:
                self.browse(action["res_id"]).write(merged_vals)
        return action

    def pre_button_mark_done(self) -> Any:
        if ungraded := self.filtered(lambda production: production._perish_needs_grading()):
            return ungraded[0].with_context(perish_finish_ids=self.ids).action_perish_grade()
        if ungraded := self.move_byproduct_ids.filtered(lambda move: move._perish_needs_grading()):
            return ungraded[0].with_context(perish_finish_ids=self.ids).action_perish_grade()
        return super().pre_button_mark_done()

    def _get_backorder_mo_vals(self) -> dict[str, Any]:
        vals = super()._get_backorder_mo_vals()
        vals["perish_planned_harvest_date"] = self.perish_planned_harvest_date
        if self.perish_harvest_typed:
            vals["perish_harvest_date"] = self.perish_harvest_date
        return vals

    def action_perish_grade(self) -> dict[str, Any]:
        self.ensure_one()
        return self.env["perish.grading"]._open({"production_id": self.id})

    def _perish_store_fingerprint(self) -> None:
        # A plan's harvest date is a forecast, and must not reach the lot as a typed one would.
        for order in self.filtered("perish_harvest_typed"):
            planned = {"perish_planned_harvest_date": order.perish_harvest_date}
            order.write({**planned, "perish_harvest_typed": False})
        super()._perish_store_fingerprint()

    def _perish_needs_grading(self) -> bool:
        shares = self.perish_share_ids
        if self.env.context.get("perish_ask_grades") and self.qty_producing:
            # On its form, an order whose output has changed is graded again rather than refused.
            graded = sum(shares.mapped("graded_qty"))
            if graded and self.product_uom_id.compare(graded, self.qty_producing):
                return True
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
        if arrival and self.product_id.perish_ageing_start == "components":
            return min([usual, *self._perish_expected_harvests(self.perish_share_ids.subtype_id)])
        return usual

    def _perish_latest_harvest(self) -> date:
        return self._perish_oldest_component(self.product_id, self.perish_share_ids.subtype_id)

    def _perish_expected_harvests(self, subtypes: models.Model) -> Iterator[date]:
        """Limits for components that are not reserved yet: the plan's, and their own when new."""
        start = self._perish_warehouse()._perish_day(self.date_start or fields.Datetime.now())
        life = max(subtypes.mapped("shelf_life"), default=0)
        for move in self.move_raw_ids.filtered(lambda m: m.state not in RESERVED_OR_CLOSED):
            part = move.product_id
            if lives := [subtype.shelf_life for subtype in part._perish_usual_shares()]:
                yield start - timedelta(part.perish_harvest_lag + max(life - max(lives), 0))
            elif part.use_expiration_date and part.expiration_time:
                yield start + timedelta(part.expiration_time - life)
            if part.use_expiration_date and self.perish_planned_harvest_date:
                yield self.perish_planned_harvest_date

    def _perish_oldest_component(
        self, product: models.Model, subtypes: models.Model | None = None
    ) -> date:
        """The harvest date that the product inherits from the lots reserved or used, if any.

        It is early enough for the subtypes, or else the usual ones, to outlive none of those lots.
        """
        if not self or product.perish_ageing_start != "components":
            return date.max
        lots = self.move_raw_ids.move_line_ids.filtered("quantity").lot_id
        lives = [subtype.shelf_life for subtype in subtypes or product._perish_usual_shares()]
        limits = [lot.perish_harvest_date for lot in lots._perish_labelled()]
        if expiry := self._perish_component_expiry(product):
            limits.append(expiry - timedelta(max(lives, default=0)))
        return min(limits, default=date.max)

    def _perish_component_expiry(self, product: models.Model) -> date | None:
        """The day on which the first of those lots expires, if the product ages from them."""
        if not self or product.perish_ageing_start != "components":
            return None
        lots = self.move_raw_ids.move_line_ids.filtered("quantity").lot_id
        warehouse = self._perish_warehouse()
        return min(filter(None, (lot._perish_expiry(warehouse) for lot in lots)), default=None)

    def _perish_harvest_cause(self, before: date) -> str | None:
        if self._perish_latest_harvest() < before:
            return self.env._("The components of %s are older than planned.", self.name)
        return None
