from typing import Any

from odoo import fields, models
from odoo.tools import SQL

from ..planning.results import plans
from ..planning.results.sql import union

COLUMNS = {
    "id": "bigint",
    "date": "date",
    "kind": "varchar",
    **dict.fromkeys(("company_id", "warehouse_id", "product_id", "run_id"), "int"),
    **dict.fromkeys(("forecast_qty", "demand_qty", "error_qty"), "float"),
    **dict.fromkeys(("planned_qty", "actual_qty", "attained_qty"), "float"),
}
# What a day of the plan opens: the first of these that it has.
DOCUMENTS = ("mrp.production", "stock.picking", "purchase.order", "perish.run")


class PerishPlanResult(models.Model):
    """How a day's forecast or plan for a product came out."""

    _name = "perish.plan.result"
    _description = "Result of a Forecast or Plan"
    _inherit = ["perish.result.mixin"]
    _auto = False
    _order = "date desc, id"
    _rec_name = "product_id"
    _perish_rates = {
        "error": ("error_qty", "demand_qty"),
        "bias": ("forecast_qty - demand_qty", "demand_qty"),
        "attainment": ("attained_qty", "planned_qty"),
    }

    kind = fields.Selection([("forecast", "Forecast"), ("plan", "Plan")], readonly=True)
    forecast_qty = fields.Float(
        "Forecast", readonly=True, digits="Product Unit", help="As it stood when its day began."
    )
    demand_qty = fields.Float(
        "Demand",
        readonly=True,
        digits="Product Unit",
        help="Orders, lost sales and what left with no order, on the days that had a forecast.",
    )
    error = fields.Float(
        "Forecast Error",
        readonly=True,
        aggregator="avg",
        help="How far off each day's forecast was, high or low, as a share of the demand.",
    )
    bias = fields.Float(
        "Forecast Bias",
        readonly=True,
        aggregator="avg",
        help="Above zero if the forecasts were too high on the whole, and below if too low.",
    )
    run_id = fields.Many2one("perish.run", "Planned By", readonly=True)
    planned_qty = fields.Float(
        "Planned", readonly=True, digits="Product Unit", help="By the last plan for that day."
    )
    actual_qty = fields.Float("Made or Received", readonly=True, digits="Product Unit")
    attainment = fields.Float(
        "Plan Attainment",
        readonly=True,
        aggregator="avg",
        help="The share of the planned quantity that was made or received on its day.",
    )

    @property
    def _table_query(self) -> SQL:
        rows, scope = (plans.FORECAST_DAYS, plans.PLAN_DAYS), self._scope()
        demand = plans.demand(self.env, scope.since)
        return self._with_rates(union(COLUMNS, rows, scope, demand=demand))

    def action_open(self) -> dict[str, Any]:
        """Open the day's orders and deliveries, or what was to supply it."""
        self.ensure_one()
        day = {"product_id": self.product_id.id, "warehouse_id": self.warehouse_id.id}
        day["date"] = self.date
        if self.kind == "forecast":
            return {
                "type": "ir.actions.act_window",
                "name": self.product_id.display_name,
                "res_model": "perish.result",
                "views": [(False, "list")],
                "domain": [
                    *((name, "=", value) for name, value in day.items()),
                    ("kind", "in", ("served", "overdue", "lost", "delivery")),
                ],
            }
        query = f"""
            SELECT production_id, picking_id, purchase_id, run_id FROM ({plans.SUPPLY}) supply
             WHERE (product_id, warehouse_id, date) = (%(product_id)s, %(warehouse_id)s, %(date)s)
        """
        columns = zip(*self.env.execute_query(SQL(query, since=self.date, **day)), strict=True)
        found = (
            self.env[model].browse(sorted(set(filter(None, ids))))
            for model, ids in zip(DOCUMENTS, columns, strict=True)
        )
        readable = (each for each in found if each and each.has_access("read"))
        documents = next(readable, self.product_id)
        return documents._get_records_action(name=self.product_id.display_name, context={})
