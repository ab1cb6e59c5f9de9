import base64
import json
from datetime import datetime, timedelta

from freezegun import freeze_time
from odoo import Command
from odoo.exceptions import AccessError, UserError
from odoo.modules.neutralize import get_neutralization_queries
from odoo.tests import Form, TransactionCase, new_test_user, tagged

from .common import noon
from .run_common import RunCase, solve


@tagged("post_install", "-at_install")
class TestRunLife(RunCase):
    def setUp(self):
        super().setUp()
        self.forecast(100, 3)

    def test_the_form_makes_a_run_from_its_defaults(self):
        run = Form(self.env["perish.run"].with_user(self.planner)).save()
        self.assertRecordValues(
            run, [{"state": "draft", "horizon": 14, "user_id": self.planner.id}]
        )

    def test_a_repeated_result_changes_nothing(self):
        run = self.proposed()
        rows = run.production_ids
        self.assertFalse(self.deliver(run))
        self.assertEqual(run.production_ids, rows)

    def test_a_failed_run_says_why_and_changes_nothing(self):
        self.applied()
        drafts = self.orders()
        for payload, cause in [
            ({"error": "<b>no memory"}, "<b>no memory"),
            ({"status": "no_solution"}, "no plan in 60"),
        ]:
            run = self.sent()
            self.deliver(run, json.dumps(payload))
            self.assertEqual((run.state, run.activity_ids.user_id), ("failed", self.planner))
            self.assertIn(cause, run.note)
            self.assertNotIn("<b>", run.activity_ids.note)
            with self.assertRaisesRegex(UserError, "no proposal"):
                run.action_apply()
        self.assertEqual(self.orders(), drafts)

    def test_a_result_that_cannot_be_read_leaves_no_rows(self):
        run = self.sent()
        result = json.loads(solve(run.request))
        del result["revenue"]
        with self.assertLogs("odoo.addons.perish_atp", "ERROR"):
            self.deliver(run, json.dumps(result))
        self.assertEqual((run.state, len(run.production_ids)), ("failed", 0))

    def test_a_cancelled_run_drops_its_result_also_when_started_again(self):
        run = self.sent()
        old_key = run.sudo().key
        run.action_cancel()
        self.assertFalse(self.deliver(run))
        run.action_start()
        run.sudo()._prepare()
        as_solver = self.env["perish.run"].with_user(self.solver)
        self.assertFalse(as_solver.receive_result(old_key, solve(run.request)))
        self.assertEqual((run.state, self.ordered()), ("solving", 0))

    def test_a_plan_that_was_cut_short_says_so(self):
        run = self.sent()
        self.deliver(run, json.dumps(json.loads(solve(run.request)) | {"stopped": "memory"}))
        self.assertEqual(run.state, "proposed")
        self.assertIn("memory limit", run.note)

    def test_old_payloads_are_cleared_unless_a_proposal_needs_them(self):
        old, unread = self.applied(), self.proposed()
        self.clock.move_to(noon(2))
        recent = self.sent()
        recent.action_cancel()
        self.clock.move_to(noon(31))
        self.env["perish.run"]._gc_payloads()
        self.assertRecordValues(old, [{"request": False, "result": False, "basis": False}])
        self.assertTrue(old.production_ids and unread.result and unread.basis)
        self.assertRaisesRegex(UserError, "kept for 30 days", old.action_download_request)
        self.assertEqual(base64.b64decode(recent.request_file).decode(), recent.request)

    def test_a_neutralised_copy_forgets_the_sidecar(self):
        parameters = self.env["ir.config_parameter"]
        parameters.set_param("perish_atp.sidecar_token", "live")
        parameters.flush_model()
        for query in get_neutralization_queries(["perish_atp"]):
            self.env.cr.execute(query)
        self.assertFalse(parameters.search([("key", "=like", "perish_atp.sidecar%")]))

    def test_a_new_api_key_replaces_the_solvers_last(self):
        settings, keys = self.env["res.config.settings"], self.env["res.users.apikeys"]
        made = [settings.action_perish_new_api_key()["params"]["message"] for _ in range(2)]
        self.env.flush_all()
        owners = [keys._check_credentials(scope="rpc", key=key) for key in made]
        self.assertEqual(owners, [None, self.solver.id])
        self.assertRaises(AccessError, settings.with_user(self.planner).action_perish_new_api_key)

    def test_a_second_run_waits_for_the_first(self):
        first, second = self.sent(), self.draft_run("promise")
        second.action_start()
        second.sudo()._send_in_turn()
        self.assertEqual(
            (second.state, second.note), ("queued", f"Waiting for {first.name} to finish.")
        )

    def test_quality_is_a_share_of_the_best_possible_profit(self):
        for profit, bound, words in [
            (80, 100, "Within 20.0% of the best possible"),
            (99.86, 100, "Within 0.2% of the best possible"),
            (-5, 100, "The best found"),
            (80, None, "The best found"),
        ]:
            run = self.sent()
            outcome = {"status": "feasible", "objective": profit, "bound": bound}
            self.deliver(run, json.dumps(json.loads(solve(run.request)) | outcome))
            self.assertEqual(run.quality, words)

    def test_only_planners_start_apply_and_cancel(self):
        run = self.proposed()
        for number, group in enumerate(["perish_atp.group_salesperson", "mrp.group_mrp_manager"]):
            theirs = run.with_user(self.user(f"other{number}", f"base.group_user,{group}"))
            for action in (theirs.action_start, theirs.action_apply, theirs.action_cancel):
                self.assertRaises(AccessError, action)
            self.assertRaises(AccessError, theirs.create, {"kind": "promise"})
            self.assertRaises(AccessError, theirs.read, ["request"])
            self.assertRaises(AccessError, theirs.read, ["request_file"])
            self.assertRaises(AccessError, theirs.action_download_request)

    def test_only_the_solver_delivers_and_it_can_do_nothing_else(self):
        run = self.sent()
        self.assertRaises(AccessError, run.receive_result, run.sudo().key, "{}")
        self.assertRaises(AccessError, run.read, ["key"])
        as_solver = run.with_user(self.solver).with_context(allowed_company_ids=[])
        self.assertRaises(AccessError, as_solver.read, ["name"])
        self.assertFalse(as_solver.receive_result(False, "{}"))

    def test_a_planner_cannot_write_what_the_run_decides(self):
        run = self.proposed()
        for values in (
            {"state": "applied"},
            {"basis": {"1": {}}},
            {"income": 1},
            {"order_ids": [Command.clear()]},
        ):
            self.assertRaises(AccessError, run.write, values)
            self.assertRaises(AccessError, run.create, values)
        self.assertRaises(AccessError, run.production_ids.write, {"quantity": 1})
        self.assertRaisesRegex(UserError, "cannot change", run.write, {"horizon": 3})
        self.env["ir.default"].set("perish.run", "applying", True)
        new = run.with_context(default_state="proposed").create({})
        self.assertRecordValues(new, [{"state": "draft", "applying": False}])

    def test_companies_plan_apart(self):
        ours = self.applied()
        drafts = self.orders()
        other = self.env["res.company"].create({"name": "Dairy"})
        groups = "base.group_user,perish_atp.group_planner"
        stranger = new_test_user(self.env, "stranger", groups=groups, company_id=other.id)
        env = self.env(user=stranger, context={"allowed_company_ids": other.ids})
        for model in ("run", "run.production", "run.outlook", "forecast"):
            self.assertFalse(env[f"perish.{model}"].search([]))
        self.assertRaises(AccessError, ours.with_env(env).action_cancel)
        theirs = env["perish.run"].create({"kind": "production"})
        theirs.action_start()
        theirs.sudo()._prepare()
        self.assertEqual(json.loads(theirs.request)["products"], [])
        self.deliver(theirs)
        theirs.action_apply()
        self.assertEqual(self.orders(), drafts)


@tagged("post_install", "-at_install")
class TestNightlyRuns(RunCase):
    def nightly(self):
        self.env["perish.run"]._start_nightly()
        queued = [("company_id", "=", self.company.id), ("state", "=", "queued")]
        return self.env["perish.run"].search(queued, order="id")

    def test_the_job_first_fires_the_night_after_installation(self):
        job = self.env.ref("perish_atp.cron_nightly")
        self.assertFalse(job.lastcall)
        self.assertTrue(timedelta(hours=1) < job.nextcall - job.create_date < timedelta(hours=27))

    def test_night_is_two_in_the_warehouses_morning(self):
        self.warehouse.partner_id.tz = "Asia/Tokyo"
        self.clock.move_to(noon(0))
        self.assertEqual(self.env["perish.run"]._next_night(), datetime(2026, 3, 2, 17))

    def test_the_settings_say_what_starts(self):
        self.company.write({"perish_nightly_promise": "off", "perish_nightly_production": "apply"})
        self.assertRecordValues(self.nightly(), [{"kind": "production", "auto_apply": True}])

    def test_unread_nightly_proposals_do_not_pile_up(self):
        self.company.perish_nightly_promise = "off"
        planners, last_nights = self.proposed(), self.nightly()
        last_nights._prepare()
        self.deliver(last_nights)
        self.nightly()
        self.assertEqual((planners.state, last_nights.state), ("proposed", "cancelled"))


@tagged("post_install", "-at_install")
class TestDemoCompany(TransactionCase):
    def test_it_loads_and_can_be_planned_late_on_a_sunday_far_from_greenwich(self):
        self.env.company.partner_id.tz = "America/Los_Angeles"
        with freeze_time(datetime(2026, 3, 9, 6, 30)):  # 23:30, on the day that clocks change.
            self.env["perish.demo"]._load()
            run = self.env["perish.run"].create({"kind": "production"})
            run._prepare()
            run._propose(solve(run.request, gap=1))
            run.action_apply()
        states = set(self.env["sale.order.line"].search([]).mapped("perish_state"))
        self.assertEqual(states, {"quoted", "promised", "at_risk", "unserved"})
        self.assertEqual(run.first_day.weekday(), 6)
        # Every order is met. A Sunday's forecast need not be, since the lines rest.
        self.assertEqual([row for row in run.uncovered or () if not row.get("forecast")], [])
        self.assertTrue(run.order_ids)
        self.assertNotIn(6, [row.date.weekday() for row in run.production_ids])
