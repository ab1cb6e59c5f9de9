"""A new subtype or price band changes a line's two factors, and nothing else of its price."""

from lxml import html
from odoo import Command
from odoo.tests import Form, tagged
from odoo.tools import is_html_empty

from .common import noon
from .price_common import PriceCase


@tagged("post_install", "-at_install")
class TestRepricing(PriceCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.old = cls.lot("Old", -5, 100)
        cls.lot("Best", 0, 100, cls.premium)

    def test_a_combo_keeps_its_price_and_is_promised(self):
        basket = self.combo_order(1)
        order, berries = basket.order_id, basket.linked_line_ids[0]
        order.commitment_date = noon(3)
        order.action_update_prices()
        self.assertEqual((order.amount_total, self.panel(berries).sublot_ids.price), (30, 15))
        order.action_confirm()
        self.assertEqual((order.amount_total, self.reserved(berries)), (30, {self.old: 1}))

    def test_an_empty_line_has_its_subtypes_price(self):
        line = self.sell(0, line={"perish_subtype_id": self.premium.id})
        self.assertEqual(line.price_unit, 15)
        line.product_uom_qty = 5
        self.assertRecordValues(line, [{"price_unit": 15, "perish_state": "promised"}])

    def test_an_empty_line_follows_its_subtype_and_product(self):
        line = self.quote(0)
        line.perish_subtype_id = self.premium
        self.assertEqual(line.price_unit, 15)
        line.product_id = self.goods("Jar", list_price=3)
        self.assertEqual(line.price_unit, 3)

    def test_another_band_keeps_the_quoted_list_price(self):
        line = self.quote(5)
        self.berries.list_price = 20
        self.count(self.old, 0)
        self.lot("Fresh", 0, 5)
        line.order_id.action_confirm()
        self.assertEqual(line.price_unit, 10)

    def test_update_prices_takes_up_new_shares(self):
        line = self.quote(5)
        self.berries.list_price, self.large.price_factor = 9.5, 2
        line.order_id.action_update_prices()
        self.assertEqual(line.price_unit, 15.2)

    def test_a_line_leaves_a_band_that_was_free(self):
        self.policy.band_ids[2].price_factor = 0
        line = self.quote(5, due=3)
        self.assertEqual(line.price_unit, 0)
        line.order_id.commitment_date = noon(0)
        self.assertEqual(line.price_unit, 8)

    def test_the_form_applies_each_factor_once(self):
        line = self.quote(5)
        with Form(line.order_id) as form:
            form.commitment_date = noon(3)
        self.assertEqual(line.price_unit, 5)
        with Form(line.order_id) as form, form.order_line.edit(0) as row:
            for subtype, price in [(self.premium, 15), (self.large, 5), (self.premium, 15)]:
                row.perish_subtype_id = subtype
                self.assertEqual(row.price_unit, price)
        self.assertEqual(line.price_unit, 15)
        with Form(line.order_id) as form, form.order_line.edit(0) as row:
            row.product_id = self.goods("Jar", list_price=3)
        self.assertEqual(line.price_unit, 3)

    def test_a_line_added_to_a_confirmed_order_in_the_form(self):
        order = self.sell(1).order_id
        with Form(order) as form, form.order_line.new() as row:
            row.product_id = self.berries
        self.assertEqual(order.order_line.mapped("price_unit"), [8, 8])

    def test_a_fiscal_position_still_takes_the_tax_out(self):
        position = self.env["account.fiscal.position"].create({"name": "Export"})
        included = self.tax(25, price_include_override="tax_included")
        link = {"fiscal_position_ids": position.ids, "original_tax_ids": included.ids}
        exempt = self.tax(0, **link)
        self.berries.taxes_id = [Command.set(included.ids)]
        line = self.quote(5, fiscal_position_id=position.id)
        line.order_id.commitment_date = noon(3)
        self.assertRecordValues(line, [{"price_unit": 4, "tax_ids": exempt.ids}])

    def test_reducing_in_the_panel_keeps_a_typed_discount(self):
        pricelist = self.pricelist(compute_price="fixed", fixed_price=6)
        line = self.quote(150, line={"discount": 5}, pricelist_id=pricelist)
        self.take(line, "quantity")
        self.assertRecordValues(line, [{"product_uom_qty": 100, "price_unit": 4.8, "discount": 5}])

    def test_every_page_shows_the_digits_that_are_charged(self):
        self.berries.list_price, self.policy.band_ids[1].price_factor = 1.9, 0.85
        line = self.sell(100)
        order = line.order_id
        self.assertEqual((line.price_unit, order.amount_total), (1.615, 161.5))
        self.assertEqual(line._prepare_invoice_line()["price_unit"], 1.615)
        printed = self.env["ir.actions.report"]._render_qweb_html(
            "sale.report_saleorder", order.ids
        )
        self.assertIn(b">1.615<", printed[0])
        self.assertEqual(self.portal_prices(order), ["$", "1.615"])
        line.discount = 10
        self.assertEqual(self.portal_prices(order), ["$", "1.615", "1.4535"])
        plain = self.quote(1, line={"product_id": self.goods("Jar", list_price=1.615).id})
        self.assertEqual(self.portal_prices(plain.order_id), ["$", "1.62"])

    def portal_prices(self, order):
        values = {"sale_order": order, "report_type": "html", "is_html_empty": is_html_empty}
        page = html.fromstring(
            self.env["ir.qweb"]._render("sale.sale_order_portal_content", values)
        )
        return page.xpath("//td[@name='td_product_priceunit']")[0].text_content().split()
