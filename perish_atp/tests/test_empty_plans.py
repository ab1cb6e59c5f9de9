"""Plans with nothing to plan, or cut off. `test_network_apply` has those of production."""

import json

from odoo.tests import tagged

from .run_common import solve
from .test_procurement import ProcurementCase


@tagged("post_install", "-at_install")
class TestEmptyPlans(ProcurementCase):
    def test_an_empty_purchase_plan_says_why_and_keeps_the_drafts(self):
        demand = self.forecast(100, 3)
        first = self.buy()
        drafts = (self.orders(), self.bought())
        self.assertTrue(all(drafts))

        unmet = json.loads(first.result)
        unmet |= {"status": "feasible", "production": [], "purchases": []}
        unmet["expected"][0]["unmet"] = 100
        cut_off = self.sent("procurement", horizon=6)
        self.deliver(cut_off, json.dumps(unmet | {"stopped": "deadline"}))
        self.assertEqual(cut_off.state, "failed")
        self.assertIn("stopped before it had a plan", cut_off.note)

        hurried = self.sent("procurement", horizon=6)
        self.deliver(hurried, json.dumps(unmet))
        hurried.action_apply()
        self.assertIn("found nothing to order", hurried.note)

        demand.unlink()
        idle = self.buy()
        self.assertEqual((idle.quality, len(idle.plan_change_ids)), ("Nothing to plan", 0))
        self.assertIn("no forecast", idle.note)

        self.forecast(100, 3)
        self.bom.write({"active": False})
        unsourced = self.sent("procurement", horizon=6)
        self.deliver(unsourced, solve(idle.request))  # The request is as empty.
        unsourced.action_apply()
        self.assertIn("No bill of materials", unsourced.note)
        self.assertEqual((self.orders(), self.bought()), drafts)

    def test_a_schedule_for_no_demand_says_so_and_keeps_the_drafts(self):
        demand = self.forecast(100, 3)
        self.applied()
        drafts = self.orders()
        demand.unlink()
        self.env["perish.replenishment"].create({"product_id": self.berries.id})
        run = self.applied("replenishment", horizon=5)
        self.assertIn("no forecast", run.schedule_ids.note)
        self.assertEqual((len(drafts), self.orders()), (1, drafts))

    def test_a_run_with_no_plan_in_its_time_cannot_be_applied(self):
        self.env["perish.replenishment"].create({"product_id": self.berries.id})
        for kind in ("promise", "production", "procurement", "replenishment"):
            run = self.sent(kind)
            self.deliver(run, json.dumps({"status": "no_solution", "stopped": "deadline"}))
            self.assertEqual(
                (run.state, run.note), ("failed", "The solver found no plan in 60 seconds.")
            )
