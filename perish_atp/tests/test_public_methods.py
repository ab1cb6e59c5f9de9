"""RPC can call any public method, so each needs a decision on who may. They are listed here."""

import inspect

from odoo import Command
from odoo.tests import tagged

from .common import day
from .security_common import SecurityCase

SOLVER = {"solver"}
ADMINISTRATORS = {"administrator"}
PLANNERS = {"planner"}
MAKERS = {"maker"} | PLANNERS
SELLERS = {"seller", "sales manager"} | PLANNERS
CLERKS = {"clerk", "stock manager"} | MAKERS
ANY_COMPANY = {"stranger"}  # The method then works on the caller's own company.
SUBTYPE_KEEPERS = PLANNERS | {"stock manager"} | ANY_COMPANY

WHO_MAY_CALL = {
    "mrp.production": {"action_perish_grade": MAKERS},
    "perish.adoption": {
        "action_confirm": PLANNERS | {"stock manager"},
        "action_include_empty_lots": PLANNERS | {"stock manager"} | ANY_COMPANY,
    },
    "perish.availability": {
        "action_create_quotation": SELLERS,
        "action_download": SELLERS,
        "action_print": SELLERS,
    },
    "perish.board": {"get_board": SELLERS | CLERKS, "get_cell": SELLERS | CLERKS},
    "perish.checklist.product": {"action_confirm": set()},  # No role here creates products.
    "perish.checklist.step": {"action_do": PLANNERS | {"sales manager"} | ANY_COMPANY},
    "perish.checklist.stock": {"action_confirm": CLERKS | ANY_COMPANY},
    "perish.forecast": {"action_estimate": PLANNERS},
    "perish.forecast.import": {
        "action_download_template": PLANNERS,
        "action_import": PLANNERS,
        "action_import_good_rows": PLANNERS,
    },
    "perish.grading": {"action_confirm": CLERKS},
    "perish.lot.import": {"action_download_template": CLERKS, "action_import": CLERKS},
    "perish.panel": {"action_unpin": SELLERS},
    "perish.panel.alternative": {"action_take": SELLERS},
    "perish.panel.sublot": {"action_pin": SELLERS},
    "perish.plan.result": {"action_open": PLANNERS},
    "perish.prospect": {"action_create_quotation": SELLERS, "action_open_list": SELLERS},
    "perish.regrading": {"action_confirm": CLERKS},
    "perish.replenishment": {"action_plan": PLANNERS, "action_view_rules": PLANNERS},
    "perish.result": {"action_open": SELLERS | {"stock manager"}},
    "perish.run": {
        "action_apply": PLANNERS,
        "action_cancel": PLANNERS,
        "action_compare": PLANNERS,
        "action_download_request": PLANNERS,
        "action_plan_again": PLANNERS,
        "action_start": PLANNERS,
        "action_view_orders": MAKERS,
        "action_view_requests": MAKERS,
        "action_view_rows": PLANNERS,
        "action_view_transfers": MAKERS,
        "action_what_if": PLANNERS,
        "pin_cell": PLANNERS,
        "read_cell": MAKERS,
        "read_grid": MAKERS,
        "read_progress": MAKERS,
        "receive_result": SOLVER,
    },
    "perish.shortage.sharing": {"action_confirm": {"sales manager"}},
    "perish.sublot": {
        "action_find_customers": SELLERS | ANY_COMPANY,
        "action_open_availability": SELLERS | ANY_COMPANY,
    },
    "perish.subtype": {"action_use_learnt_shares": SUBTYPE_KEEPERS},
    "perish.today": {"action_open": SELLERS | CLERKS},
    "product.template": {"action_perish_use_learnt_shares": SUBTYPE_KEEPERS},
    "purchase.order.line": {"action_perish_shares": CLERKS | {"buyer"}},
    "res.config.settings": {
        "action_perish_new_api_key": ADMINISTRATORS,
        "action_perish_test_connection": ADMINISTRATORS,
    },
    "sale.order": {"action_perish_confirm_unserved": {"sales manager"}},
    "sale.order.line": {
        "action_perish_open_order": SELLERS | CLERKS,
        "action_perish_open_panel": SELLERS,
        "action_perish_share_shortage": {"sales manager"},
    },
    "stock.move": {"action_perish_grade": CLERKS},
    "stock.picking": {"action_perish_allow_late": {"sales manager", "stock manager"}},
    "stock.warehouse": {"action_perish_confirm_zone": {"stock manager"}},
}


def new_public_methods(model):
    """Those that the addon adds. An override keeps the rights of the method that it extends."""
    ours, others = set(), set()
    for part in type(model).mro():
        names = ours if part.__module__.startswith("odoo.addons.perish_atp") else others
        names.update(name for name, value in vars(part).items() if inspect.isroutine(value))
    return {
        name
        for name in ours - others
        if not (name.startswith("_") or hasattr(getattr(model, name), "_api_private"))
    }


@tagged("post_install", "-at_install")
class TestPublicMethods(SecurityCase):
    def public_methods(self):
        """A mixin's are tried on the models that have it."""
        models = [model for name, model in self.env.items() if not name.endswith(".mixin")]
        return [(model._name, method) for model in models for method in new_public_methods(model)]

    def test_every_public_method_has_a_decision(self):
        decided = [(model, method) for model in WHO_MAY_CALL for method in WHO_MAY_CALL[model]]
        self.assertCountEqual(
            self.public_methods(), decided, "Make a new method private, or add it to WHO_MAY_CALL."
        )

    def test_every_decision_is_enforced(self):
        self.make_records()
        arguments = {
            "get_board": [self.warehouse.id],
            "get_cell": [self.warehouse.id, self.large.id, str(day(0))],
            "pin_cell": [f"{self.warehouse.id}/{self.berries.id}", str(day(3)), 50],
            "read_cell": [f"{self.warehouse.id}/{self.berries.id}", str(day(3))],
            "receive_result": ["no such key", "{}"],
        }
        for model, method in self.public_methods():

            def call(env, model=model, method=method):
                records = self.runs if method == "action_compare" else self.record(model, env)
                self.env.invalidate_all()
                getattr(records.with_env(env), method)(*arguments.get(method, ()))

            with self.subTest(model=model, method=method):
                self.assertEqual(self.who_can(call), WHO_MAY_CALL[model][method])

    def make_records(self):
        lot = self.lot("A", -1, 10)
        line, purchase = self.quote(2), self.purchase(10, 0)
        self.vendor_price(self.berries, 3)
        forecast = self.forecast(100, 3)
        self.runs = self.proposed() | self.proposed()
        here = {"warehouse_id": self.warehouse.id}
        policy = self.env["perish.replenishment"].create({"product_id": self.berries.id, **here})
        records = [line, line.order_id, purchase, purchase.move_ids, forecast, policy]
        records += [self.open_picking(self.sell(1)), self.manufacture(10, 1), self.runs[0]]
        records += [self.large, self.berries.product_tmpl_id]
        records += [self.warehouse, self.env.ref("perish_atp.step_policies")]
        records += self.env["perish.today"].search([], limit=1)
        self.scrap(lot, 1)
        self.forecast(0, -1)
        ours = [("company_id", "=", self.company.id)]
        records += [
            self.env[f"perish.{name}"].search(ours)[0] for name in ("result", "plan.result")
        ]
        self.records = {record._name: record for record in records}
        blank = self.env["stock.lot"].create(
            {"name": "B", "product_id": self.berries.id, "company_id": self.company.id}
        )
        large = {"subtype_id": self.large.id, "quantity": 1}
        adopted = {"product_id": self.berries.id, "lot_id": blank.id, "harvest_date": day(-1)}
        self.dialogs = {
            "perish.adoption": {"ready_ids": [Command.create({**large, **adopted, **here})]},
            "perish.checklist.product": {"name": "Figs"},
            "perish.checklist.stock": {"product_id": self.berries.id, "quantity": 1},
            "perish.availability": {"partner_id": self.customer.id, **here},
            "perish.forecast.import": here,
            "perish.grading": {
                "move_id": purchase.move_ids.id,
                "harvest_date": day(0),
                "grade_ids": [Command.create(large)],
            },
            "perish.lot.import": here,
            "perish.panel": {
                "line_id": line.id,
                "sublot_ids": [Command.create({"harvest_date": day(-1)})],
                "alternative_ids": [Command.create({"kind": "split"})],
            },
            "perish.prospect": {
                **dict.fromkeys(["partner_id", "address_id"], self.customer.id),
                **{"product_id": self.berries.id, "day": day(0), **large, **here},
            },
            "perish.regrading": {
                "lot_id": lot.id,
                "quant_id": lot.quant_ids.filtered(lambda quant: quant.quantity > 0).id,
                "quantity": 1,
                "subtype_id": self.subtype("Small").id,
            },
            "perish.shortage.sharing": {"row_ids": [Command.create({"line_id": line.id})]},
            "res.config.settings": {"perish_sidecar_url": False, "perish_sidecar_token": False},
        }

    def record(self, model, env):
        """One of our company's. A dialog is made in the caller's name, whatever its rights."""
        rows = {"perish.panel.sublot": "sublot_ids", "perish.panel.alternative": "alternative_ids"}
        if model in rows:
            return self.record("perish.panel", env)[rows[model]]
        if model in self.dialogs:
            return env[model].sudo().create(self.dialogs[model])
        return self.records.get(model, self.env[model])
