"""The settings and results of a run that promises lots, or replays past orders."""

from typing import Any

from odoo import fields, models


class PerishRun(models.Model):
    _inherit = "perish.run"

    policy = fields.Selection(
        [
            ("optimal", "Most profit over all orders"),
            ("oldest", "Oldest first"),
            ("freshest", "Freshest first"),
        ],
        "Lot Choice",
        default="optimal",
        required=True,
    )
    min_gain = fields.Monetary(
        "Least Gain for a Move",
        default=lambda self: self.env.company.perish_min_gain,
        help="A line keeps its lot unless moving it gains at least this much.",
    )
    income_before = fields.Monetary(readonly=True, copy=False)
    waste_cost_before = fields.Monetary(readonly=True, copy=False)
    transport_cost = fields.Monetary(readonly=True, copy=False)
    transport_cost_before = fields.Monetary(readonly=True, copy=False)
    served_count = fields.Integer("Lines with a Lot", readonly=True, copy=False)
    served_count_before = fields.Integer(readonly=True, copy=False)
    promise_ids = fields.One2many("perish.run.promise", "run_id", "Order Lines")
    replay_ids = fields.One2many("perish.run.replay", "run_id", "Policies", readonly=True)
    change_ids = fields.One2many(
        "perish.run.promise",
        "run_id",
        "Changes",
        domain=["|", ("change", "!=", "stays"), ("status", "!=", "unchanged")],
    )
    skipped_ids = fields.One2many(
        "perish.run.promise",
        "run_id",
        readonly=True,
        domain=[("status", "in", ("changed", "taken", "rest_of_order"))],
    )

    _min_gain_positive = models.Constraint(
        "CHECK(min_gain >= 0)", "The least gain for a move cannot be negative."
    )

    def action_view_rows(self) -> dict[str, Any]:
        self.ensure_one()
        self.promise_ids.check_access("read")
        action = self.env["ir.actions.act_window"]._for_xml_id("perish_atp.action_run_promises")
        return {**action, "domain": [("run_id", "=", self.id)]}

    def _settings(self) -> set[str]:
        return super()._settings() | {"policy", "min_gain"}
