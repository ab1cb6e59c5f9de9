from typing import Any

from odoo import api, fields, models
from odoo.exceptions import UserError

from ..figures import production
from ..planning.production import shortages
from ..promising import wording


class PerishRun(models.Model):
    _inherit = "perish.run"

    picking = fields.Selection(
        [("freshest_first", "The freshest first"), ("any", "Whatever we send")],
        "Buyers Take",
        default="freshest_first",
        required=True,
    )
    frozen_days = fields.Integer(
        default=lambda self: self.env.company.perish_frozen_days,
        aggregator=None,
        help="The plan neither adds nor replaces orders on this many days, today included.",
    )
    cover_days = fields.Integer(
        "Keep Stock for (Days)",
        default=lambda self: self.env.company.perish_cover_days,
        aggregator=None,
        help="Goods left at the end have a value, up to the forecast of this many further days.",
    )
    end_worth = fields.Float(
        "That Stock Is Worth",
        default=lambda self: self.env.company.perish_end_worth,
        aggregator=None,
        help="As a share of the sales price when fresh. It falls with the days that are left.",
    )
    demand_change = fields.Float(
        "Forecasts Changed By",
        aggregator=None,
        help="To try what would happen. The forecasts themselves stay as they are.",
    )
    include_purchases = fields.Boolean(
        "Also Buy",
        default=lambda self: self.env.company.perish_plan_purchases,
        help="Also write requests for quotation for what the plan needs. Otherwise a purchase "
        "plan can buy it afterwards.",
    )
    compared_id = fields.Many2one(
        "perish.run",
        "Compare With",
        copy=False,
        check_company=True,
        domain="[('kind', '=', 'production'), ('quality', '!=', False), ('id', '!=', id)]",
    )

    making_cost = fields.Monetary("Goods and Setups", readonly=True, copy=False)
    end_value = fields.Monetary("Stock Left at the End", readonly=True, copy=False)
    profit = fields.Monetary("Expected Profit", compute="_compute_profit", store=True)
    served_share = fields.Float(
        "Order Lines Served",
        readonly=True,
        copy=False,
        aggregator=None,
        help="The share of the expected order lines that find goods.",
    )
    uncovered = fields.Json(readonly=True, copy=False, prefetch=False)  # For `shortage_note`.
    expectations = fields.Json(readonly=True, copy=False, prefetch=False)
    production_ids = fields.One2many("perish.run.production", "run_id", "To Make")
    transfer_ids = fields.One2many("perish.run.transfer", "run_id", "To Move")
    picking_ids = fields.One2many("stock.picking", "perish_run_id", "Transfers", readonly=True)
    picking_count = fields.Integer(compute="_compute_picking_count", compute_sudo=True)
    outlook_ids = fields.One2many("perish.run.outlook", "run_id", readonly=True)
    plan_change_ids = fields.One2many(
        "perish.run.change", "run_id", "Changes to the Plan", readonly=True
    )
    component_ids = fields.One2many("perish.run.component", "run_id", "Components", readonly=True)
    shortage_note = fields.Char(compute="_compute_shortage_note")
    component_note = fields.Char(compute="_compute_component_note")
    forecast_note = fields.Char(compute="_compute_forecast_note")
    load_figures = fields.Json("Line Load", compute="_compute_load_figures")
    scenario_figures = fields.Json("Scenarios", compute="_compute_scenario_figures")
    comparison_figures = fields.Json("Comparison", compute="_compute_comparison_figures")

    _plan_settings_range = models.Constraint(
        """CHECK(frozen_days BETWEEN 0 AND 366 AND cover_days BETWEEN 0 AND 366
                 AND end_worth BETWEEN 0 AND 1)""",
        "Frozen days and days of stock run from 0 to 366, and that stock's worth from 0% to 100%.",
    )
    _demand_change_range = models.Constraint(
        "CHECK(demand_change BETWEEN -1 AND 10)",
        "Forecasts can fall by at most 100%, and rise by at most 1,000%.",
    )

    @api.depends("income", "end_value", "waste_cost", "making_cost")
    def _compute_profit(self) -> None:
        for run in self:
            run.profit = run.income + run.end_value - run.waste_cost - run.making_cost

    @api.depends("picking_ids")
    def _compute_picking_count(self) -> None:
        for run in self:
            run.picking_count = len(run.picking_ids)

    @api.depends("uncovered", "outlook_ids.shortage")
    @api.depends_context("lang")
    def _compute_shortage_note(self) -> None:
        for run in self:
            if run.solver_model == "network":
                # Whoever may read the run may know the names of what it plans.
                run.shortage_note = shortages.describe(run.sudo(), run.uncovered or ()) or False
                continue
            short = run.outlook_ids.filtered(lambda row: not row.uom_id.is_zero(row.shortage))
            run.shortage_note = bool(short) and self.env._(
                "Confirmed orders cannot be met in full: %s.",
                ", ".join(
                    f"{r.product_id.name} ({wording.number(self.env, r.shortage)} {r.uom_id.name})"
                    for r in short
                ),
            )

    @api.depends("component_ids.missing")
    @api.depends_context("lang")
    def _compute_component_note(self) -> None:
        for run in self:
            short = run.component_ids.filtered("missing")
            run.component_note = bool(short) and self.env._(
                "The plan needs more than is on hand or due: %s.", short._describe()
            )

    @api.depends("outlook_ids.forecast_correction")
    @api.depends_context("lang")
    def _compute_forecast_note(self) -> None:
        for run in self:
            corrected = run.outlook_ids.filtered("forecast_correction")
            run.forecast_note = bool(corrected) and self.env._(
                "Recent sales differ from these forecasts, so the plan corrects them: %s.",
                "; ".join(
                    f"{row.display_name} {row.forecast_correction:+.0%}" for row in corrected
                ),
            )

    @api.depends("expectations")
    @api.depends_context("lang")
    def _compute_load_figures(self) -> None:
        for run in self:
            planned = run.kind == "production" and run.expectations
            run.load_figures = planned and production.workcenter_load(run)

    @api.depends("expectations")
    @api.depends_context("lang")
    def _compute_scenario_figures(self) -> None:
        for run in self:
            planned = run.kind == "production" and run.expectations
            run.scenario_figures = planned and production.scenarios(run)

    @api.depends("expectations", "compared_id.expectations")
    @api.depends_context("lang")
    def _compute_comparison_figures(self) -> None:
        for run in self:
            pair = (run.compared_id._origin, run._origin)
            ready = all(one.kind == "production" and one.expectations for one in pair)
            run.comparison_figures = ready and production.comparison(*pair)

    def action_what_if(self) -> dict[str, Any]:
        """A new run with the same settings, to be changed and compared with this one."""
        self.ensure_one()
        return self.copy({"compared_id": self.id, "auto_apply": False})._get_records_action()

    def action_compare(self) -> dict[str, Any]:
        if len(self) != 2 or any(r.kind != "production" or not r.expectations for r in self):
            raise UserError(self.env._("Select two production plans that have a proposal."))
        older, newer = self.sorted("id")
        newer.compared_id = older
        return newer._get_records_action()

    def action_view_transfers(self) -> dict[str, Any]:
        self.ensure_one()
        return self.picking_ids._get_records_action(name=self.env._("Transfers"))

    def _has_orders(self) -> bool:
        return super()._has_orders() or bool(self.picking_count)

    def _settings(self) -> set[str]:
        own = {"picking", "frozen_days", "cover_days", "end_worth", "demand_change"}
        return super()._settings() | own | {"include_purchases"}

    def _results(self) -> set[str]:
        return super()._results() | {
            "making_cost",
            "end_value",
            "expectations",
            "served_share",
            "uncovered",
        }
