from collections.abc import Collection
from datetime import date

from odoo import api, fields, models

from ..planning.capable.free_capacity import FreeCapacity
from ..planning.capable.giving_back import give_back

STAFF = "base.group_user"  # Portal users can read their company, and a web shop's products.
NIGHTLY_MODES = [("off", "Do not run"), ("propose", "Propose"), ("apply", "Propose and apply")]
PROMISE_FROM = [
    ("supply", "Stock and confirmed orders"),
    ("plan", "Also the plan's drafts"),
    ("capacity", "Also what can still be made or bought"),
]
POLICIES = [
    ("oldest", "Oldest first"),
    ("freshest", "Freshest first"),
    ("best_profit", "Best profit"),
]


class ResCompany(models.Model):
    """No field is required: Odoo's own tests create companies before these defaults are loaded."""

    _inherit = "res.company"

    perish_policy = fields.Selection(POLICIES, "Lot Choice", default="oldest", groups=STAFF)
    perish_promise_from = fields.Selection(
        PROMISE_FROM, "Promise From", default="supply", groups=STAFF
    )
    perish_horizon = fields.Integer("Planning Horizon (Days)", default=14, groups=STAFF)
    perish_time_limit = fields.Integer("Time Limit (Seconds)", default=60, groups=STAFF)
    perish_min_gain = fields.Monetary("Least Gain for a Move", default=1.0, groups=STAFF)
    perish_frozen_days = fields.Integer("Frozen Days", groups=STAFF)
    perish_plan_purchases = fields.Boolean("Production Plans Also Buy", groups=STAFF)
    perish_cover_days = fields.Integer("Keep Stock for (Days)", default=2, groups=STAFF)
    perish_end_worth = fields.Float("That Stock Is Worth", default=0.8, groups=STAFF)
    perish_holding_rate = fields.Float(
        "Yearly Cost of Holding Materials", default=0.25, groups=STAFF
    )
    perish_nightly_procurement = fields.Selection(
        NIGHTLY_MODES, "Nightly Purchase Plan", default="off", groups=STAFF
    )
    perish_nightly_forecast = fields.Selection(
        NIGHTLY_MODES, "Nightly Forecasts", default="apply", groups=STAFF
    )
    perish_nightly_promise = fields.Selection(
        NIGHTLY_MODES, "Nightly Promising", default="propose", groups=STAFF
    )
    perish_nightly_production = fields.Selection(
        NIGHTLY_MODES, "Nightly Production Plan", default="propose", groups=STAFF
    )
    perish_nightly_replenishment = fields.Selection(
        NIGHTLY_MODES, "Nightly Replenishment Schedule", default="apply", groups=STAFF
    )

    _perish_run_defaults_range = models.Constraint(
        "CHECK(perish_horizon BETWEEN 1 AND 366 AND perish_time_limit BETWEEN 1 AND 86400)",
        "The horizon is 1 to 366 days, and the time limit between a second and a day.",
    )
    _perish_plan_defaults_range = models.Constraint(
        """CHECK(perish_frozen_days BETWEEN 0 AND 366 AND perish_cover_days BETWEEN 0 AND 366
                 AND perish_end_worth BETWEEN 0 AND 1)""",
        "Frozen days and days of stock run from 0 to 366, and that stock's worth from 0% to 100%.",
    )
    _perish_holding_rate_range = models.Constraint(
        "CHECK(perish_holding_rate BETWEEN 0 AND 100)",
        "The yearly cost of holding materials lies between 0% and 10,000% of their value.",
    )

    def _perish_supply_env(self) -> api.Environment:
        """For a sale to read and write orders that its user cannot open, without their defaults."""
        context = {"lang": self.env.context.get("lang"), "allowed_company_ids": self.ids}
        return self.env(su=True, context=context)

    def _perish_free_capacity(self) -> FreeCapacity:
        return FreeCapacity(self._perish_supply_env())

    def _perish_give_back(
        self, product: models.Model, warehouse: models.Model, harvests: Collection[date]
    ) -> None:
        env = self._perish_supply_env()
        give_back(product.with_env(env), warehouse.with_env(env), harvests)

    def _perish_first_warehouse(self) -> models.Model:
        # Used for its time zone, also by those who cannot open warehouses.
        return self.env["stock.warehouse"].sudo().search([("company_id", "=", self.id)], limit=1)
