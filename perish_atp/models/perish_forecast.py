import datetime
from typing import Any

from odoo import api, fields, models


class PerishForecast(models.Model):
    """Expected demand on one day, orders already placed included."""

    _name = "perish.forecast"
    _description = "Demand Forecast"
    _inherit = ["perish.guard.mixin"]
    _order = "date, product_id, id"
    _rec_name = "product_id"
    _check_company_auto = True
    _perish_owner_fields = frozenset({"warehouse_id"})

    product_id = fields.Many2one(
        "product.product",
        required=True,
        index=True,
        ondelete="cascade",
        check_company=True,
        domain=[("perish_is_perishable", "=", True)],
    )
    subtype_id = fields.Many2one(
        "perish.subtype",
        ondelete="cascade",
        domain="[('product_id', '=', product_id)]",
        help="A product's demand on a day is the sum of its rows, with and without a subtype.",
    )
    warehouse_id = fields.Many2one(
        "stock.warehouse",
        required=True,
        ondelete="cascade",
        default=lambda self: self.env.company._perish_first_warehouse().id,
    )
    company_id = fields.Many2one(related="warehouse_id.company_id", store=True, precompute=True)
    date = fields.Date(
        "Day",
        required=True,
        index=True,
        default=lambda self: self.env.company._perish_first_warehouse()._perish_today(),
    )
    mean = fields.Float("Expected Demand", required=True, digits="Product Unit")
    spread = fields.Float(
        digits="Product Unit",
        aggregator=None,
        help="The standard deviation of the demand. Leave it at zero if demand is known.",
    )
    skew = fields.Float(
        aggregator=None, help="How far the spread leans towards high demand. Estimates set it."
    )
    correlation = fields.Float(
        aggregator=None,
        help="How far a day above its forecast is followed by another, from 0 to below 1.",
    )
    uom_id = fields.Many2one(related="product_id.uom_id")
    estimated = fields.Boolean(
        copy=False, help="From sales history, and not changed by anybody since."
    )

    _amounts_positive = models.Constraint(
        "CHECK(mean >= 0 AND spread >= 0 AND mean < 1e12 AND spread < 1e12)",
        "Demand and its spread must be zero or more, and less than a trillion.",
    )
    _shape_range = models.Constraint(
        "CHECK(skew BETWEEN 0 AND 10 AND correlation >= 0 AND correlation < 1)",
        "The skew is between 0 and 10, and the correlation from 0 to below 1.",
    )
    _day_unique = models.UniqueIndex(
        "(product_id, COALESCE(subtype_id, 0), warehouse_id, date)",
        "There is already a forecast for this product, subtype, warehouse and day.",
    )

    @api.constrains("product_id", "subtype_id")
    def _check_subtype(self) -> None:
        for forecast in self.filtered("subtype_id"):
            forecast.subtype_id._check_is_of(forecast.product_id)

    def write(self, vals: dict[str, Any]) -> bool:
        return super().write({"estimated": False, **vals})

    def action_estimate(self) -> dict[str, Any]:
        return self.env["perish.run"]._start_and_open("forecast", self.warehouse_id.browse())

    def _typed_days(self) -> set[datetime.date]:
        return {forecast.date for forecast in self if not forecast.estimated}
