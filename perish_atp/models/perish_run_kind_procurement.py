from typing import Any

from odoo import api, fields, models

from ..figures import procurement
from .perish_run_payload import PLANNERS_ONLY


class PerishRun(models.Model):
    _inherit = "perish.run"

    keep_plan = fields.Boolean(
        "Keep the Production Plan",
        default=True,
        help="For products that a production run plans, only buy what its orders need. "
        "Otherwise this run plans them too, and replaces their untouched drafts.",
    )
    recourse = fields.Selection(
        [("limited", "Keep them"), ("optimal", "Use them up, even for the bin")],
        "Materials Left Over",
        default="limited",
        required=True,
    )
    expected_cost = fields.Monetary(
        readonly=True, copy=False, help="Purchases, making, storage, waste and missed sales."
    )
    saving = fields.Monetary(
        readonly=True, copy=False, help="Against a plan that takes the forecasts as certain."
    )
    material_note = fields.Text(readonly=True, copy=False)
    purchase_ids = fields.One2many("perish.run.purchase", "run_id", "To Buy")
    request_ids = fields.One2many(
        "purchase.order", "perish_run_id", "Requests for Quotation", readonly=True
    )
    request_count = fields.Integer(compute="_compute_request_count", compute_sudo=True)
    purchase_figures = fields.Json(
        "Purchases by Day", compute="_compute_procurement_figures", groups=PLANNERS_ONLY
    )
    cost_figures = fields.Json("Cost", compute="_compute_procurement_figures", groups=PLANNERS_ONLY)

    @api.depends("request_ids")
    def _compute_request_count(self) -> None:
        for run in self:
            run.request_count = len(run.request_ids)

    @api.depends("expectations", "purchase_ids.accepted")
    @api.depends_context("lang")
    def _compute_procurement_figures(self) -> None:
        for run in self:
            planned = run.kind == "procurement" and run.expectations
            run.purchase_figures = planned and procurement.purchases(run)
            run.cost_figures = planned and procurement.costs(run)

    def action_view_requests(self) -> dict[str, Any]:
        self.ensure_one()
        return self.request_ids._get_records_action(name=self.env._("Requests for Quotation"))

    def _settings(self) -> set[str]:
        return super()._settings() | {"keep_plan", "recourse"}

    def _results(self) -> set[str]:
        return super()._results() | {"expected_cost", "saving", "material_note"}

    def _has_orders(self) -> bool:
        return super()._has_orders() or bool(self.request_count)
