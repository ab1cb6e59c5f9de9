"""Nights as a server has them: jobs in another company, and results from a user with no rights."""

from odoo import SUPERUSER_ID
from odoo.tests import tagged

from .common import day
from .run_common import RunCase, solve

KINDS = ("forecast", "promise", "production", "procurement", "replenishment")


@tagged("post_install", "-at_install")
class TestSolverRights(RunCase):
    def setUp(self):
        super().setUp()
        self.company.write({f"perish_nightly_{kind}": "apply" for kind in KINDS})
        self.company.perish_horizon = 4
        self.env.user.company_id = self.env.ref("base.main_company")
        self.job = self.env(user=SUPERUSER_ID, context={})

    def call(self, env, method):
        """As in a transaction of its own: a cold cache, and the flush of a commit."""
        self.env.cr.flush()
        self.env.invalidate_all()
        transaction = self.env.transaction
        before, transaction.default_env = transaction.default_env, env
        try:
            method()
            self.env.cr.flush()
        finally:
            transaction.default_env = before

    def work_on(self, run):
        def step(name):
            own = run.with_env(self.job)._in_own_context()
            self.call(self.job, lambda: own._fail_on_error(getattr(own, name)))

        step("_prepare")
        if run.state == "solving":
            key, payload = run.key, solve(run.request)
            solver = self.env(user=self.solver, context={}, su=False)
            self.call(solver, lambda: solver["perish.run"].receive_result(key, payload))
        if run.state == "proposed" and run.auto_apply:
            step("_apply")

    def night(self):
        self.call(self.job, self.job["perish.run"]._start_nightly)
        runs = self.env["perish.run"].search([("company_id", "=", self.company.id)], order="id")
        replay = self.draft_run("replay")
        replay.action_start()
        for run in (runs := runs | replay.with_env(self.env)):
            self.work_on(run)
        return runs.grouped("kind")

    def test_a_quiet_night(self):
        runs = self.night()
        for kind in ("promise", "production", "procurement"):
            self.assertEqual(runs[kind].state, "applied", runs[kind].note)
            self.assertEqual(runs[kind].quality, "Nothing to plan")
        self.assertIn("no open order line", runs["promise"].note)
        self.assertFalse(runs["promise"].promise_ids)
        self.assertNotIn("forecast", runs)
        self.assertIn("No perishable line was due", runs["replay"].note)
        self.assertNotIn("replenishment", runs)

    def test_a_busy_night(self):
        fruit, plums = self.goods("Fruit", standard_price=1), self.goods("Plums")
        self.bom.bom_line_ids = self.uses({fruit: 10})
        self.subtype("Red", plums)
        self.vendor_price(fruit, 1, delay=1)
        self.vendor_price(plums, 3, delay=1)
        elsewhere = self.env.ref("base.main_company")
        self.vendor_price(fruit, 0.1, delay=1, company_id=elsewhere.id, sequence=0)
        self.env["perish.replenishment"].create({"product_id": plums.id, "order_cost": 40})
        self.go_to(-1)
        self.lot("A", -1, 10)
        self.validate(self.open_picking(self.sell(10, due=-1)))
        self.go_to(0)
        waiting = self.sell_without_lot(5, due=3)
        self.forecast(100, 3)
        self.forecast(20, 1, product_id=plums.id)

        runs = self.night()
        outcomes = {kind: run.state for kind, run in runs.items()}
        expected = {**dict.fromkeys(KINDS, "applied"), "replay": "proposed"}
        self.assertEqual(outcomes, expected, [run.note for run in runs.values()])
        self.assertEqual(runs["forecast"].estimate_ids.product_id, self.berries)
        self.assertEqual(runs["promise"].promise_ids.line_id, waiting)
        self.assertTrue(runs["replay"].replay_ids)
        self.assertEqual(runs["production"].order_ids.company_id, self.company)
        self.assertGreaterEqual(self.ordered(), 100)
        bought = runs["procurement"].request_ids.order_line
        self.assertEqual((bought.company_id, set(bought.mapped("price_unit"))), (self.company, {1}))

        self.assertEqual(runs["replenishment"].order_day_ids[0].date, day(0))
        policy = runs["replenishment"].schedule_ids.policy_id
        self.call(self.job, policy.with_env(self.job)._order_due)
        order = policy.order_day_ids.purchase_line_id
        self.assertRecordValues(order, [{"company_id": self.company.id, "product_qty": 20}])

    def test_a_failure_reaches_the_planner(self):
        run = self.sent("promise").sudo()
        key, solver = run.key, self.env(user=self.solver, context={}, su=False)
        self.call(solver, lambda: solver["perish.run"].receive_result(key, '{"error": "no room"}'))
        self.assertEqual((run.state, run.activity_ids.user_id), ("failed", self.planner))
