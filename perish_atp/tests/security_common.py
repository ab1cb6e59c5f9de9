"""One user for each role, and a way to ask which of them can do something."""

from odoo.exceptions import AccessError, UserError
from odoo.tests import new_test_user

from .run_common import RunCase

GROUPS = {
    "portal": "base.group_portal",
    "employee": "base.group_user",
    "seller": "sales_team.group_sale_salesman_all_leads",
    "sales manager": "sales_team.group_sale_manager",
    "clerk": "stock.group_stock_user",
    "stock manager": "stock.group_stock_manager",
    "maker": "mrp.group_mrp_user",
    "buyer": "purchase.group_purchase_user",
    "planner": "perish_atp.group_planner",
    "administrator": "base.group_system",
}
EVERY_RIGHT = (
    "perish_atp.group_planner,sales_team.group_sale_manager,stock.group_stock_manager,"
    "mrp.group_mrp_manager,purchase.group_purchase_manager"
)


class SecurityCase(RunCase):
    """The `stranger` has every right but the administrator's, in another company."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.rival = cls.env["res.company"].create({"name": "Rival"})
        cls.roles = {role: cls.user(f"a {role}", groups) for role, groups in GROUPS.items()}
        cls.roles["solver"] = cls.solver
        cls.roles["stranger"] = new_test_user(
            cls.env, "stranger", groups=EVERY_RIGHT, company_id=cls.rival.id
        )

    def env_of(self, role):
        return self.env(user=self.roles[role], context={}, su=False)

    def who_can(self, act):
        """The roles whose rights let `act(env)` through. Each attempt is undone."""
        allowed = set()
        for role in self.roles:
            with self.env.cr.savepoint() as savepoint:
                self.env.invalidate_all()
                try:
                    act(self.env_of(role))
                except UserError as error:
                    if not isinstance(error, AccessError):  # Refused, but not for lack of rights.
                        allowed.add(role)
                else:
                    allowed.add(role)
                self.env.cr.clear()
                savepoint.rollback()
        return allowed

    def addon_models(self):
        """The models of the addon's own that have records."""
        return [
            model
            for name, model in self.env.items()
            if name.startswith("perish.") and not model._abstract
        ]
