from collections.abc import Iterator
from datetime import date, timedelta

from odoo import api, fields, models

from ..figures import replenishment
from ..planning.base import Json
from ..planning.schema.replenishment import Order
from .perish_replenishment import TARGET_KINDS


class PerishRunSchedule(models.Model):
    """The order days and levels that a replenishment run proposes for one policy."""

    _name = "perish.run.schedule"
    _description = "Proposed Schedule"
    _inherit = ["perish.run.row", "perish.run.product"]
    _order = "product_id, warehouse_id"

    policy_id = fields.Many2one(
        "perish.replenishment", required=True, readonly=True, ondelete="cascade", index=True
    )
    currency_id = fields.Many2one(related="run_id.currency_id")
    clash = fields.Char(related="policy_id.clash")
    target_kind = fields.Selection(TARGET_KINDS, "Measured As", readonly=True)
    target = fields.Float(readonly=True)
    order_count = fields.Integer("Orders", readonly=True)
    worst_service = fields.Float(
        "Worst Day",
        readonly=True,
        help="The chance of being in stock, on the worst of the days that an order can reach.",
    )
    fill_rate = fields.Float(
        "Demand Met", readonly=True, help="On the days that an order can reach."
    )
    waste = fields.Float("Expected Waste", readonly=True)
    cost = fields.Monetary("Expected Cost", readonly=True, help="Goods, orders, storage and waste.")
    saving = fields.Monetary(
        readonly=True, help="Against the best fixed rule that meets the same target."
    )
    note = fields.Char(readonly=True)
    status = fields.Selection(selection_add=[("unplanned", "Not planned")])
    plan = fields.Json(readonly=True, prefetch=False)
    figures = fields.Json(compute="_compute_figures")

    @api.depends("plan")
    @api.depends_context("lang")
    def _compute_figures(self) -> None:
        for row in self:
            row.figures = row.plan and replenishment.schedule(row)

    def _day(self, period: int) -> date:
        return self.run_id.first_day + timedelta(period - 1)

    def _order_days(self) -> Iterator[Json]:
        share = self.plan.get("share") or sum(self.product_id._perish_usual_shares().values()) or 1
        orders: list[Order] = self.plan["orders"]
        for order in orders:
            covered = slice(order["period"] - 1, order["covers_to"])
            yield {
                "date": self._day(order["period"]),
                "covers_to": self._day(order["covers_to"]),
                "up_to": self.uom_id.round(order["up_to"], rounding_method="UP"),
                "expected_quantity": order["expected_quantity"] / share,
                "daily_demand": self.plan["demand"][covered],
                "unforecast": self.plan.get("unforecast", [])[covered],
            }
