"""Past sales of plums, from before they had a subtype."""

import json

from odoo import Command

from .common import day, noon
from .run_common import RunCase


class EstimateCase(RunCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.plums = cls.goods("Plums")
        cls.entries = cls.env["perish.calendar.entry"].with_user(cls.planner)

    @classmethod
    def past_sales(cls, sold, product=None, **values):
        """`sold` has the quantities by day. Returns the lines."""
        goods = {"product_id": (product or cls.plums).id}
        orders = [
            {
                "partner_id": cls.customer.id,
                "state": "sale",
                "date_order": noon(past - 1),
                "commitment_date": noon(past),
                "order_line": [Command.create({**goods, "product_uom_qty": quantity})],
                **values,
            }
            for past, quantity in sold.items()
            if quantity
        ]
        quiet = cls.env["sale.order"].with_context(skip_procurement=True, tracking_disable=True)
        return quiet.create(orders).order_line

    def entry(self, kind, first, last=None, **values):
        days = {"date_from": day(first), "date_to": day(first if last is None else last)}
        return self.entries.create({"name": "Entry", "kind": kind, **days, **values})

    def forecasts(self):
        return self.env["perish.forecast"].search([("product_id", "=", self.plums.id)])

    def series(self, **values):
        """The request's, by id."""
        request = json.loads(self.sent("forecast", horizon=7, **values).request)
        return {series["id"]: series for series in request["series"]}

    def sent_series(self, product=None, warehouse=None):
        return self.series()[f"{(warehouse or self.warehouse).id}/{(product or self.plums).id}"]
