"""The schedule that a policy follows, and the nightly job that orders by it."""

import logging
from typing import Any

from markupsafe import escape
from odoo import api, fields, models
from odoo.exceptions import UserError
from odoo.service.model import PG_CONCURRENCY_EXCEPTIONS_TO_RETRY

from ..planning.base import Json
from ..planning.replenishment.ordering import order_due
from .perish_run_dispatch import WARNING

_logger = logging.getLogger(__name__)


class PerishReplenishment(models.Model):
    _inherit = "perish.replenishment"

    run_id = fields.Many2one("perish.run", "Planned By", readonly=True, copy=False)
    planned_until = fields.Date(readonly=True, copy=False)
    order_day_ids = fields.One2many("perish.order.day", "policy_id", "Order Days", readonly=True)
    next_order_day = fields.Date(compute="_compute_next_order_day")

    @api.depends("order_day_ids.state")
    def _compute_next_order_day(self) -> None:
        for policy in self:
            planned = policy.order_day_ids.filtered(lambda day: day.state == "planned")
            policy.next_order_day = min(planned.mapped("date"), default=False)

    def write(self, vals: dict[str, Any]) -> bool:
        if vals.keys() & {"product_id", "warehouse_id"} and self.order_day_ids:
            raise UserError(
                self.env._("A policy that has a schedule keeps its product and warehouse.")
            )
        if "active" in vals and not vals["active"]:
            self.check_access("write")
            self.sudo()._replace_schedule(self.env["perish.run"], [])  # Only runs write order days.
        return super().write(vals)

    def _replace_schedule(self, run: models.Model, order_days: list[Json]) -> None:
        """Replace the planned order days with a run's."""
        for policy in self:
            policy._lock()
            policy.order_day_ids.filtered(lambda day: day.state == "planned").unlink()
            own = {"policy_id": policy.id, "run_id": run.id}
            policy.order_day_ids.create([own | day for day in order_days])
            policy.write({"run_id": run.id, "planned_until": run and run._planner().last_day})
            policy.activity_unlink([WARNING])

    def _lock(self) -> None:
        self.env["perish.lock"]._take(f"replenish {policy.id}" for policy in self)

    @api.model
    def _order_all_due(self) -> None:
        """The nightly job. Each policy commits, so that a job that is killed loses little."""
        policies = self.search([("run_id", "!=", False), ("planned_until", "!=", False)])
        for done, policy in enumerate(policies, 1):
            try:
                policy._order_due()
                self.env["ir.cron"]._commit_progress(1, remaining=len(policies) - done)
            except PG_CONCURRENCY_EXCEPTIONS_TO_RETRY:  # Odoo does not retry jobs by itself.
                self.env.cr.rollback()
                self.env.ref("perish_atp.cron_order_due")._trigger()

    def _order_due(self) -> None:
        """An error gives the planner an activity, and the next night tries again."""
        self._lock()
        policy = self.with_company(self.company_id).with_context(lang=self.run_id._language())
        try:
            with self.env.cr.savepoint():
                order_due(policy)
        except PG_CONCURRENCY_EXCEPTIONS_TO_RETRY:
            raise
        except Exception as error:
            if not isinstance(error, UserError):
                _logger.exception("Replenishment policy %s could not order", self.id)
            policy._alert(policy.env._("Nothing was ordered"), str(error))
        if self.planned_until <= self.warehouse_id._perish_today():
            advice = policy.env._("Nothing more is ordered until you apply a new run.")
            policy._alert(policy.env._("The schedule has run out"), advice)

    def _alert(self, summary: str, cause: str) -> None:
        user = self.run_id._responsible()
        if user and summary not in self.activity_ids.mapped("summary"):
            self.activity_schedule(WARNING, summary=summary, note=escape(cause), user_id=user.id)
