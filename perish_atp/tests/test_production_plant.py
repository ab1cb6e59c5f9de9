import json
from datetime import datetime

from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import Form, tagged

from .common import day
from .run_common import plan, solve
from .test_network_request import ReaderCase


@tagged("post_install", "-at_install")
class TestComponents(ReaderCase):
    """Ten kilos of berries take 12 of fruit and 5 boxes."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.fruit = cls.goods("Fruit", standard_price=1, perish_limiting=True)
        cls.boxes = cls.goods("Boxes", uom_id=cls.env.ref("uom.product_uom_unit").id)
        cls.bom.bom_line_ids = cls.uses({cls.fruit: 12, cls.boxes: 5})

    def balance(self, run, component):
        return run.component_ids.filtered(lambda row: row.product_id == component)

    def intake(self):
        """The fruit's supply by period and age, and other orders' needs."""
        self.request = json.loads(self.sent().request)
        return self.supply(self.fruit), self.firm(self.fruit)

    def test_a_limiting_component_holds_the_plan_and_another_only_warns(self):
        self.stock(self.fruit, 50)
        self.stock(self.boxes, 10)
        self.purchase(31, 2, product_id=self.fruit.id)
        self.purchase(500, 1, product_id=self.fruit.id, confirm=False)
        self.purchase(500, 4, product_id=self.fruit.id)
        self.forecast(100, 3)
        run = self.applied()
        self.assertEqual(plan(run), [(day(3), 67.5)])
        self.assertRecordValues(self.balance(run, self.fruit), [{"needed": 81, "missing": 0}])
        expected = {"needed": 33.75, "available": 10, "missing": 23.75, "missing_from": day(3)}
        self.assertRecordValues(self.balance(run, self.boxes), [expected])
        self.assertIn("Boxes (23.75 Units missing from Thu 5 Mar)", run.component_note)

    def test_other_orders_come_first_but_replaced_drafts_do_not(self):
        self.stock(self.fruit, 120)
        self.forecast(100, 3)
        self.applied()
        self.manufacture(25, 1, confirm=False)
        self.assertEqual(self.intake(), ([(1, 0, 120)], [(2, 30)]))

    def test_intake_counts_only_while_it_keeps_and_not_on_hold(self):
        field = self.subtype("Field", self.fruit, shelf_life=2, price_policy_id=False)
        self.lot("old", -3, 7, field)
        self.lot("held", 0, 8, field).perish_on_hold = True
        self.lot("good", -1, 9, field)
        self.purchase(30, 5, product_id=self.fruit.id)
        self.forecast(100, 3)
        self.assertEqual(self.intake(), ([(1, 1, 9), (6, 0, 30)], []))

    def test_components_count_once_in_a_two_step_plant(self):
        self.warehouse.manufacture_steps = "pbm"
        self.stock(self.fruit, 120)
        self.manufacture(25, 1)
        self.forecast(100, 3)
        self.assertEqual(self.intake(), ([(1, 0, 120)], [(2, 30)]))

    def test_a_kit_is_exploded_and_units_are_converted(self):
        kit = self.goods("Kit")
        gram = self.ref("uom.product_uom_gram")
        inside = {"product_id": self.fruit.id, "product_qty": 500, "product_uom_id": gram}
        self.bill(kit, {}, type="phantom").bom_line_ids = [Command.create(inside)]
        self.bom.bom_line_ids = self.uses({kit: 6})
        self.forecast(100, 3)
        self.read()
        [fruit] = self.sources()[0]["inputs"]
        self.assertAlmostEqual(fruit["quantity"], 1.5)

    def test_a_plan_whose_intake_was_cancelled_is_not_applied(self):
        receipt = self.purchase(120, 2, product_id=self.fruit.id)
        self.forecast(100, 3)
        run = self.proposed()
        receipt.order_id.button_cancel()
        with self.assertRaisesRegex(UserError, r"Fruit \(120 kg missing from Thu 5 Mar\)"):
            run.action_apply()
        self.assertFalse(self.orders())


@tagged("post_install", "-at_install")
class TestRollingPlans(ReaderCase):
    def test_frozen_days_keep_their_drafts_and_get_no_others(self):
        soon, later = self.forecast(100, 1), self.forecast(100, 10)
        self.applied()
        frozen = self.orders()[0]
        (soon | later).mean = 150
        run = self.applied(frozen_days=2)
        self.assertEqual(plan(run), [(day(10), 150)])
        self.assertEqual((self.orders()[0], self.ordered()), (frozen, 250))
        self.go_to(2)
        self.applied(frozen_days=2)
        self.assertFalse(frozen.exists(), "A draft that nobody confirmed in time is not frozen.")

    def test_stock_is_kept_for_the_day_after_the_horizon_unless_that_is_supplied(self):
        self.forecast(100, 3)
        self.forecast(40, 4)
        self.forecast(999, 6)
        run = self.proposed(horizon=4)
        self.assertEqual(plan(run), [(day(3), 140)])
        self.assertRecordValues(run, [{"income": 1000, "end_value": 320, "profit": 1175}])
        self.assertNotIn("end_stock", self.sent_product(horizon=4, cover_days=0))
        self.manufacture(30, 4)
        self.assertEqual(self.sent_product(horizon=4)["end_stock"], {"value": 8, "up_to": 10})

    def test_orders_for_two_grades_share_a_production_lot_and_the_wrong_grade_does_not_help(self):
        self.large.share = 0.6
        small = self.subtype("Small", share=0.4)
        self.sell_without_lot(60, due=3)
        self.sell_without_lot(40, due=3, line={"perish_subtype_id": small.id})
        self.lot("wild", 0, 500, self.subtype("Wild"))
        self.assertEqual(plan(self.proposed()), [(day(3), 100)])

    def test_blocks_run_in_their_order(self):
        plums = self.goods("Plums")
        self.subtype("Red", plums)
        blocks = self.env["perish.block"].create(
            [
                {"name": "Soft", "sequence": 2, "setup_minutes": 15},
                {"name": "Stone", "sequence": 1, "setup_minutes": 30},
            ]
        )
        self.bom.perish_block_id = blocks[0]
        same = {"product_tmpl_id": plums.product_tmpl_id.id, "perish_block_id": blocks[1].id}
        self.bom.copy(same)
        self.forecast(100, 3)
        self.forecast(60, 3, product_id=plums.id)
        orders = self.applied().order_ids.sorted("date_start")
        self.assertEqual(
            [(order.product_id, order.date_start) for order in orders],
            [(plums, datetime(2026, 3, 5, 8, 30)), (self.berries, datetime(2026, 3, 5, 9, 45))],
        )

    def test_three_plans_and_the_scheduler_order_the_demand_once(self):
        self.sell_without_lot(100, due=3)
        self.env["stock.warehouse.orderpoint"].create({"product_id": self.berries.id})
        for _ in range(3):
            self.applied()
        self.env["stock.rule"].run_scheduler(company_id=self.company.id)
        self.assertEqual(self.ordered(), 100)


@tagged("post_install", "-at_install")
class TestProposalFigures(ReaderCase):
    def test_a_proposal_shows_what_changes_against_the_drafts(self):
        first = self.forecast(100, 1)
        second = self.forecast(100, 10)
        self.applied()
        first.mean, second.date = 70, day(12)
        changes = [(c.date, c.change, c.difference) for c in self.proposed().plan_change_ids]
        expected = [(day(1), "less", -30), (day(10), "dropped", -100), (day(12), "new", 100)]
        self.assertEqual(changes, expected)

    def test_load_stock_and_sales_go_by_day(self):
        self.lot("A", -7, 30)
        self.forecast(20, 0)
        self.forecast(180, 2)
        self.manufacture(60, 2)
        run = self.proposed(horizon=3)
        self.assertEqual(
            self.chart_values(run.load_figures[0]),
            {"Other orders": [0, 0, 1], "This plan": [0, 0, 2], "Working hours": [8, 8, 8]},
        )
        flows, stock = run.outlook_ids.figures
        self.assertEqual(flows["labels"], ["Mon 2 Mar", "Tue 3 Mar", "Wed 4 Mar"])
        expected = {"Sales": [20, 0, 180], "Waste": [0, 10, 0], "Demand": [20, 0, 180]}
        self.assertEqual(self.chart_values(flows), expected)
        self.assertEqual(self.chart_values(stock)["Age 6–7"], [10, 0, 0])

    def test_the_scenarios_average_to_the_expected_profit(self):
        self.forecast(100, 1, spread=20)
        self.forecast(50, 2, spread=20)
        run = self.proposed(horizon=2)
        low, expected, high = self.chart_values(run.scenario_figures[0])["Profit"]
        self.assertTrue(low < expected < high)
        self.assertAlmostEqual((low + expected + high) / 3, run.profit, delta=0.02)

    def test_a_trial_with_more_demand_is_compared_and_changes_nothing(self):
        forecast = self.forecast(100, 3)
        usual = self.applied()
        trial = usual.browse(usual.action_what_if()["res_id"])
        trial.demand_change = 0.2
        trial.action_start()
        trial.sudo()._prepare()
        self.deliver(trial)
        totals, _hours, products = trial.comparison_figures
        self.assertEqual(totals["rows"][0][1:3], ["0.0%", "+20.0%"])
        self.assertRegex(totals["rows"][-1][3], r"^\+\D*180.00")
        self.assertEqual(products["rows"][0][:3], ["Berries (kg)", "100 → 120", "100 → 120"])
        self.assertEqual((forecast.mean, self.ordered()), (100, 100))
        with self.assertRaisesRegex(UserError, "two production plans"):
            (trial | self.draft_run()).action_compare()

    def test_progress_shows_the_same_profit_as_the_proposal(self):
        self.forecast(100, 3)
        run = self.sent()
        sentence = run.sudo()._planner().progress(json.loads(solve(run.request)))
        self.deliver(run)
        self.assertIn(f"{run.profit:.2f}", sentence)
        self.assertFalse(run.read_progress())

    def test_a_preset_fills_in_the_figures_and_draws_the_curve(self):
        with Form(self.berries.product_tmpl_id) as form:
            form.perish_ageing_preset = "beef"
            self.assertEqual((form.perish_ageing_shape, form.perish_elasticity), ("convex", -0.75))
            [buyers] = self.chart_values(form.perish_appeal_figures[0]).values()
            self.assertEqual((len(buyers), buyers[0], buyers[-1]), (9, 100, 74.19))
            form.perish_sensitivity = 0.4
            self.assertFalse(form.perish_ageing_preset)
        self.berries.write({"perish_ageing_preset": "lettuce"})
        self.forecast(100, 3)
        [shoppers] = self.sent_product()["classes"]
        self.assertEqual((shoppers["prices"], shoppers["acceptance"][0]), ([10], 1))
        self.assertAlmostEqual(shoppers["acceptance"][8], (1 + 0.62 * 1.15) ** -0.58, places=3)
