from odoo.tests import tagged

from .run_common import RunCase, solve


@tagged("post_install", "-at_install")
class TestDeliveredResult(RunCase):
    def test_a_quiet_night_needs_no_rights_of_the_solvers_user(self):
        for kind in ("promise", "production", "procurement"):
            with self.subTest(kind):
                run = self.sent(kind)
                key, payload = run.sudo().key, solve(run.request)
                self.env.invalidate_all()
                solver = self.env(user=self.solver, context={})
                self.patch(self.env.transaction, "default_env", solver)  # As in its own call.
                solver["perish.run"].receive_result(key, payload)
                self.env.transaction.flush()
                self.patch(self.env.transaction, "default_env", self.env)
                self.assertEqual(run.state, "proposed", run.note)
