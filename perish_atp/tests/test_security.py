from base64 import b64encode

from odoo import Command
from odoo.exceptions import AccessDenied, AccessError
from odoo.tests import tagged

from ..planning.sidecar import TOKEN_PARAMETER
from .common import day
from .security_common import SecurityCase

OPERATIONS = ("read", "write", "create", "unlink")


@tagged("post_install", "-at_install")
class TestSecurity(SecurityCase):
    def test_the_solver_has_no_right_that_a_visitor_lacks(self):
        solver, visitor = self.env_of("solver"), self.env(user=self.env.ref("base.public_user"))
        rights = [
            (name, operation)
            for name, model in solver.items()
            for operation in OPERATIONS
            if not model._abstract and model.has_access(operation)
            if operation != "read" or not visitor[name].has_access(operation)
        ]
        self.assertEqual(rights, [])

    def test_the_solver_logs_in_over_rpc_only_and_cannot_change_its_user(self):
        self.solver.password = "a long enough password"
        credential = {"type": "password", "login": "", "password": "a long enough password"}
        itself = self.solver.with_env(self.env_of("solver"))
        answer = itself._check_credentials(credential, {"interactive": False})
        self.assertEqual(answer["uid"], self.solver.id)
        with self.assertRaises(AccessDenied):
            itself._check_credentials(credential, {"interactive": True})
        self.assertRaises(AccessDenied, itself.change_password, credential["password"], "another")
        self.assertRaises(AccessError, itself.write, {"email": "solver@example.com"})

    def test_other_users_keep_their_preferences(self):
        itself = self.env_of("employee").user.sudo(False)
        itself.tz = "Asia/Tokyo"
        self.assertEqual(itself.tz, "Asia/Tokyo")

    def test_only_administrators_read_the_token(self):
        self.env["ir.config_parameter"].set_param(TOKEN_PARAMETER, "secret")
        field, settings = "perish_sidecar_token", "res.config.settings"
        saved = self.env[settings].create({})
        for name, read in {
            "parameter": lambda env: env["ir.config_parameter"].get_param(TOKEN_PARAMETER),
            "defaults": lambda env: env[settings].default_get([field]),
            "new form": lambda env: env[settings].onchange({}, [], {field: {}}),
            "saved form": lambda env: saved.with_env(env).read([field]),
        }.items():
            with self.subTest(name):
                self.assertIn("secret", str(read(self.env_of("administrator"))))
                self.assertEqual(self.who_can(read), {"administrator"})

    def test_nobody_reads_or_guesses_a_runs_key(self):
        run = self.sent()
        for name, ask in {
            "read": lambda env: run.with_env(env).read(["key"]),
            "search": lambda env: env["perish.run"].search([("key", "like", "a")]),
            "group": lambda env: env["perish.run"].formatted_read_group([], ["key"]),
        }.items():
            with self.subTest(name):
                self.assertEqual(self.who_can(ask), set())
        self.planner.group_ids += self.env.ref("base.group_allow_export")
        self.assertRaises(AccessError, run.export_data, ["key"])

    def test_nobody_writes_a_result_or_a_proposal(self):
        self.forecast(100, 3)
        run = self.proposed()
        row = run.production_ids[0]
        for name, act in {
            "result": lambda env: run.with_env(env).write({"result": "{}"}),
            "key": lambda env: run.with_env(env).write({"key": "known"}),
            "row": lambda env: row.with_env(env).write({"quantity": 1}),
            "new row": lambda env: row.with_env(env).copy(),
            "through the run": lambda env: run.with_env(env).write(
                {"production_ids": [Command.update(row.id, {"quantity": 1})]}
            ),
        }.items():
            with self.subTest(name):
                self.assertEqual(self.who_can(act), set())

    def test_only_planners_read_a_request_or_have_a_run_apply_itself(self):
        run = self.sent()
        for act in (
            lambda env: run.with_env(env).read(["request"]),
            lambda env: run.with_env(env).write({"auto_apply": True}),
        ):
            self.assertEqual(self.who_can(act), {"planner"})

    def test_a_late_delivery_is_not_allowed_by_a_value_or_a_default(self):
        pickings = self.env_of("stock manager")["stock.picking"]
        usual = {"picking_type_id": self.warehouse.out_type_id.id}
        approved = {"perish_late_approved": True}
        self.assertRaises(AccessError, pickings.create, usual | approved)
        self.assertRaises(AccessError, pickings.create({**usual}).write, approved)
        by_context = pickings.with_context(default_perish_late_approved=True).create({**usual})
        pickings.env["ir.default"].set("stock.picking", "perish_late_approved", True, user_id=True)
        by_default = pickings.create({**usual})
        self.assertEqual((by_context | by_default).mapped("perish_late_approved"), [False, False])

    def test_a_promise_is_not_made_by_a_default_or_a_flag(self):
        orders = self.env_of("seller")["sale.order"].with_context(
            default_perish_state="promised",
            default_perish_claimed_qty=5,
            perish_storing=True,
            perish_skip_allocation=["internal", True],
            perish_unserved=True,
        )
        goods = Command.create({"product_id": self.berries.id})
        line = orders.create({"partner_id": self.customer.id, "order_line": [goods]}).order_line
        self.assertRecordValues(line, [{"perish_state": "unserved", "perish_claimed_qty": 0}])
        self.assertRaises(AccessError, line.write, {"perish_state": "promised"})
        self.assertRaises(AccessError, line.write, {"perish_band_factor": 0.1})

    def test_an_order_cannot_be_passed_off_as_a_runs(self):
        order, run = self.manufacture(10, 1, confirm=False), self.draft_run()
        for values in ({"perish_run_id": run.id}, {"perish_fingerprint": "0"}):
            self.assertRaises(AccessError, order.with_env(self.env_of("planner")).write, values)

    def test_the_parts_of_a_runs_order_stay_its_own(self):
        self.forecast(100, 3)
        run = self.applied()
        self.planner.group_ids += self.env.ref("analytic.group_analytic_accounting")  # For Odoo.
        order = run.order_ids[0]
        parts = order._split_productions({order: [1, order.product_qty - 1]})
        self.assertEqual([part.perish_run_id for part in parts], [run, run])

    def test_every_model_is_kept_to_its_company_or_its_user(self):
        rules = self.env["ir.rule"].search([("global", "=", True)])
        for model in self.addon_models():
            if model._name not in ("perish.lock", "perish.checklist.step"):  # No company's data.
                own = rules.filtered_domain([("model_id.model", "=", model._name)])
                with self.subTest(model._name):
                    word = "create_uid" if model._transient else "company_ids"
                    self.assertIn(word, " ".join(own.mapped("domain_force")))

    def test_outsiders_have_no_right_to_any_model(self):
        for role in ("solver", "portal"):
            env = self.env_of(role)
            for model in self.addon_models():
                rights = [each for each in OPERATIONS if env[model._name].has_access(each)]
                self.assertEqual(rights, [], f"{role} on {model._name}")

    def test_records_cannot_be_moved_into_another_company(self):
        theirs = self.env_of("stranger")["stock.warehouse"].search([])
        policy = self.env["perish.replenishment"].create({"product_id": self.berries.id})
        for record, values in [
            (self.draft_run(), {"company_id": self.rival.id}),
            (self.policy, {"company_id": self.rival.id}),
            (self.forecast(1, 1), {"warehouse_id": theirs.id}),
            (policy, {"warehouse_id": theirs.id}),
        ]:
            with self.subTest(record._name), self.assertRaises(AccessError):
                record.with_env(self.env_of("planner")).write(values)

    def test_an_unsaved_order_cannot_look_into_another_companys_warehouse(self):
        self.lot("A", -1, 10)
        goods = {"product_id": self.berries.id, "product_uom_id": self.kg.id, "product_uom_qty": 1}
        goods["perish_subtype_id"] = self.large.id
        order = {"partner_id": self.customer.id, "warehouse_id": self.warehouse.id}
        shown = {name: {} for name in (*order, "state", "company_id")}
        shown["order_line"] = {"fields": {name: {} for name in (*goods, "perish_harvest_date")}}

        def preview(role):
            env = self.env_of(role)
            values = {**order, "state": "draft", "company_id": env.company.id}
            values["order_line"] = [[Command.CREATE, "new", goods]]
            return env["sale.order"].onchange(values, ["warehouse_id"], shown)

        self.assertIn(repr(day(-1)), str(preview("seller")))
        self.assertRaisesRegex(AccessError, "Warehouse", preview, "stranger")

    def test_an_unsaved_import_cannot_name_another_companys_warehouse(self):
        values = {"warehouse_id": self.warehouse.id, "file": b64encode(b"Product,Day,Quantity")}
        shown = {name: {} for name in (*values, "preview")}
        allowed = self.who_can(
            lambda env: env["perish.forecast.import"].onchange(dict(values), ["file"], shown)
        )
        self.assertEqual(allowed & {"planner", "stranger", "solver", "portal"}, {"planner"})

    def test_a_dialog_is_its_users_own(self):
        self.lot("A", -1, 10)
        action = self.quote(5).with_env(self.env_of("seller")).action_perish_open_panel()
        rows = self.env["perish.panel"].browse(action["res_id"]).sublot_ids
        self.assertEqual(self.who_can(lambda env: rows.with_env(env).read(["price"])), {"seller"})

    def test_shares_are_changed_by_those_who_own_the_order(self):
        for shares, roles in [
            (self.purchase(10, 1).perish_share_ids, {"buyer"}),
            (self.manufacture(10, 1).perish_share_ids, {"maker", "planner"}),
        ]:
            allowed = self.who_can(lambda env, own=shares: own.with_env(env).write({"share": 0.5}))
            self.assertEqual(allowed, roles)
