import json

from odoo.exceptions import UserError
from odoo.tests import tagged

from .common import noon
from .run_common import RunCase

WEEK = (10, 10, 10, 10, 40, 20, 0)


@tagged("post_install", "-at_install")
class TestEstimates(RunCase):
    """Plums sold the same every week for five weeks, before they had a subtype."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.plums = cls.goods("Plums")
        orders = cls.env["sale.order"].with_context(skip_procurement=True)
        orders.create(
            [
                {
                    "partner_id": cls.customer.id,
                    "state": "sale",
                    "date_order": noon(past - 1),
                    "commitment_date": noon(past),
                    "order_line": [(0, 0, {"product_id": cls.plums.id, "product_uom_qty": sold})],
                }
                for past in range(-35, 0)
                if (sold := WEEK[past % 7])
            ]
        )
        cls.subtype("Red", cls.plums)

    def forecasts(self):
        return self.env["perish.forecast"].search([("product_id", "=", self.plums.id)])

    def test_the_weeks_pattern_is_estimated_and_its_errors_shown(self):
        run = self.applied("forecast", horizon=7)
        self.assertEqual([round(mean) for mean in self.forecasts().mapped("mean")], list(WEEK))
        row = run.estimate_ids
        self.assertTrue(row.tested_days)
        self.assertEqual((round(row.error, 2), row.naive_error), (0, 0))
        self.assertEqual(self.chart_values(row.figures[0])["Sold"][-7:], list(WEEK))

    def test_typed_forecasts_stay_unless_the_run_replaces_them(self):
        self.forecast(77, 1, product_id=self.plums.id)
        self.applied("forecast", horizon=7)
        self.forecasts()[2].mean = 88
        run = self.applied("forecast", horizon=7)
        self.assertEqual(run.estimate_ids.typed_days, 2)
        self.assertEqual(self.forecasts().mapped("mean")[:4], [10, 77, 88, 10])
        self.applied("forecast", horizon=7, replace_typed=True)
        self.assertEqual(self.forecasts().mapped("mean"), list(WEEK))

    def test_history_is_what_was_confirmed_by_day_of_dispatch_in_the_products_unit(self):
        self.customer.perish_transport_days = 1
        grams = {"product_uom_id": self.ref("uom.product_uom_gram")}
        self.sell_without_lot(2500, due=2, line=grams)
        self.sell_without_lot(9, due=2).order_id.action_cancel()
        self.quote(9, due=2)
        self.go_to(3)
        series = json.loads(self.sent("forecast", history_days=7).request)["series"]
        histories = [one["history"] for one in series]
        self.assertEqual(histories, [[0, 0, 0, 0, 0, 2.5, 0], [10, 40, 20, 0, 0, 0, 0]])

    def test_with_no_sales_the_run_says_so(self):
        self.go_to(400)
        with self.assertRaisesRegex(UserError, "No perishable goods were sold in the last 182"):
            self.sent("forecast")
