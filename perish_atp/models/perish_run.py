"""A planning run. `perish_run_dispatch` sends it to the sidecar, and each `perish_run_kind_*` adds
the settings and rows of one kind.

draft → queued → solving → proposed → applied, or failed, or cancelled.
"""

from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import UserError

from ..planning import PLANNERS
from ..planning.base import Planner
from ..planning.production.deprecated import ProductionPlanner

MAX_HORIZON = 366
METHODS = [("mip", "MIP"), ("heuristic", "Heuristic")]
OPEN_STATES = ("draft", "queued", "solving", "proposed")


class PerishRun(models.Model):
    _name = "perish.run"
    _description = "Planning Run"
    _inherit = ["mail.thread", "mail.activity.mixin", "perish.guard.mixin"]
    _order = "id desc"
    _check_company_auto = True
    _perish_owner_fields = frozenset({"company_id"})

    name = fields.Char(readonly=True, copy=False)
    kind = fields.Selection(
        [
            ("production", "Production plan"),
            ("procurement", "Purchase plan"),
            ("replenishment", "Replenishment schedule"),
            ("forecast", "Forecast from sales history"),
            ("promise", "Promising"),
            ("replay", "Replay of past orders"),
        ],
        required=True,
        default="production",
    )
    state = fields.Selection(
        [
            ("draft", "Draft"),
            ("queued", "Waiting"),
            ("solving", "Solving"),
            ("proposed", "Proposed"),
            ("applied", "Applied"),
            ("failed", "Failed"),
            ("cancelled", "Cancelled"),
        ],
        "Status",
        default="draft",
        required=True,
        readonly=True,
        copy=False,
        tracking=True,
        index=True,
    )
    company_id = fields.Many2one(
        "res.company", required=True, default=lambda self: self.env.company
    )
    currency_id = fields.Many2one(related="company_id.currency_id")
    user_id = fields.Many2one(
        "res.users", "Planner", default=lambda self: self.env.user, copy=False
    )
    warehouse_id = fields.Many2one(
        "stock.warehouse", check_company=True, help="Leave it empty to plan all of them."
    )
    horizon = fields.Integer(
        "Horizon (Days)", default=lambda self: self.env.company.perish_horizon, aggregator=None
    )
    time_limit = fields.Integer(
        "Time Limit (Seconds)",
        default=lambda self: self.env.company.perish_time_limit,
        aggregator=None,
    )
    method = fields.Selection(
        [("auto", "Automatic"), *METHODS],
        default="auto",
        required=True,
        help="MIP (mixed-integer programming) can prove a plan the best, but is slow on large "
        "runs. Heuristic searches quickly for a good plan. Automatic lets the solver choose.",
    )
    auto_apply = fields.Boolean("Apply by Itself", help="Without waiting for a planner.")

    note = fields.Text(readonly=True, copy=False, help="Why the run waits, or why it failed.")
    first_day = fields.Date(readonly=True, copy=False)
    income = fields.Monetary("Expected Income", readonly=True, copy=False)
    waste_cost = fields.Monetary("Expected Waste", readonly=True, copy=False)
    quality = fields.Char("Plan Quality", readonly=True, copy=False)
    solved_by = fields.Selection(
        METHODS, readonly=True, copy=False, help="The method that found the proposed plan."
    )
    order_ids = fields.One2many(
        "mrp.production", "perish_run_id", "Manufacturing Orders", readonly=True
    )
    order_count = fields.Integer(compute="_compute_order_count")

    _settings_range = models.Constraint(
        "CHECK(horizon BETWEEN 1 AND 366 AND time_limit BETWEEN 1 AND 86400)",
        "The horizon is 1 to 366 days, and the time limit between a second and a day.",
    )

    @api.depends("order_ids")
    def _compute_order_count(self) -> None:
        for run in self:
            run.order_count = len(run.order_ids)

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        runs = super().create(vals_list)
        for run in runs.sudo():  # The name is not the planner's to write.
            run.name = self.env["ir.sequence"].next_by_code("perish.run")
        return runs

    def write(self, vals: dict[str, Any]) -> bool:
        if vals.keys() & self._settings() and any(run.state != "draft" for run in self):
            raise UserError(self.env._("A run's settings cannot change once it has started."))
        return super().write(vals)

    @api.ondelete(at_uninstall=False)
    def _unlink_except_in_use(self) -> None:
        if any(run.state in ("queued", "solving") or run._has_orders() for run in self):
            raise UserError(self.env._("A run that is under way or has orders cannot be deleted."))

    def action_start(self) -> bool:
        for run in self._as_planner():
            if run.state in ("draft", "failed", "cancelled"):
                run.auto_apply &= run.kind != "replay"
                run._queue()
            if run.state == "queued" and (cause := run._why_not_dispatched()):
                run.note = cause
        self._wake_dispatcher()  # A run that waits is tried again at once.
        return True

    def action_apply(self) -> bool:
        for run in self._as_planner():
            if run.state == "proposed":
                run._apply()
            elif run.state != "applied":
                raise UserError(self.env._("%s has no proposal to apply.", run.name))
        return True

    def action_cancel(self) -> bool:
        for run in self._as_planner():
            if run.state == "applied" or run.applying:
                raise UserError(self.env._("%s has already been applied.", run.name))
            if run.state in OPEN_STATES:
                run._stop_solver()
                run.write({"state": "cancelled", "note": False})
        self._wake_dispatcher()
        return True

    def action_view_orders(self) -> dict[str, Any]:
        self.ensure_one()
        return self.order_ids._get_records_action(name=self.env._("Manufacturing Orders"))

    @api.model
    def _create_with_defaults(self, vals: dict[str, Any]) -> Self:
        horizon = self.env.company.perish_horizon * PLANNERS[vals["kind"]].horizon_factor
        return self.create({"horizon": min(horizon, MAX_HORIZON), **vals})

    @api.model
    def _start_and_open(self, kind: str, warehouse: models.Model) -> dict[str, Any]:
        runs = self.with_company(warehouse.company_id or self.env.company)
        run = runs._create_with_defaults({"kind": kind, "warehouse_id": warehouse.id})
        run.action_start()
        return run._get_records_action(context={})

    @api.model
    def _why_not_dispatched(self) -> str | None:
        env = self.sudo().env  # Only administrators can open jobs and parameters.
        job = env.ref("perish_atp.cron_dispatch")
        if job.active:
            return None
        if env["ir.config_parameter"].get_param("database.is_neutralized"):
            return self.env._(
                "This database is a neutralised copy, so its scheduled actions are switched off. "
                "To plan here, give it a solver of its own and switch on “%s”.",
                job.name,
            )
        return self.env._(
            "The scheduled action “%s” is switched off. Runs wait until it is on.", job.name
        )

    def _has_orders(self) -> bool:
        return bool(self.order_ids)

    def _responsible(self) -> models.Model:
        """Who is notified of a failure: the run's planner, else any of the company's."""
        planners = self.env.ref("perish_atp.group_planner").all_user_ids
        planners = planners.filtered(lambda user: self.company_id in user.company_ids)
        return (self.user_id & planners).filtered("active") or planners[:1]

    def _settings(self) -> set[str]:
        """The fields that are fixed once a run starts."""
        return {"kind", "company_id", "warehouse_id", "horizon", "time_limit", "method"}

    def _results(self) -> set[str]:
        """The fields that are cleared when it starts again."""
        return {"income", "waste_cost", "quality", "solved_by"}

    def _as_planner(self) -> Self:
        """Check the user's access to the runs, then use sudo for the records that they plan."""
        self.check_access("write")
        return self.sudo()

    def _language(self) -> str:
        """Jobs and the solver have no language of their own, so a run's notes take this one."""
        return (self.user_id or self._responsible()).lang

    def _planner(self) -> Planner:
        # The caller's context is dropped, so that its defaults cannot reach the drafted orders.
        run = self.with_context({"lang": self._language()})  # pylint: disable=context-overridden
        # The first release did not store the model.
        is_older = self.kind == "production" and self.requested_at and not self.solver_model
        return (ProductionPlanner if is_older else PLANNERS[self.kind])(
            run.with_company(self.company_id)
        )

    def _apply(self) -> None:
        self.env["perish.lock"]._take([f"apply {self.company_id.id}"])
        with self.env.cr.savepoint():
            finished = self._planner().apply()
        if not finished:
            note = self._why_not_dispatched() or self.env._("Being applied, a part at a time.")
            self.write({"applying": True, "note": note})
            self._wake_dispatcher()
            return
        self.write({"state": "applied", "applying": False, "note": self._planner().remark()})
        self._outdated()._cancel_for(self)

    def _cancel_for(self, newer: Self) -> None:
        self.write({"state": "cancelled", "note": self.env._("Replaced by %s.", newer.name)})

    def _outdated(self) -> Self:
        """Older proposals that this run covers."""
        earlier = self.search(
            [
                ("kind", "=", self.kind),
                ("company_id", "=", self.company_id.id),
                ("state", "=", "proposed"),
                ("applying", "=", False),
                ("requested_at", "<=", self.requested_at),
                ("id", "<", self.id),
            ]
        )
        return earlier.filtered(
            lambda run: self.warehouse_id in (run.warehouse_id, self.env["stock.warehouse"])
        )
