"""Replacing, keeping and netting the drafts of a network plan, and applying it in parts."""

import json
from unittest.mock import patch

from odoo.tests import tagged

from ..planning.production import planner
from ..planning.production.deprecated import ProductionPlanner
from .run_common import NetworkCase, solve


@tagged("post_install", "-at_install")
class TestNetworkApply(NetworkCase):
    """The plant makes berries from bought fruit, for a depot that wants 100 on day 4."""

    def setUp(self):
        super().setUp()
        self.company.perish_plan_purchases = True
        self.fruit, self.shop = self.bought(self.goods("Fruit")), self.depot(self.berries)
        self.bom.bom_line_ids = self.uses({self.fruit: 10})
        self.demand = self.want(self.berries, 100, 4, self.shop)

    def totals(self):
        return self.amount(self.purchased()), self.ordered(), self.moved(self.berries, self.shop)

    def test_drafts_stay_while_the_plan_does_and_go_when_it_changes(self):
        self.applied()
        drafts = self.documents()
        run = self.applied()
        self.assertEqual(len(json.loads(run.request)["drafts"]), 3)
        self.assertEqual((self.documents(), run.order_ids), (drafts, self.orders()))
        self.demand.mean = 70
        self.applied()
        self.assertEqual(self.totals(), (70, 70, 70))
        self.assertFalse([records for records in drafts if records.exists()])

    def test_an_edited_transfer_stays_whole_and_counts(self):
        self.applied()
        steps = self.transfers()
        steps[-1].user_id = self.planner
        self.demand.mean = 130
        self.applied()
        self.assertEqual((steps.exists(), self.totals()), (steps, (130, 130, 130)))

    def test_cancelling_one_step_cancels_the_transfer(self):
        self.applied()
        self.transfers()[-1].action_cancel()
        self.assertEqual(self.transfers().mapped("state"), ["cancel"] * 2)

    def test_what_is_confirmed_while_the_solver_works_is_not_ordered_again(self):
        self.applied()
        run = self.proposed()
        self.confirm_all()
        run.action_apply()
        self.assertEqual(self.totals(), (100, 100, 100))
        rows = (run.purchase_ids, run.production_ids, run.transfer_ids)
        self.assertEqual([row.status for row in rows], ["ordered"] * 3)

    def test_a_reordering_rule_does_not_fetch_what_the_plan_has(self):
        self.demand.unlink()
        self.sell_without_lot(100, due=4, warehouse_id=self.shop.id)
        self.applied()
        place = {"warehouse_id": self.shop.id, "location_id": self.shop.lot_stock_id.id}
        self.env["stock.warehouse.orderpoint"].create({"product_id": self.berries.id, **place})
        self.env["stock.rule"].run_scheduler(company_id=self.company.id)
        self.assertEqual(self.totals(), (100, 100, 100))

    def test_a_plan_that_does_not_buy_leaves_requests_for_quotation(self):
        self.applied()
        lines = self.purchased()
        self.applied(include_purchases=False)
        self.assertEqual((self.purchased(), self.totals()), (lines, (100, 100, 100)))

    def test_parts_double_and_miss_nothing_although_a_draft_is_confirmed_between_them(self):
        self.applied()
        self.demand.mean = 130
        run, parts = self.proposed(), 0
        with patch.object(planner, "PART_SIZE", 1):
            run.action_apply()
            self.assertRecordValues(run, [{"state": "proposed", "applying": True}])
            self.purchased().order_id.button_confirm()
            while run.applying and parts < 9:
                self.env.invalidate_all()
                run.action_apply()
                parts += 1
        self.assertEqual((run.state, self.totals()), ("applied", (130, 130, 130)))

    def test_many_orders_take_few_queries_each(self):
        self.bom.write({"enable_batch_size": True, "batch_size": 2.5, "produce_delay": 1})
        run = self.proposed()
        self.env.flush_all()
        before = self.env.cr.sql_log_count
        run.action_apply()
        self.env.flush_all()
        self.assertLess(self.env.cr.sql_log_count - before, 40 * 25)
        orders = self.orders()
        self.assertEqual(len(orders), 40)
        self.assertEqual(
            orders.move_finished_ids.mapped("date"), run.production_ids.mapped("finish")
        )

    def test_a_plan_with_nothing_to_plan_says_so_and_keeps_the_drafts(self):
        self.applied()
        drafts = self.documents()
        self.demand.unlink()
        run = self.applied()
        self.assertEqual((run.quality, self.documents()), ("Nothing to plan", drafts))
        self.assertIn("no forecast", run.note)

    def test_a_run_that_is_cut_off_before_its_first_plan_fails(self):
        run = self.sent()
        cut_off = {"status": "feasible", "stopped": "deadline", "lots": []}
        self.deliver(run, json.dumps(json.loads(solve(run.request)) | cut_off))
        self.assertEqual(run.state, "failed")
        self.assertIn("stopped before it had a plan", run.note)

    def test_the_nightly_purchase_plan_does_not_buy_again(self):
        self.company.write({"perish_nightly_procurement": "apply", "perish_nightly_promise": "off"})
        self.env["perish.run"]._start_nightly()
        runs = self.env["perish.run"].search([("company_id", "=", self.company.id)])
        self.assertRecordValues(runs, [{"kind": "production", "include_purchases": True}])


@tagged("post_install", "-at_install")
class TestRunsSideBySide(NetworkCase):
    def waits(self, warehouse):
        run = self.draft_run(warehouse_id=warehouse.id).sudo()
        run.action_start()
        if not run._waits_for_another():
            run._prepare()
            run._waits_for_another()
        waited = run.state == "queued"
        run.action_cancel()
        return waited

    def test_runs_wait_only_for_a_warehouse_or_a_work_centre_that_they_share(self):
        other, plums = self.second_warehouse(), self.fresh("Plums")
        bill = self.recipe(plums, {}, {self.packing_line("Line 2"): 1})
        self.forecast(100, 3)
        self.want(plums, 100, 3, other)
        self.sent(warehouse_id=self.warehouse.id)
        self.assertEqual((self.waits(other), self.waits(self.warehouse)), (False, True))
        bill.operation_ids.workcenter_id = self.workcenter
        self.assertTrue(self.waits(other))

    def test_a_run_that_the_first_release_sent_is_proposed_and_applied(self):
        self.forecast(100, 3)
        with patch.dict("odoo.addons.perish_atp.planning.PLANNERS", production=ProductionPlanner):
            run = self.sent()
        run.sudo().solver_model = False
        self.deliver(run)
        run.action_apply()
        self.assertEqual((json.loads(run.request)["model"], self.ordered()), ("production", 100))
