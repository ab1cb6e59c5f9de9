from typing import Any

from odoo import api, fields, models
from odoo.api import Self

from ..planning.forecast.request import MAX_HISTORY

# Years of sales take longer than a plan does. A small run ends as soon as it is done.
MIN_TIME_LIMIT = 600


class PerishRun(models.Model):
    _inherit = "perish.run"

    time_limit: float  # Declared for mypy.

    history_days = fields.Integer(
        "Sales of the Last (Days)",
        default=MAX_HISTORY,
        aggregator=None,
        help="The default is all that the solver can use. Learning the time of year takes more "
        "than a year.",
    )
    replace_typed = fields.Boolean(
        "Replace Typed Forecasts", help="Otherwise typed and imported forecasts stay as they are."
    )
    estimate_ids = fields.One2many("perish.run.estimate", "run_id", "Estimates")
    estimate_note = fields.Text("What the Estimates Leave Out", readonly=True, copy=False)

    _history_days_range = models.Constraint(
        f"CHECK(history_days BETWEEN 7 AND {MAX_HISTORY})", "The history is 7 to 1,500 days long."
    )

    @api.onchange("kind")
    def _onchange_kind_time_limit(self) -> None:
        usual = self.company_id.perish_time_limit
        longer = max(usual, MIN_TIME_LIMIT)
        if self.time_limit in (usual, longer):
            self.time_limit = longer if self.kind == "forecast" else usual

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        runs = super().create(vals_list)
        for run, vals in zip(runs, vals_list, strict=True):
            if run.kind == "forecast" and "time_limit" not in vals:
                run.time_limit = max(run.time_limit, MIN_TIME_LIMIT)
        return runs

    def _settings(self) -> set[str]:
        return super()._settings() | {"history_days"}

    def _results(self) -> set[str]:
        return super()._results() | {"estimate_note"}
