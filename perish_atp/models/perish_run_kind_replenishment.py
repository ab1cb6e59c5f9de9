from odoo import api, fields, models


class PerishRun(models.Model):
    _inherit = "perish.run"

    schedule_ids = fields.One2many("perish.run.schedule", "run_id", "Schedules")
    order_day_ids = fields.One2many("perish.order.day", "run_id", "Order Days", readonly=True)
    clash_note = fields.Char(compute="_compute_clash_note", groups="perish_atp.group_planner")

    @api.depends("schedule_ids.clash")
    @api.depends_context("lang")
    def _compute_clash_note(self) -> None:
        for run in self:
            clashing = run.schedule_ids.filtered("clash").product_id
            run.clash_note = bool(clashing) and self.env._(
                "Reordering rules order these products too: %s. Archive the rules or the policies.",
                ", ".join(clashing.mapped("display_name")),
            )

    def _has_orders(self) -> bool:
        # The planner who deletes a run may not read order days of all its warehouses.
        return super()._has_orders() or bool(self.sudo().order_day_ids)
