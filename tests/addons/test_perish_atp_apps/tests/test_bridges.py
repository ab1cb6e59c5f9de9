"""What holds for the addon holds for each of its bridges."""

from odoo.addons.perish_atp.tests import test_public_methods, test_translations
from odoo.tests import TransactionCase, tagged

# A bridge's own public methods, each of which needs a test of who may call it.
BRIDGE_METHODS = []


@tagged("post_install", "-at_install")
class TestBridges(TransactionCase):
    def setUp(self):
        super().setUp()
        ours = [("name", "=like", r"perish\_atp\_%")]
        self.bridges = self.env["ir.module.module"].search(ours)
        self.installed = self.bridges.filtered(lambda bridge: bridge.state == "installed")
        self.assertTrue(self.installed)

    def test_each_installs_itself_with_its_app(self):
        self.assertEqual(self.bridges.filtered("auto_install"), self.bridges)
        for bridge in self.bridges - self.installed:
            self.assertIn("uninstalled", bridge.dependencies_id.mapped("state"), bridge.name)

    def test_each_template_is_up_to_date(self):
        for name in self.installed.mapped("name"):
            with self.subTest(bridge=name):
                outdated = test_translations.outdated_strings(self.env, name)
                self.assertEqual(outdated, [], "Run ./dev translate")

    def test_every_public_method_has_a_decision(self):
        decided = test_public_methods.WHO_MAY_CALL
        undecided = [
            (name, method)
            for name, model in self.env.items()
            for method in test_public_methods.new_public_methods(model)
            if not (name.endswith(".mixin") or method in decided.get(name, ()))
        ]
        self.assertCountEqual(undecided, BRIDGE_METHODS, "Make a new method private.")
