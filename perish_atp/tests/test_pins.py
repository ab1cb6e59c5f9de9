"""Pinned quantities, through the real solver."""

from odoo import Command
from odoo.exceptions import AccessError, UserError
from odoo.tests import tagged

from .common import day, noon
from .run_common import NetworkCase, plan


@tagged("post_install", "-at_install")
class TestPins(NetworkCase):
    def pin(self, quantity, on, product=None, warehouse=None):
        values = {
            "product_id": (product or self.berries).id,
            "warehouse_id": (warehouse or self.warehouse).id,
            "date": day(on),
            "quantity": quantity,
        }
        return self.env["perish.pin"].with_user(self.planner).create(values)

    def test_other_days_and_components_are_planned_around_a_pin_until_it_is_released(self):
        fruit = self.bought(self.goods("Fruit"))
        self.bom.bom_line_ids = self.uses({fruit: 10})
        self.forecast(100, 3)
        pin = self.pin(40.5, 3)
        run = self.applied(include_purchases=True, horizon=4)
        self.assertEqual((plan(run), run.shortage_note), ([(day(2), 60), (day(3), 40.5)], False))
        self.assertEqual(self.amount(self.purchased(fruit)), 100.5)
        pin.quantity = 0
        trial = run.browse(run.action_what_if()["res_id"])
        trial.action_start()
        trial.sudo()._prepare()
        self.deliver(trial)
        self.assertEqual(plan(trial), [(day(2), 100)])
        pin.unlink()
        self.forecast(480, 2)
        self.assertIn((day(3), 100), plan(self.proposed(horizon=4)))

    def test_the_manuals_example(self):
        self.bom.bom_line_ids = self.uses({self.bought(self.goods("Fruit")): 10})
        self.forecast(600, 3)
        self.assertEqual(plan(self.applied(horizon=4)), [(day(2), 120), (day(3), 480)])
        self.pin(300, 3)
        self.assertEqual(plan(self.proposed(horizon=4)), [(day(2), 300), (day(3), 300)])

    def test_a_pin_is_made_once_whatever_becomes_of_its_draft(self):
        self.pin(70, 2)
        self.applied(horizon=4)
        draft = self.orders()
        self.applied(horizon=4)
        self.assertEqual((self.orders(), self.ordered()), (draft, 70))
        draft.write({"product_qty": 60, "date_start": noon(3)})
        run = self.applied(horizon=4)
        self.assertEqual((self.orders(), run.shortage_note), (draft, False))
        draft.action_cancel()
        self.assertEqual(plan(self.proposed(horizon=4)), [(day(2), 70)])

    def test_only_orders_of_its_own_day_count_towards_a_pin(self):
        self.manufacture(20, 2)
        self.pin(70, 2)
        run = self.proposed(horizon=4)
        self.assertEqual(plan(run), [(day(2), 50)])
        self.manufacture(15, 1)
        self.manufacture(10, 2)
        run.action_apply()
        self.assertEqual(self.amount(run.order_ids), 40)

    def test_a_made_product_is_pinned_on_the_day_it_is_ready_and_below_its_blocks_minimum(self):
        block = self.env["perish.block"].create({"name": "Soft fruit", "min_lot": 200})
        self.bom.write({"produce_delay": 1, "perish_block_id": block.id})
        self.pin(30, 2)
        self.assertEqual(plan(self.proposed(horizon=3)), [(day(2), 30)])

    def test_a_transfer_of_several_grades_adds_up_to_its_pin_and_is_sent_once(self):
        self.large.share = 2 / 3
        self.subtype("Small", share=1 / 3)
        depot = self.depot(self.berries, days=1)
        self.pin(100, 2, warehouse=depot)
        run = self.applied(horizon=4)
        self.assertEqual(set(run.transfer_ids.mapped("date")), {day(2)})
        self.assertAlmostEqual(self.moved(self.berries, depot), 100)
        self.confirm_all()
        again = self.proposed(horizon=4)
        self.assertEqual((len(again.transfer_ids), again.shortage_note), (0, False))

    def test_a_purchase_plan_keeps_to_a_pin_that_a_production_plan_leaves_to_it(self):
        cups = self.bought(self.goods("Cups"), min_qty=50)
        self.pin(80, 1, cups)
        self.assertIn("this plan does not buy", self.proposed(horizon=4).shortage_note)
        self.pin(30, 2, cups)
        run = self.applied("procurement", horizon=4)
        self.assertEqual(run.purchase_ids.mapped(lambda r: (r.date, r.quantity)), [(day(1), 80)])
        self.assertIn("but gets 0: the vendor's smallest order is 50", run.shortage_note)
        self.confirm_all()
        self.assertFalse(self.proposed("procurement", horizon=4).purchase_ids)

    def test_a_purchase_proposal_is_planned_again_after_a_pin_is_added_or_released(self):
        fruit = self.bought(self.goods("Fruit"))
        self.bom.bom_line_ids = self.uses({fruit: 10})
        self.manufacture(100, 3)
        run = self.proposed("procurement", horizon=4)

        def plan_again():
            with self.assertRaisesRegex(UserError, "Press Plan Again"):
                run.action_apply()
            run.action_plan_again()
            run.sudo()._prepare()
            self.deliver(run)
            return run.solver_model, run.purchase_ids.mapped("quantity")

        pin = self.pin(150, 1, fruit)
        self.assertEqual(plan_again(), ("network", [150]))
        pin.unlink()
        self.assertEqual(plan_again(), ("procurement", [100]))
        self.pin(100, (run.purchase_ids.date - day(0)).days, fruit)  # As proposed.
        run.action_apply()
        self.assertEqual(self.amount(self.purchased(fruit)), 100)

    def test_the_banner_names_each_pin_that_cannot_be_kept(self):
        cheese, milk = self.fresh("Cheese"), self.goods("Milk", perish_limiting=True)
        self.recipe(cheese, {milk: 1})
        self.stock(milk, 25)
        butter = self.fresh("Butter")
        self.recipe(butter, {}, enable_batch_size=True, batch_size=50)
        self.manufacture(20, 3)
        for pin in [(10, 0), (600, 1), (5, 3), (40, 1, cheese), (130, 1, butter), (5, 1, milk)]:
            self.pin(*pin)
        self.pin(5, 9)  # For a later plan.
        self.assertCountEqual(
            self.proposed(horizon=4, frozen_days=1).shortage_note.splitlines(),
            [
                "Berries is pinned at 10 kg on Mon 2 Mar, but gets 0: its order would start on a "
                "frozen day.",
                "Berries is pinned at 600 kg on Tue 3 Mar, but gets 480: Line 1 has too little "
                "free time.",
                "Berries is pinned at 5 kg on Thu 5 Mar, but gets 20: that much is ordered "
                "already, and a plan does not change those orders.",
                f"Cheese is pinned at 40 kg on Tue 3 Mar, but gets 25: {self.warehouse.name} has "
                "too little Milk that is fresh and there in time.",
                "Butter is pinned at 130 kg on Tue 3 Mar, but gets 100: it comes only in "
                "multiples of 50.",
                "Milk is pinned at 5 kg on Tue 3 Mar, but gets 0: no active bill of materials, "
                "vendor or route supplies it.",
            ],
        )

    def test_a_pin_of_nothing_removes_the_draft_and_names_the_demand_that_it_leaves(self):
        self.forecast(100, 1, spread=20)
        self.pin(0, 0)
        pin = self.pin(100, 1)
        self.applied(horizon=2)
        pin.quantity = 0
        run = self.applied(horizon=2)
        self.assertIn("a pinned quantity leaves too little", run.shortage_note)
        self.assertFalse(self.orders())

    def test_order_entry_neither_raises_nor_opens_a_batch_on_a_pinned_day(self):
        self.company.perish_promise_from = "capacity"
        batch = self.manufacture(50, 2)
        self.pin(50, 2)
        self.pin(0, 3)
        self.sell(80, due=3)
        self.assertEqual(batch.product_qty, 50)
        self.assertEqual((self.orders() - batch).date_finished.date(), day(1))

    def test_only_planners_pin_and_only_in_their_companies(self):
        pin = self.pin(10, 1)
        seller = self.user("pinless", "base.group_user,perish_atp.group_salesperson")
        with self.assertRaises(AccessError):
            pin.with_user(seller).quantity = 20
        other = self.env.ref("base.main_company")
        with self.assertRaises(AccessError):
            pin.warehouse_id = other._perish_first_warehouse()
        self.planner.write({"company_id": other.id, "company_ids": [Command.set(other.ids)]})
        self.assertFalse(pin.with_context(allowed_company_ids=other.ids).search([]))

    def test_higher_demand_earns_more_and_wastes_less_under_labels_that_say_so(self):
        self.large.write({"shelf_life": 3, "waste_cost": 1})
        for on in range(1, 7):
            self.forecast(100, on, spread=30)
        run = self.proposed(horizon=7)
        chart, table = run.scenario_figures
        values = self.chart_values(chart)
        self.assertEqual(chart["labels"], ["Low demand", "Middle demand", "High demand"])
        self.assertEqual(values["Profit"], sorted(values["Profit"]))
        self.assertEqual(values["Waste"], sorted(values["Waste"], reverse=True))
        self.assertEqual([row[1][0] for row in table["rows"][::2]], ["-", "+"])
        run.sudo().solver_model = False  # The first release's were high on some days only.
        run.invalidate_recordset()
        self.assertEqual(run.scenario_figures[0]["labels"][0], "Scenario 1")
