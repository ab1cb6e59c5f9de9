from datetime import datetime

from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import Form, tagged

from .common import day, noon
from .run_common import RunCase, plan


@tagged("post_install", "-at_install")
class TestProductionPlan(RunCase):
    def test_stock_that_expires_before_an_order_is_due_does_not_serve_it(self):
        self.lot("expires on day 5", -5, 100)
        self.sell_without_lot(60, due=8)
        run = self.proposed()
        self.assertEqual(plan(run), [(day(8), 60)])
        self.assertRecordValues(run.outlook_ids, [{"stock": 100, "waste": 100, "shortage": 0}])
        self.assertFalse(run.shortage_note)

    def test_three_batches_fit_a_day_and_the_shortage_is_stated(self):
        self.bom.operation_ids.time_cycle_manual = 150
        self.sell_without_lot(35, due=0)
        run = self.applied()
        self.assertEqual(plan(run), [(day(0), 30)])
        self.assertEqual(self.orders().workorder_ids.duration_expected, 450)
        self.assertIn("Berries (5 kg)", run.shortage_note)

    def test_an_order_for_one_grade_is_made_with_the_others(self):
        self.large.share = 0.6
        self.subtype("Small", share=0.3)
        line = self.sell_without_lot(60, due=3)
        self.assertEqual(plan(self.applied()), [(day(3), 100)])
        self.orders().action_confirm()
        self.applied("promise")
        self.assertEqual(line.perish_state, "promised")

    def test_what_production_cannot_serve_is_a_shortage(self):
        self.sell_without_lot(8, due=3, line={"perish_subtype_id": self.subtype("Wild").id})
        self.customer.perish_min_days = 11
        self.sell_without_lot(4, due=3)
        run = self.proposed()
        self.assertEqual((plan(run), run.outlook_ids.shortage), ([], 12))

    def test_quantities_are_rounded_up_but_not_past_the_day(self):
        self.forecast(118.44, 2)
        self.forecast(3.14, 12)
        self.assertEqual(plan(self.proposed()), [(day(2), 119), (day(12), 3.2)])
        self.bom.write({"product_qty": 59.25})
        self.bom.operation_ids.time_cycle_manual = 240
        self.assertEqual(plan(self.proposed(horizon=3)), [(day(2), 118.5)])

    def test_an_order_gets_its_dates_bill_unit_work_centre_and_run(self):
        self.bom.write({"product_qty": 10_000, "product_uom_id": self.ref("uom.product_uom_gram")})
        self.forecast(100, 3)
        run = self.applied()
        start = datetime(2026, 3, 5, 8)
        expected = {
            "state": "draft",
            "product_qty": 100_000,
            "product_uom_id": self.bom.product_uom_id.id,
            "bom_id": self.bom.id,
            "date_start": start,
            "perish_harvest_date": day(3),
            "perish_run_id": run.id,
        }
        self.assertRecordValues(self.orders(), [expected])
        work = {"workcenter_id": self.workcenter.id, "duration_expected": 100}
        self.assertRecordValues(self.orders().workorder_ids, [work])
        self.assertRecordValues(run.production_ids, [{"hours": 100 / 60, "start": start}])
        self.assertEqual(run.production_ids.production_id, self.orders())

    def test_the_work_order_goes_on_the_alternative_work_centre_that_was_planned(self):
        spare = self.packing_line("Line 2", costs_hour=10, time_efficiency=50)
        self.workcenter.alternative_workcenter_ids = spare
        self.forecast(100, 3)
        self.applied()
        self.orders().action_confirm()
        expected = {"workcenter_id": spare.id, "duration_expected": 200}
        self.assertRecordValues(self.orders().workorder_ids, [expected])
        self.assertEqual(self.orders().date_finished, datetime(2026, 3, 5, 11, 20))

    def test_a_block_has_its_changeover_and_minimum_lot(self):
        block = {"name": "Berries", "setup_minutes": 30, "min_lot": 110}
        self.bom.perish_block_id = self.env["perish.block"].create(block)
        self.forecast(100, 3)
        self.applied()
        expected = {"product_qty": 110, "date_start": datetime(2026, 3, 5, 8, 30)}
        self.assertRecordValues(self.orders(), [expected])

    def test_a_bill_without_operations_is_planned_too(self):
        self.bom.operation_ids.unlink()
        self.forecast(100, 3)
        self.applied()
        self.assertRecordValues(self.orders(), [{"product_qty": 100, "date_start": noon(3)}])

    def test_nothing_is_planned_within_the_lead_time(self):
        self.bom.produce_delay = 2
        self.sell_without_lot(40, due=1)
        self.forecast(100, 3)
        run = self.applied()
        self.assertEqual((plan(run), run.outlook_ids.shortage), ([(day(3), 100)], 40))
        order = self.orders()
        self.assertEqual((order.date_start.date(), order.date_finished.date()), (day(1), day(3)))

    def test_days_are_the_warehouses_whatever_the_planners_zone(self):
        self.warehouse.partner_id.tz = self.calendar.tz = self.workcenter.tz = "Pacific/Auckland"
        self.planner.tz = "America/Los_Angeles"
        self.clock.move_to(noon(0))  # 01:00 on day 1 in Auckland.
        self.forecast(50, 0)
        self.forecast(100, 3)
        self.assertEqual(self.applied().first_day, day(1))
        expected = {
            "product_qty": 100,
            "date_start": datetime(2026, 3, 4, 19),
            "perish_harvest_date": day(3),
        }
        self.assertRecordValues(self.orders(), [expected])

    def test_there_may_be_nothing_to_plan(self):
        for kind in ("production", "promise"):
            self.assertRecordValues(self.applied(kind), [{"state": "applied", "order_count": 0}])


@tagged("post_install", "-at_install")
class TestReplanning(RunCase):
    def setUp(self):
        super().setUp()
        self.demand = self.forecast(100, 3)

    def test_untouched_drafts_are_replaced(self):
        self.applied()
        self.demand.mean = 70
        run = self.applied()
        self.assertRecordValues(self.orders(), [{"product_qty": 70, "perish_run_id": run.id}])

    def test_saving_the_form_or_waiting_a_day_is_no_edit(self):
        self.bom.bom_line_ids = [
            Command.create({"product_id": self.goods("Fruit").id, "product_qty": 3.33})
        ]
        self.applied()
        draft = self.orders()
        Form(draft.with_user(self.planner)).save()
        draft.message_post(body="Looks right.")
        self.go_to(1)
        run = self.applied()
        self.assertEqual((run.order_ids, self.ordered()), (draft, 100))

    def test_edited_and_confirmed_orders_are_kept_and_counted(self):
        spare = self.packing_line("Line 2")
        edits = {
            "quantity": lambda order: order.write({"product_qty": 60}),
            "date": lambda order: order.write({"date_start": noon(2)}),
            "line": lambda order: order.workorder_ids.write({"workcenter_id": spare.id}),
            "responsible": lambda order: order.write({"user_id": self.planner.id}),
            "confirmed": lambda order: order.action_confirm(),
        }
        for name, edit in edits.items():
            with self.subTest(name):
                self.orders().unlink()
                self.applied()
                edit(order := self.orders())
                self.applied()
                self.assertEqual((order in self.orders(), self.ordered()), (True, 100))

    def test_drafts_beyond_the_horizon_or_made_by_hand_are_kept(self):
        self.applied()
        drafts = self.orders() | self.manufacture(5, 0, confirm=False)
        self.applied(horizon=2)
        self.assertEqual(self.orders(), drafts)

    def test_a_draft_confirmed_while_the_solver_works_is_not_ordered_again(self):
        self.applied()
        run = self.proposed()
        self.orders().action_confirm()
        run.action_apply()
        self.assertEqual((self.ordered(), run.production_ids.status), (100, "ordered"))

    def test_an_order_added_meanwhile_counts_if_it_is_in_time(self):
        run = self.proposed()
        self.manufacture(30, 2)
        self.manufacture(11, 4)
        run.action_apply()
        self.assertEqual(run.order_ids.product_qty, 70)

    def test_orders_merged_meanwhile_add_nothing(self):
        parts = self.manufacture(10, 2) | self.manufacture(20, 2)
        run = self.proposed()
        parts.action_merge()
        run.action_apply()
        self.assertEqual(self.ordered(), 100)

    def test_two_proposals_and_applying_twice_do_not_double(self):
        first, second = self.proposed(), self.proposed()
        first.action_apply()
        second.action_apply()
        orders = self.orders()
        (first | second).action_apply()
        self.assertEqual((self.orders(), self.ordered()), (orders, 100))

    def test_a_newer_plan_cancels_an_older_proposal(self):
        older = self.proposed()
        newer = self.applied()
        self.assertEqual((older.state, older.note), ("cancelled", f"Replaced by {newer.name}."))

    def test_a_row_can_be_left_out(self):
        run = self.proposed()
        run.production_ids.accepted = False
        run.action_apply()
        self.assertEqual((self.ordered(), run.production_ids.status), (0, "declined"))
        with self.assertRaisesRegex(UserError, "only before"):
            run.production_ids.accepted = True

    def test_a_row_whose_work_centre_can_no_longer_make_it_is_skipped(self):
        run = self.proposed()
        self.bom.operation_ids.workcenter_id = self.packing_line("Line 2")
        run.action_apply()
        self.assertEqual((self.ordered(), run.production_ids.status), (0, "changed"))

    def test_a_plan_for_days_gone_by_is_refused(self):
        run = self.proposed()
        self.go_to(4)
        with self.assertRaisesRegex(UserError, "in the past"):
            run.action_apply()

    def test_a_reordering_rule_does_not_order_what_the_plan_has(self):
        self.sell_without_lot(100, due=3)
        self.applied()
        rule = self.env["stock.warehouse.orderpoint"].create(
            {
                "product_id": self.berries.id,
                "route_id": self.ref("mrp.route_warehouse0_manufacture"),
            }
        )
        self.env["stock.rule"].run_scheduler(company_id=self.company.id)
        self.assertEqual(self.ordered(), 100)
        rule.write({"product_min_qty": 15, "product_max_qty": 15})
        self.env["stock.rule"].run_scheduler(company_id=self.company.id)
        self.assertEqual(self.ordered(), 115)
