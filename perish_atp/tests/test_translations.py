"""The templates and translations, the bridges' too. `./dev translate` brings them up to date."""

import io
import re
from pathlib import Path

import polib
from odoo.exceptions import UserError
from odoo.tests import BaseCase, TransactionCase, tagged
from odoo.tools.translate import trans_export

from .common import PerishCase

ADDONS = Path(__file__).parents[2]
MODULES = sorted(path.parent.name for path in ADDONS.glob("perish_atp*/__manifest__.py"))
PLACEHOLDER = re.compile(r"%%|%(?:\(\w+\))?[sd]")
TAG = re.compile(r"<[^>]+>")
READABLE_ATTRIBUTE = re.compile(r'\b(title|aria-label|alt|placeholder)="[^"]*"')


def fixed_parts(text):
    """What a translation must keep."""
    tags = [READABLE_ATTRIBUTE.sub(r"\1", tag) for tag in TAG.findall(text)]
    return sorted(PLACEHOLDER.findall(text)), tags


def stored(module, name):
    return polib.pofile((ADDONS / module / "i18n" / name).read_text("utf-8"))


def outdated_strings(env, module):
    """Those that only the module, or only its template, has."""
    export = io.BytesIO()
    trans_export(None, [module], export, "po", env)
    exported = own_strings(env, module, polib.pofile(export.getvalue().decode()))
    return sorted(exported ^ own_strings(env, module, stored(module, f"{module}.pot")))


def own_strings(env, module, template):
    """Each with its kind of place. The words of borrowed fields vary with Odoo's build."""
    own_fields = {
        f"{module}.field_{name.replace('.', '_')}__{field.name}"
        for name, model in env.items()
        for field in model._fields.values()
        if field._module == module and not field.related
    }
    return {
        (entry.msgid, Path(place).suffix if place.startswith("code:") else place)
        for entry in template
        for place, _line in entry.occurrences
        if not place.startswith("model:ir.model.fields,") or place.split(":")[-1] in own_fields
    }


@tagged("post_install", "-at_install")
class TestTranslationFiles(BaseCase):
    def test_spanish_is_complete(self):
        self.assertIn("perish_atp", MODULES)
        for module in MODULES:
            with self.subTest(module=module):
                wanted = {entry.msgid for entry in stored(module, f"{module}.pot")}
                spanish = {entry.msgid for entry in stored(module, "es.po").translated_entries()}
                self.assertEqual(wanted - spanish, set())

    def test_translations_keep_placeholders_and_markup(self):
        for path in ADDONS.glob("perish_atp*/i18n/*.po"):
            for entry in polib.pofile(path).translated_entries():
                with self.subTest(file=str(path.relative_to(ADDONS)), source=entry.msgid):
                    self.assertEqual(fixed_parts(entry.msgstr), fixed_parts(entry.msgid))


@tagged("post_install", "-at_install")
class TestTemplate(TransactionCase):
    def test_the_template_is_up_to_date(self):
        self.assertEqual(outdated_strings(self.env, "perish_atp"), [], "Run ./dev translate")


@tagged("post_install", "-at_install")
class TestSpanish(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.env["res.lang"]._activate_lang("es_ES")
        cls.env["ir.module.module"]._load_module_terms(["perish_atp"], ["es_ES"])
        cls.ana = cls.user("ana", "perish_atp.group_planner")
        cls.ana.lang = "es_ES"

    def as_ana(self, records):
        return records.with_user(self.ana).with_context(lang=self.ana.lang)

    def test_a_salesperson_is_refused_in_spanish(self):
        self.lot("A", harvested=0, quantity=7.5)
        with self.assertRaisesRegex(UserError, "Reducir a 7,50 kg"):
            self.as_ana(self.quote(10).order_id).action_confirm()

    def test_labels_menus_and_shares_are_in_spanish(self):
        fields = self.as_ana(self.large).fields_get(["shelf_life"])
        self.assertEqual(fields["shelf_life"]["string"], "Vida útil (días)")
        self.assertEqual(self.as_ana(self.env.ref("perish_atp.menu_root")).name, "Perecederos")
        band = self.policy.band_ids[1]
        band.price_factor = 0.825
        self.assertEqual(self.as_ana(band).display_name, "82,5% del precio")

    def test_a_customer_reads_the_subtype_in_their_language(self):
        self.as_ana(self.large).name = "Grande"
        self.lot("A", harvested=0, quantity=10)
        line = self.quote(10)
        self.assertEqual(line._perish_printed_terms()[0], "Large")
        self.assertEqual(
            self.as_ana(line)._perish_printed_terms(10),
            ["Grande", "10 días de vida garantizados a la llegada"],
        )

    def test_the_nightly_revalidation_speaks_the_companys_language(self):
        self.company.partner_id.lang = "es_ES"
        self.customer.perish_min_days = 9
        self.lot("A", harvested=0, quantity=10)
        line = self.sell(10)
        self.go_to(3)
        line.with_context(lang=None)._perish_review_late()
        self.assertIn("La entrega va con retraso.", line.order_id.activity_ids.note)
