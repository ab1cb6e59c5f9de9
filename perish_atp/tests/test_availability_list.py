import base64
import io
from datetime import datetime, time

import openpyxl
from lxml import html
from odoo import Command
from odoo.exceptions import AccessError, UserError
from odoo.tests import Form, tagged

from .common import day, noon
from .price_common import PriceCase


@tagged("post_install", "-at_install")
class TestAvailabilityList(PriceCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.ann = cls.user("ann", "sales_team.group_sale_salesman_all_leads")
        cls.old, cls.fresh = cls.lot("Old", -5, 20), cls.lot("Fresh", -1, 30)

    def listed(self, due=0, **values):
        usual = {"partner_id": self.customer.id, "warehouse_id": self.warehouse.id, "day": day(due)}
        return self.env["perish.availability"].with_user(self.ann).create(usual | values)

    def shown(self, rows):
        return [(row.quantity, row.days_left, row.price) for row in rows]

    def assert_orders_get_the_rows(self, wizard):
        """A unit and then a whole row, each in an order of its own. A little more is refused."""
        for row in wizard.row_ids:
            for quantity, price in [(1, row.price), (row.quantity, row.whole_price)]:
                with self.env.cr.savepoint() as savepoint:
                    row.ordered = quantity
                    order = self.env["sale.order"].browse(
                        wizard.action_create_quotation()["res_id"]
                    )
                    order.action_confirm()
                    line = order.order_line
                    self.assertEqual(
                        (line.perish_harvest_date, line.perish_days_left, line.warehouse_id),
                        (row.harvest_date, row.days_left, row.warehouse_id),
                    )
                    self.assertEqual(line.currency_id, row.currency_id)
                    self.assertAlmostEqual(line._get_discounted_price(), price, places=5)
                    savepoint.rollback()
            with self.assertRaises(UserError):
                row.ordered = row.quantity + 0.01
                wizard.action_create_quotation()

    def sell_first(self, *harvests):
        sublots = self.env["perish.sublot"].with_user(self.ann)
        return sublots.search([("harvest_date", "in", [day(number) for number in harvests])])

    def prospects(self, *harvests):
        action = self.sell_first(*harvests).action_find_customers()
        return self.env[action["res_model"]].with_user(self.ann).search(action["domain"])

    def test_rows_follow_the_terms_the_holds_and_the_lanes(self):
        depot = self.second_warehouse()
        self.lot("There", 0, 7, location=depot.lot_stock_id)
        self.customer.write({"perish_min_days": 4, "perish_transport_days": 1})
        self.customer.perish_lane_ids = [Command.create({"warehouse_id": depot.id, "days": 2})]
        self.quote(25, partner_id=self.vendor.id, perish_hold_until=noon(5))
        self.assertEqual(self.shown(self.listed(0).row_ids), [])
        self.assertEqual(self.shown(self.listed(1).row_ids), [(20, 4, 8), (5, 8, 10)])
        wizard = self.listed(2)
        self.assertEqual(self.shown(wizard.row_ids), [(5, 7, 10), (7, 8, 10)])
        self.assert_orders_get_the_rows(wizard)

    def test_a_price_below_cost_is_marked_on_the_screen_only(self):
        self.berries.standard_price = 9
        self.customer.customer_rank = 1
        wizard = self.listed()
        self.assertEqual([bool(row.cost_warning) for row in wizard.row_ids], [True, False])
        self.assertIn("Below cost", self.prospects(-5)[0].cost_warning)
        page, _kind = self.env["ir.actions.report"]._render_qweb_html(
            "perish_atp.report_availability", wizard.ids
        )
        self.assertNotIn(b"Below cost", page)

    def test_prices_follow_the_pricelist_its_currency_and_the_subtype(self):
        self.large.price_factor = 0.9
        rate = Command.create({"name": day(-9), "rate": 2, "company_id": self.company.id})
        crowns = self.env["res.currency"].create({"name": "XCR", "symbol": "c", "rate_ids": [rate]})
        volume = {"compute_price": "percentage", "percent_price": 10, "min_quantity": 25}
        self.customer.property_product_pricelist = self.env["product.pricelist"].create(
            {"name": "Crowns", "currency_id": crowns.id, "item_ids": [Command.create(volume)]}
        )
        wizard = self.listed()
        prices = [(row.price, row.whole_price) for row in wizard.row_ids]
        self.assertEqual(prices, [(14.4, 14.4), (18, 16.2)])
        self.assert_orders_get_the_rows(wizard)
        self.customer.perish_fixed_price = True
        self.assertEqual(self.listed().row_ids.mapped("price"), [18, 18])

    def test_a_customer_who_refuses_older_goods_is_offered_what_keeps_the_order(self):
        self.lot("Freshest", 0, 5)
        self.customer.perish_refuses_older = True
        self.sell(25, due=1)
        self.assertEqual(self.listed(0).row_ids.mapped("harvest_date"), [day(-5), day(-1)])
        self.assertEqual(self.listed(2).row_ids.mapped("harvest_date"), [day(-1), day(0)])

    def test_goods_on_order_count_from_their_day_and_drafts_as_promise_from_says(self):
        self.purchase(40, 2)
        draft = self.manufacture(15, 3, confirm=False)
        draft.perish_run_id = self.env["perish.run"].create({"kind": "production"})
        draft._perish_store_fingerprint()
        self.assertEqual(self.listed(1).row_ids.mapped("quantity"), [20, 30])
        self.assertEqual(self.listed(4).row_ids.mapped("quantity"), [30, 40])
        self.company.perish_promise_from = "plan"
        wizard = self.listed(4)
        self.assertEqual(wizard.row_ids.mapped("quantity"), [30, 40, 15])
        self.assert_orders_get_the_rows(wizard)

    def test_the_form_suggests_the_first_day_and_saves_its_rows(self):
        self.customer.perish_transport_days = 2
        with Form(self.env["perish.availability"].with_user(self.ann)) as form:
            form.partner_id = self.customer
            self.assertEqual(form.day, day(2))
        self.assertEqual(self.shown(form.record.row_ids), [(20, 3, 5), (30, 7, 10)])
        self.assertRaisesRegex(UserError, "Order column", form.record.action_create_quotation)

    def test_another_companys_goods_are_not_shown(self):
        rival = self.company.create({"name": "Rival"})
        there = self.env["stock.warehouse"].search([("company_id", "=", rival.id)])
        values = {"partner_id": self.customer.id, "warehouse_id": there.id, "day": day(0)}
        self.env.invalidate_all()
        with self.assertRaises(AccessError):
            self.env["perish.availability"].with_user(self.ann).new(values).row_ids.mapped("price")

    def test_the_documents_keep_text_as_text_and_are_in_the_customers_language(self):
        self.env["res.lang"]._activate_lang("es_ES")
        self.customer.lang = "es_ES"
        self.berries.write({"name": "=1+1", "taxes_id": self.tax(10).ids})
        self.berries.taxes_id.price_include_override = "tax_included"
        self.large.write({"origin": "<r>A & B</r>", "certification": "+1", "price_factor": 0.1615})
        self.large.with_context(lang="es_ES").name = "<b>Grande</b>"
        wizard = self.listed()
        self.assertEqual(wizard.row_ids.mapped("tax"), ["included"] * 2)
        self.sell(20, partner_id=self.vendor.id)  # After the screen showed the old harvest.

        wizard.action_download()
        sheet = openpyxl.load_workbook(io.BytesIO(base64.b64decode(wizard.workbook))).active
        _headings, row = list(sheet)[-2:]
        texts = [None, "=1+1", "<b>Grande</b>", "<r>A & B</r>", "+1"]
        figures = [datetime.combine(day(9), time()), 9, 30, "kg", 1.615]
        self.assertEqual([cell.value for cell in row[:10]], texts + figures)
        self.assertEqual("".join(cell.data_type for cell in row[1:10]), "ssssdnnsn")

        reports = self.env["ir.actions.report"].with_user(self.ann)
        page = html.fromstring(reports._render_qweb_html("perish_atp.availability", wizard.ids)[0])
        [printed] = page.xpath("//div[@name='subtype']")
        self.assertEqual(len(printed), 2)  # The subtype and its one harvest.
        for text in (*texts[1:], "11/03/2026", "30 kg", "1,615"):
            self.assertIn(text, printed.text_content())
        self.assertNotIn(self.vendor.name, page.text_content())

    def test_more_products_take_no_more_queries(self):
        self.customer.perish_refuses_older = True
        base = self.pricelist(compute_price="fixed", fixed_price=7, min_quantity=2)
        self.customer.property_product_pricelist = self.pricelist(
            compute_price="formula", base="pricelist", base_pricelist_id=int(base)
        )
        wizard = self.listed()

        def queries_with(more):
            for number in range(more):
                subtype = self.subtype("Only", self.goods(f"Fruit {number}"))
                lot = self.lot("A", 0, subtype=subtype)
                self.env["stock.quant"]._update_available_quantity(
                    lot.product_id, self.warehouse.lot_stock_id, 3 + number, lot_id=lot
                )
            self.env.invalidate_all()
            wizard._workbook()  # It fills the caches of rights.
            self.env.invalidate_all()
            before = self.env.cr.sql_log_count
            wizard._workbook()
            return self.env.cr.sql_log_count - before

        self.assertEqual(queries_with(1), queries_with(6))

    def test_sell_first_finds_who_can_take_the_goods_buyers_first(self):
        partners = self.env["res.partner"]
        usual = {"customer_rank": 1, "company_id": self.company.id}
        near = partners.create({"name": "A deli", **usual, "perish_fixed_price": True})
        far = partners.create({"name": "Far", **usual, "perish_transport_days": 4})
        strict = partners.create({"name": "Strict", **usual, "perish_min_days": 6})
        self.customer.perish_transport_days = 2
        self.sell(5, due=2)
        ours = self.customer | near | far | strict
        rows = self.prospects(-5).filtered(lambda row: row.partner_id in ours)
        self.assertEqual(
            [(row.partner_id, row.order_count, row.day) for row in rows],
            [(self.customer, 1, day(2)), (near, 0, day(0))],
        )
        self.assertEqual(self.shown(rows), [(15, 3, 5), (15, 5, 10)])

        wizard = self.listed().browse(rows[0].action_open_list()["res_id"])
        self.assertEqual(self.shown(wizard.row_ids), [(15, 3, 5)])
        order = self.env["sale.order"].browse(rows[0].action_create_quotation()["res_id"])
        self.assertRecordValues(
            order.order_line, [{"perish_lot_id": self.old.id, "price_subtotal": 75}]
        )

    def test_goods_on_order_are_offered_for_the_day_on_which_they_come(self):
        self.customer.perish_transport_days = 1
        self.purchase(40, 3)
        row = self.prospects(3).filtered(lambda row: row.partner_id == self.customer)
        self.assertEqual((row.day, self.shown(row)), (day(4), [(40, 9, 10)]))

    def test_sell_first_opens_a_list_of_the_selected_goods_or_of_all_shown(self):
        shown = self.sell_first().with_context(active_domain=[("free", ">", 0)])
        for sublots, quantities in [(self.sell_first(-1), [30]), (shown, [20, 30])]:
            action = sublots.action_open_availability()
            wizard = self.env[action["res_model"]].with_user(self.ann).browse(action["res_id"])
            wizard.partner_id = self.customer
            self.assertEqual(wizard.row_ids.mapped("quantity"), quantities)
