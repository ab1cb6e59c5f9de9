import json

from odoo.tests import tagged

from .common import day
from .estimate_common import EstimateCase
from .run_common import solve

FRIDAY = 4


@tagged("post_install", "-at_install")
class TestForecastSubtypes(EstimateCase):
    """Red plums sell about 30 a day, and gold ones 10, but 60 on Fridays. Blue ones sold once."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        past = range(-28, 0)
        sales = {
            "Red": cls.past_sales({on: 28 + on * on % 5 for on in past}),
            "Gold": cls.past_sales({on: 60 if on % 7 == FRIDAY else 10 for on in past}),
            "Blue": cls.past_sales({-2: 13}),
        }
        cls.red, cls.gold, cls.blue = (cls.subtype(name, cls.plums) for name in sales)
        cls.lines = dict(zip((cls.red, cls.gold, cls.blue), sales.values(), strict=True))
        for subtype, lines in cls.lines.items():
            cls.label(lines, subtype)

    @classmethod
    def label(cls, lines, subtype):
        cls.env.flush_all()
        query = "UPDATE sale_order_line SET perish_subtype_id = %s WHERE id = ANY(%s)"
        cls.env.cr.execute(query, [subtype and subtype.id, lines.ids])
        cls.env.invalidate_all()

    def means(self, on):
        return {r.subtype_id.name: r.mean for r in self.forecasts() if r.date == day(on)}

    def type_in(self, quantity, on, subtype=None):
        goods = {"product_id": self.plums.id, "subtype_id": subtype and subtype.id}
        return self.forecast(quantity, on, **goods)

    def test_each_subtype_has_its_own_pattern_and_they_add_up_to_the_product(self):
        run = self.applied("forecast", horizon=7)
        self.assertEqual(run.estimate_ids.subtype_ids, self.red | self.gold | self.blue)
        self.assertAlmostEqual(self.means(FRIDAY)["Gold"], 60, delta=6)
        self.assertAlmostEqual(self.means(FRIDAY)["Red"], 30, delta=4)
        self.assertAlmostEqual(self.means(1)["Gold"], 10, delta=2)
        self.assertAlmostEqual(self.means(1)["Blue"], 0.4, delta=0.1)
        total = json.loads(solve(run.request))["series"][0]
        for on, rows in enumerate(self.forecasts().grouped("date").values()):
            self.assertAlmostEqual(sum(rows.mapped("mean")), total["mean"][on], delta=0.02)
            variance = sum(row.spread**2 for row in rows)
            self.assertAlmostEqual(variance**0.5, total["sd"][on], delta=0.02)

    def test_a_typed_row_takes_the_place_of_its_estimate_at_once_and_later(self):
        self.applied("forecast", horizon=7)
        usual = self.means(1)
        self.type_in(25, 1, self.gold)
        self.type_in(70, 2)
        for _estimate in range(2):
            self.assertEqual(self.means(1), {**usual, "Gold": 25})
            self.assertEqual(self.means(2), {False: 70})
            self.applied("forecast", horizon=7)

    def test_a_thin_history_is_not_divided_and_a_typed_subtype_is_part_of_it(self):
        for lines in self.lines.values():
            self.label(lines[:-5], None)
        self.applied("forecast", horizon=7)
        self.assertFalse(self.forecasts().subtype_id)
        total = self.means(1)[False]
        self.type_in(25, 1, self.gold)
        self.type_in(500, 2, self.gold)
        for _estimate in range(2):
            self.assertAlmostEqual(self.means(1)[False], total - 25, delta=0.02)
            self.assertEqual(self.means(2), {"Gold": 500})
            self.applied("forecast", horizon=7)

    def test_a_subtype_archived_meanwhile_leaves_its_share_to_the_others(self):
        run = self.proposed("forecast", horizon=7)
        self.gold.active = False
        self.env.invalidate_all()
        run.action_apply()
        self.assertEqual(self.forecasts().subtype_id, self.red | self.blue)
        total = sum(self.forecasts().mapped("mean"))
        self.assertAlmostEqual(total, 7 * run.estimate_ids.estimated, delta=0.1)
