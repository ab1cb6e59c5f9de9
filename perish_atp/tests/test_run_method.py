import json

from odoo.exceptions import AccessError, UserError
from odoo.tests import Form, tagged

from .run_common import solve
from .test_replenishment import ReplenishmentCase


@tagged("post_install", "-at_install")
class TestRunMethod(ReplenishmentCase):
    def options(self, kind, **values):
        return json.loads(self.sent(kind, **values).request)["options"]

    def test_a_chosen_method_is_sent_and_automatic_is_left_out(self):
        for kind in ("promise", "production", "procurement", "replenishment"):
            self.assertEqual(self.options(kind), {"time_limit": 60})
            for method in ("mip", "heuristic"):
                self.assertEqual(self.options(kind, method=method)["method"], method)

    def test_forecasts_replays_and_fixed_rules_have_no_method(self):
        self.lot("A", harvested=0, quantity=10)
        self.sell(10, due=1)
        self.go_to(3)
        self.assertNotIn("method", self.options("replay", method="mip"))
        self.assertNotIn("method", self.options("promise", method="mip", policy="oldest"))
        run = self.proposed("forecast", method="mip")
        self.assertNotIn("method", json.loads(run.request)["options"])
        self.assertFalse(run.solved_by)

    def test_the_form_offers_the_choice_only_where_it_applies(self):
        form = Form(self.env["perish.run"].with_user(self.planner))
        self.assertEqual(form.method, "auto")
        form.method = "heuristic"
        form.kind = "forecast"
        with self.assertRaisesRegex(AssertionError, "invisible"):
            form.method = "mip"

    def test_a_schedule_is_solved_by_the_chosen_method(self):
        self.week()
        for method in ("mip", "heuristic"):
            run = self.proposed("replenishment", horizon=7, method=method)
            self.assertEqual(run.solved_by, method)
            self.assertEqual("may miss the target" in run.schedule_ids.note, method == "mip")
            self.assertTrue(run.schedule_ids.figures)

    def test_an_older_solver_need_not_say_what_solved(self):
        run = self.sent()
        result = json.loads(solve(run.request))
        result.pop("solved_by", None)
        self.deliver(run, json.dumps(result))
        self.assertRecordValues(run, [{"state": "proposed", "solved_by": False}])

    def test_the_method_is_fixed_at_the_start_and_a_restart_clears_solved_by(self):
        run = self.proposed()
        self.assertTrue(run.solved_by)
        self.assertRaises(AccessError, run.write, {"solved_by": "mip"})
        with self.assertRaisesRegex(UserError, "cannot change"):
            run.method = "mip"
        run.action_cancel()
        run.action_start()
        self.assertFalse(run.solved_by)
