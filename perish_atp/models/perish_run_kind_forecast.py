from odoo import fields, models


class PerishRun(models.Model):
    _inherit = "perish.run"

    history_days = fields.Integer("Sales of the Last (Days)", default=182, aggregator=None)
    replace_typed = fields.Boolean(
        "Replace Typed Forecasts", help="Otherwise typed and imported forecasts stay as they are."
    )
    estimate_ids = fields.One2many("perish.run.estimate", "run_id", "Estimates")

    _history_days_range = models.Constraint(
        "CHECK(history_days BETWEEN 7 AND 1100)", "The history is a week to three years long."
    )

    def _settings(self) -> set[str]:
        return super()._settings() | {"history_days"}
