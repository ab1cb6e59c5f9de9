from odoo import api, fields, models

from ..figures import production


class PerishRunOutlook(models.Model):
    """What a production run expects for one product over its horizon."""

    _name = "perish.run.outlook"
    _description = "Product Outlook"
    _inherit = ["perish.run.product"]
    _order = "product_id, warehouse_id"

    demand = fields.Float("Forecast", help="Less the orders that are already confirmed.")
    forecast_correction = fields.Float(
        "Corrected By",
        aggregator=None,
        help="The forecast includes this change, for the bias that the last weeks' sales show.",
    )
    firm_demand = fields.Float("Orders with No Lot")
    stock = fields.Float("Free Stock")
    supply = fields.Float("Free on Order")
    made = fields.Float("To Make")
    sales = fields.Float("Expected Sales")
    waste = fields.Float("Expected Waste")
    shortage = fields.Float(
        "Orders Short", help="Confirmed orders that even this plan cannot meet."
    )
    days = fields.Json(prefetch=False)
    figures = fields.Json(compute="_compute_figures")

    @api.depends("days")
    @api.depends_context("lang")
    def _compute_figures(self) -> None:
        for row in self:
            row.figures = row.days and production.outlook(row)
