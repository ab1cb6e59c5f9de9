import json

from odoo.tests import tagged

from .run_common import RunCase
from .test_replenishment import ReplenishmentCase

SHAPE = {"skew": 1.2, "correlation": 0.4}


def shape_of(row):
    return {name: row[name] for name in SHAPE if name in row}


@tagged("post_install", "-at_install")
class TestShapeInPlans(RunCase):
    def test_production_and_purchase_plans_get_the_shape_where_there_is_one(self):
        forecast = self.forecast(50, 2, spread=10)
        for shape in ({}, SHAPE):
            forecast.write(shape)
            for kind in ("production", "procurement"):
                self.assertEqual(shape_of(self.sent_product(kind, horizon=3)), shape, kind)

    def test_rows_count_by_their_variance_and_a_typed_day_dilutes_nothing(self):
        self.forecast(50, 1, spread=10, skew=1, correlation=0.1)
        self.forecast(50, 1, spread=20, skew=2, correlation=0.6, subtype_id=self.large.id)
        self.forecast(500, 2, spread=200)
        self.assertEqual(shape_of(self.sent_product(horizon=3)), {"skew": 1.8, "correlation": 0.5})


@tagged("post_install", "-at_install")
class TestShapeInSchedules(ReplenishmentCase):
    def test_a_skewed_and_correlated_forecast_raises_the_level(self):
        self.week()
        plain = self.proposed("replenishment", horizon=5).schedule_ids
        self.env["perish.forecast"].search([("product_id", "=", self.berries.id)]).write(SHAPE)
        run = self.proposed("replenishment", horizon=5)
        self.assertEqual(shape_of(json.loads(run.request)["products"][0]["demand"]), SHAPE)
        self.assertGreater(*(row.plan["orders"][0]["up_to"] for row in (run.schedule_ids, plain)))

    def test_a_poisson_policy_stays_so_and_is_told_of_a_wider_spread(self):
        self.replenishment.distribution = "poisson"
        self.forecast(4, 2, spread=5, **SHAPE)
        row = self.proposed("replenishment", horizon=3).schedule_ids
        self.assertEqual(row.plan["orders"][0]["up_to"], 8)
        self.assertIn("varies more than the policy allows for", row.note)

    def test_fixed_rules_are_compared_on_the_days_that_an_order_can_reach(self):
        self.week()
        row = self.proposed("replenishment", horizon=5).schedule_ids
        self.assertGreater(min(row.worst_service, row.fill_rate), 0.945)
        self.assertIn("Mon 2 Mar, Tue 3 Mar: no order can arrive by then", row.note)
        rules = row.figures[-1]
        for _name, worst, met, *_rest in rules["rows"]:
            self.assertGreater(min(float(worst[:-1]), float(met[:-1])), 94.5)
        self.assertIn("without Mon 2 Mar, Tue 3 Mar, which no order can reach", rules["note"])
        self.assertIn("then is 0.0%", rules["note"])

        released = row.plan
        del released["unreachable"]
        for each in (released["simulated"], *released["baselines"]):
            del each["reachable_fill_rate"]
        row.sudo().plan = released
        self.assertEqual([r[1] for r in row.figures[-1]["rows"]], [r[1] for r in rules["rows"]])
