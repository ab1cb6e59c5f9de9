import datetime
from collections.abc import Iterable

from odoo import api, fields, models
from odoo.tools import SQL

from ..rules.days import start_of

# Nothing is flushed: a change that is still pending comes after the day began too.
KEEP = """
    INSERT INTO perish_past_forecast (product_id, warehouse_id, date, mean)
    SELECT product_id, warehouse_id, date, sum(mean)
      FROM perish_forecast
      JOIN (VALUES %s) AS day (product_id, warehouse_id, date, begins)
     USING (product_id, warehouse_id, date)
     WHERE create_date < day.begins
  GROUP BY product_id, warehouse_id, date
        ON CONFLICT DO NOTHING
"""


class PerishPastForecast(models.Model):
    """A product's forecast as it stood when its day began, kept once somebody changes it."""

    _name = "perish.past.forecast"
    _description = "Forecast Before Its Day"
    _log_access = False

    product_id = fields.Many2one("product.product", required=True, ondelete="cascade")
    warehouse_id = fields.Many2one("stock.warehouse", required=True, ondelete="cascade")
    date = fields.Date("Day", required=True)
    mean = fields.Float("Expected Demand", required=True, digits="Product Unit")

    _day_unique = models.UniqueIndex("(date, product_id, warehouse_id)")

    @api.model
    def _keep(self, days: Iterable[tuple[int, int, datetime.date]]) -> None:
        """Store the forecasts of those days that have begun. Call it before they change."""
        known = {key for key in days if all(key)}
        # Only their zones are read. The change itself checks the right to them.
        warehouses = self.env["stock.warehouse"].sudo().browse({key[1] for key in known})
        clocks = {each.id: (each._perish_today(), each._perish_zone()) for each in warehouses}
        begun = [
            SQL("%s", (product_id, warehouse_id, day, start_of(day, clocks[warehouse_id][1])))
            for product_id, warehouse_id, day in known
            if day <= clocks[warehouse_id][0]
        ]
        if begun:
            self.env.cr.execute(SQL(KEEP, SQL(", ").join(begun)))
