from unittest.mock import patch

from odoo.exceptions import AccessDenied, UserError
from odoo.modules.neutralize import get_neutralization_queries
from odoo.tests import tagged

from ..planning.sidecar import Sidecar, SidecarRefused
from .run_common import RunCase


@tagged("post_install", "-at_install")
class TestConnection(RunCase):
    def check(self):
        return self.env["res.config.settings"].action_perish_test_connection()

    def log_in(self, secret):
        self.env.flush_all()
        credential = {"type": "password", "login": self.solver.login, "password": secret}
        solver = self.solver.with_env(self.env(user=self.solver, context={})).sudo()
        return solver._check_credentials(credential, {"interactive": False})["auth_method"]

    def test_a_neutralised_copy_is_named_by_the_test_and_by_a_run(self):
        under_way = self.sent()
        self.env.flush_all()
        for query in get_neutralization_queries(["base", "perish_atp"]):
            self.env.cr.execute(query)
        self.env.invalidate_all()
        self.env.registry.clear_cache("stable")
        self.addCleanup(self.env.registry.clear_cache, "stable")
        self.assertEqual(under_way.state, "cancelled")
        self.assertRaisesRegex(UserError, "neutralised copy", self.check)
        run = self.draft_run()
        run.action_start()
        self.assertRegex(run.note, "neutralised copy.*Send and Watch Runs")

    def test_a_job_that_is_switched_off_is_named_until_the_run_is_sent(self):
        self.env.ref("perish_atp.cron_dispatch").active = False
        self.assertRaisesRegex(UserError, "Send and Watch Runs. is switched off", self.check)
        run = self.draft_run()
        run.action_start()
        self.assertIn("switched off", run.note)
        run.sudo()._prepare()
        self.assertFalse(run.note)

    def test_a_run_whose_results_never_arrive_gets_the_sidecars_reason(self):
        run = self.sent().sudo()
        run.sends = 3
        with (
            patch.object(type(run), "_commit"),
            patch.object(Sidecar, "state", return_value=None),
            patch.object(Sidecar, "check", side_effect=SidecarRefused("Its dbfilter hides it.")),
        ):
            run._fail_on_error(run._watch)
        self.assertEqual((run.state, run.note), ("failed", "Its dbfilter hides it."))

    def test_the_secret_of_compose_is_a_key_when_two_factor_login_is_enforced(self):
        self.solver._perish_set_secret("the first secret")
        self.solver._perish_set_secret("the second secret")
        self.assertEqual(self.log_in("the second secret"), "password")
        self.env["ir.config_parameter"].set_param("auth_totp.policy", "all_required")
        self.env["res.config.settings"].action_perish_new_api_key()
        self.assertEqual(self.log_in("the second secret"), "apikey")
        self.assertRaises(AccessDenied, self.log_in, "the first secret")

    def test_a_secret_that_is_too_short_for_a_key_is_still_a_password(self):
        self.solver._perish_set_secret("short")
        self.assertEqual(self.log_in("short"), "password")
