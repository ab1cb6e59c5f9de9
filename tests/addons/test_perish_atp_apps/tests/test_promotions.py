"""Rewards and points of `sale_loyalty` follow whatever the addon reprices."""

from odoo import Command
from odoo.addons.perish_atp.tests.common import noon
from odoo.addons.perish_atp.tests.price_common import PriceCase
from odoo.addons.perish_atp.tests.run_common import RunCase
from odoo.tests import tagged


@tagged("post_install", "-at_install")
class TestPromotions(PriceCase, RunCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.env["loyalty.program"].search([]).active = False
        cls.old = cls.lot("Old", -7, 10)
        cls.seller = cls.user("seller", "sales_team.group_sale_salesman")

    def program(self, reward, rule=None, **values):
        usual = {"name": "Offer", "program_type": "promotion", "trigger": "auto"}
        rows = {"rule_ids": [Command.create(rule or {})], "reward_ids": [Command.create(reward)]}
        return self.env["loyalty.program"].create(
            {**usual, "applies_on": "current", **rows, **values}
        )

    def ten_percent_off(self, rule=None):
        """A quotation of 50 for old goods, less 5."""
        self.program({"reward_type": "discount", "discount": 10}, rule)
        line = self.quote(10, user=self.seller)
        line.order_id.action_open_reward_wizard()
        self.assertEqual(self.totals(line), [50, -5])
        return line

    def totals(self, line):
        return line.order_id.order_line.mapped("price_subtotal")

    def replace_the_old_lot(self):
        self.count(self.old, 0)
        self.lot("Fresh", 0, 20)

    def test_confirming(self):
        line = self.ten_percent_off()
        self.replace_the_old_lot()
        line.order_id.action_confirm()
        self.assertEqual(self.totals(line), [100, -10])
        self.assertEqual(line.order_id.order_line.coupon_id.points, 0)

    def test_the_panel_and_a_new_date(self):
        line = self.ten_percent_off()
        self.lot("Fresh", 0, 10)
        self.panel(line).sublot_ids.filtered(lambda row: row.price == 10).action_pin()
        self.assertEqual(self.totals(line), [100, -10])
        line.order_id.commitment_date = noon(5)
        self.assertEqual(self.totals(line), [80, -8])
        self.assertEqual(self.totals(line.order_id.copy().order_line[0]), [50])

    def test_a_promise_run(self):
        line = self.ten_percent_off()
        self.large.waste_cost = 0
        self.lot("Fresh", 0, 10)
        self.applied("promise")
        self.assertEqual(self.totals(line), [100, -10])

    def test_a_new_subtype_after_confirming(self):
        line = self.ten_percent_off()
        line.order_id.action_confirm()
        self.lot("Best", 0, 10, self.premium)
        line.perish_subtype_id = self.premium
        self.assertEqual(self.totals(line), [150, -15])

    def test_a_confirmed_reward_that_no_longer_applies_is_pointed_out(self):
        line = self.ten_percent_off({"minimum_amount": 50})
        line.order_id.action_confirm()
        cheap = self.subtype("Small", price_factor=0.4)
        self.lot("Small", 0, 10, cheap)
        line.perish_subtype_id = cheap
        self.assertEqual(self.totals(line), [40, -5])
        self.assertIn("rewards could not follow", self.notes(line.order_id))

    def test_points_are_earned_on_the_confirmed_price(self):
        reward = {"reward_type": "discount", "discount": 10, "required_points": 1000}
        rule = {"reward_point_mode": "money", "reward_point_amount": 1}
        program = self.program(reward, rule, program_type="loyalty", applies_on="both")
        line = self.quote(10, user=self.seller)
        self.replace_the_old_lot()
        line.order_id.action_confirm()
        card = program.coupon_ids
        self.assertEqual((card.points, card.history_ids.mapped("issued")), (100, [100]))

    def test_a_free_product_that_grows_on_confirming_is_promised(self):
        reward = {"reward_type": "product", "reward_product_id": self.berries.id}
        rule = {"reward_point_mode": "money", "reward_point_amount": 1}
        self.lot("Spare", 0, 4)
        self.program({**reward, "required_points": 50}, rule)
        order = self.quote(10).order_id
        order.action_open_reward_wizard()
        self.replace_the_old_lot()
        order.action_confirm()
        expected = [
            {"product_uom_qty": 10, "price_subtotal": 100, "perish_state": "promised"},
            {"product_uom_qty": 2, "price_subtotal": 0, "perish_state": "promised"},
        ]
        self.assertRecordValues(order.order_line, expected)
