from typing import Any

from odoo import api, fields, models

from ..figures import procurement
from ..planning.base import Planner
from ..planning.procurement.network_plan import NetworkPurchasePlanner
from ..planning.production import shortages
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
        [
            ("limited", "Keep them"),
            ("optimal_then_limited", "Keep them, but buy as if they could be used up"),
            ("optimal", "Use them up, even for the bin"),
        ],
        "Materials Left Over",
        default="limited",
        required=True,
        help="Buying as if they could be used up costs a little more, and misses fewer sales.",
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
            run.purchase_figures = run.expectations and procurement.purchases(run)
            has_costs = "costs" in (run.expectations or ())
            run.cost_figures = has_costs and procurement.costs(run)

    @api.depends("uncovered")
    def _compute_shortage_note(self) -> None:
        super()._compute_shortage_note()
        for run in self.filtered(lambda run: run.solver_model == "procurement" and run.uncovered):
            # Whoever may read the run may know the names of what it plans.
            run.shortage_note = shortages.describe(run.sudo(), run.uncovered) or False

    def action_view_requests(self) -> dict[str, Any]:
        self.ensure_one()
        return self.request_ids._get_records_action(name=self.env._("Requests for Quotation"))

    def _settings(self) -> set[str]:
        settings = super()._settings() | {"keep_plan", "recourse"}
        if all(run.kind == "procurement" for run in self):  # Its planner sets these.
            return settings - {"include_purchases", "frozen_days"}
        return settings

    def _planner(self) -> Planner:
        planner = super()._planner()
        if self.kind == "procurement" and self.solver_model == NetworkPurchasePlanner.model:
            return NetworkPurchasePlanner(planner.run)
        return planner

    def _results(self) -> set[str]:
        return super()._results() | {"expected_cost", "saving", "material_note"}

    def _has_orders(self) -> bool:
        return super()._has_orders() or bool(self.request_count)
