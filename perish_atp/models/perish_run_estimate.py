import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from odoo import api, fields, models

from ..figures import estimate
from ..planning.base import Json


class PerishRunEstimate(models.Model):
    """The forecast that a run proposes for one product, and how its method did on past days."""

    _name = "perish.run.estimate"
    _description = "Proposed Forecast"
    _inherit = ["perish.run.row", "perish.run.product"]
    _order = "product_id, warehouse_id"

    method = fields.Selection(
        [
            ("combination", "Recent level and learnt patterns"),
            ("boosted_trees", "Patterns learnt from all products"),
            ("weekly_smoothing", "Recent level, by weekday"),
            ("weekday_mean", "Mean of each weekday"),
            ("mean", "Mean"),
        ],
        readonly=True,
    )
    subtype_ids = fields.Many2many(
        "perish.subtype",
        string="Subtypes",
        readonly=True,
        help="The subtypes among which the estimate is divided, if their history allows that.",
    )
    sold = fields.Float("Sold a Day", readonly=True, help="In the last four weeks.")
    current = fields.Float("Forecast Now", readonly=True, help="A day, where there is one.")
    estimated = fields.Float("Estimate", readonly=True, help="A day.")
    typed_days = fields.Integer(
        readonly=True,
        help="Days whose forecast was typed or imported. They stay, unless the run replaces them.",
    )
    tested_days = fields.Integer(readonly=True)
    error = fields.Float(
        readonly=True, help="How far off this method was on past days, as a share of their sales."
    )
    naive_error = fields.Float(
        "Same as Last Week", readonly=True, help="The error of repeating the week before."
    )
    days = fields.Json(readonly=True, prefetch=False)
    figures = fields.Json(compute="_compute_figures")

    @api.depends("days")
    @api.depends_context("lang")
    def _compute_figures(self) -> None:
        for row in self:
            row.figures = row.days and [estimate.history_and_estimate(row)]

    def _compare(self, forecasts: models.Model, days: list[date]) -> None:
        current: dict[date, float] = defaultdict(float)
        for forecast in forecasts:
            current[forecast.date] += forecast.mean
        self.write(
            {
                "current": sum(current.values()) / max(len(current), 1),
                "typed_days": len(forecasts._typed_days()),
                "days": {**self.days, "current": [current.get(day) for day in days]},
            }
        )

    def _forecasts(self, days: list[date], typed: models.Model) -> Iterator[Json]:
        """The rows to write beside the typed ones. Their variances add up to the product's."""
        figures, product, typed_by_day = self.days, self.product_id, typed.grouped("date")
        common = {"product_id": product.id, "warehouse_id": self.warehouse_id.id, "estimated": True}
        common |= figures.get("shape", {})
        shares = {subtype: figures["shares"][str(subtype.id)] for subtype in self.subtype_ids}
        for index, day in enumerate(days):
            mean, spread = figures["mean"][index], figures["sd"][index]
            means = {row.subtype_id.id or 0: row.base_mean for row in typed_by_day.get(day, ())}
            total = sum(daily[index] for daily in shares.values())  # Less if one was archived.
            for subtype in shares if total else [self.env["perish.subtype"]]:
                if part := typed._part_left(subtype, product, mean, means):
                    part *= shares[subtype][index] / total if subtype else 1
                    amounts = {"mean": mean * part, "spread": spread * math.sqrt(part)}
                    yield {**common, "subtype_id": subtype.id, "date": day, **amounts}
