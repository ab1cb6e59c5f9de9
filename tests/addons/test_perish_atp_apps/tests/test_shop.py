"""The web shop, through its routes and once in a browser."""

from odoo import Command
from odoo.addons.perish_atp.planning.promise.lines import may_move
from odoo.tests import JsonRpcException, tagged
from odoo.tools import mute_logger

from .shop_common import ShopCase


@tagged("post_install", "-at_install")
class TestShopPages(ShopCase):
    def test_goods_on_hold_or_of_another_subtype_cannot_be_added(self):
        self.lot("Held", -1, 10).perish_on_hold = True
        self.lot("Other", -1, 10, self.subtype("Premium", price_factor=1.5))
        for sells_anyway in (True, False):
            self.berries.allow_out_of_stock_order = sells_anyway
            info = self.info()
            self.assertEqual((info["free_qty"], info["allow_out_of_stock_order"]), (0, False))
            self.assertIn("not available", self.add(1)["warning"])
            self.assertFalse(self.lines())

    def test_page_list_and_cart_show_one_price(self):
        self.large.price_factor = 1.5
        self.lot("Fresh", -1, 10)
        self.assertEqual(self.info()["price"], 15)
        self.assertRegex(self.text("/shop", "oe_product_cart"), r"19 days left.*15\.00")
        self.assertIn("15.00", self.text(self.berries.website_url, "oe_price"))
        self.add(2)
        self.assertEqual(self.contents(), [(2, 15)])
        self.assertRegex(self.text("/shop/cart", "o_cart_product"), r"30\.00.*19 days left")

    def test_a_marked_down_lot_shows_its_price_for_the_quantity(self):
        self.lot("Old", -8, 10)
        self.lot("Fresh", -1, 20)
        self.assertEqual([self.info(n)["price"] for n in (1, 10, 11)], [8, 8, 10])
        self.assertIn("Guaranteed 12 days left on arrival", self.info()["perish_terms"])
        self.add(10)
        self.assertEqual(self.contents(), [(10, 8)])
        self.assertEqual(self.info()["price"], 10)
        self.assertRegex(self.add(1)["warning"], r"price of Berries has changed.*10\.00")
        self.assertEqual(self.contents(), [(11, 10)])

    def test_pricelist_taxes_and_boxes(self):
        self.pricelist(compute_price="percentage", percent_price=10)
        country = {"country_id": self.country.id, "company_id": self.company.id}
        group = self.env["account.tax.group"].create({"name": "VAT", **country})
        tax = {"name": "VAT", "amount": 25, "tax_group_id": group.id, **country}
        box = self.kg.create({"name": "Box", "relative_factor": 4, "relative_uom_id": self.kg.id})
        self.berries.write({"taxes_id": [Command.create(tax)], "uom_ids": [Command.link(box.id)]})
        self.website.show_line_subtotals_tax_selection = "tax_included"
        self.lot("Old", -8, 10)
        self.lot("Older", -9, 6)
        info = self.info(uom_id=box.id)
        self.assertEqual((info["price"], info["list_price"], info["free_qty"]), (36, 40, 3))
        self.assertIn("Only 3 Box", self.add(4, uom_id=box.id)["warning"])
        self.assertEqual(self.lines().mapped("price_total"), [36, 72])

    def test_a_customer_has_their_own_terms_from_logging_in(self):
        self.lot("Old", -8, 10)
        self.lot("Fresh", -1, 5)
        self.add(4)
        customer = self.user("customer", "base.group_portal")
        customer.partner_id.write({"perish_min_days": 12, "perish_transport_days": 1})
        login = {"db": self.env.cr.dbname, "login": "customer", "password": "customer"}
        self.call("/web/session/authenticate", **login)
        self.assertRegex(self.text("/shop/cart", "alert-warning"), r"has changed.*10\.00")
        self.assertEqual(self.contents(), [(4, 10)])
        info = self.info()
        self.assertEqual((info["price"], info["free_qty"], info["cart_qty"]), (10, 5, 4))
        self.assertIn("Guaranteed 18 days left on arrival", info["perish_terms"])

    def test_two_harvests_are_split_and_follow_changes(self):
        self.lot("Old", -8, 10)
        self.lot("Fresh", -1, 10)
        self.assertAlmostEqual(self.info(15)["price"], 130 / 15)
        notification = self.add(15)
        self.assertIn("several harvests", notification["warning"])
        self.assertEqual([row["price_total"] for row in notification["lines"]], [80, 50])
        self.assertEqual(self.contents(), [(10, 8), (5, 10)])
        self.assertFalse(self.change(self.lines()[0], 11)["warning"])
        self.assertEqual(self.contents(), [(10, 8), (6, 10)])
        self.assertIn("Only 20 kg", self.change(self.lines()[1], 50)["warning"])
        self.assertEqual(self.contents(), [(10, 8), (10, 10)])
        self.change(self.lines()[0], 4)
        self.assertEqual(self.contents(), [(4, 8), (10, 10)])
        self.change(self.lines()[0], 0)
        self.assertFalse(self.text("/shop/cart", "alert-warning"))
        self.assertEqual(self.contents(), [(10, 10)])

    def test_cutting_a_split_item_is_no_change_of_price(self):
        self.lot("Old", -8, 10)
        fresh = self.lot("Fresh", -1, 10)
        self.add(15)
        self.scrap(fresh, 7)
        self.assertRegex(self.text("/shop/cart", "alert-warning"), r"Only 13 kg.*now get 10 kg")
        self.assertEqual(self.contents(), [(10, 8), (3, 10)])

    def test_a_split_keeps_the_volume_price(self):
        self.lot("One", -2, 10)
        self.lot("Two", -1, 10)
        self.pricelist(fixed_price=7, min_quantity=15)
        self.assertEqual(self.info(15)["price"], 7)
        self.add(15)
        self.assertEqual(self.contents(), [(10, 7), (5, 7)])
        self.give_address()
        self.page("/shop/payment")
        self.assertEqual(self.contents(), [(10, 7), (5, 7)])

    def test_what_can_be_bought_in_time_is_on_sale_if_the_company_says_so(self):
        self.berries.write(
            {
                "sale_delay": 2,
                "route_ids": [Command.link(self.env.ref("purchase_stock.route_warehouse0_buy").id)],
                "seller_ids": [Command.create({"partner_id": self.vendor.id, "price": 3})],
            }
        )
        self.assertEqual(self.info()["free_qty"], 0)
        self.company.perish_promise_from = "capacity"
        self.assertGreater(self.info()["free_qty"], 30)
        self.add(30)
        self.assertRecordValues(self.lines(), [{"product_uom_qty": 30, "perish_source": "buy"}])

    def test_a_kit_shares_its_goods_with_the_cart(self):
        kit = self.goods("Basket", uom_id=self.env.ref("uom.product_uom_unit").id)
        kit.is_published = True
        part = Command.create({"product_id": self.berries.id, "product_qty": 2})
        self.env["mrp.bom"].create(
            {"product_tmpl_id": kit.product_tmpl_id.id, "type": "phantom", "bom_line_ids": [part]}
        )
        self.lot("Held", -2, 10).perish_on_hold = True
        self.lot("Fresh", -1, 11)
        self.add(2)
        self.assertEqual(self.info(product=kit)["free_qty"], 4)
        self.assertIn("Only 4", self.add(9, kit)["warning"])
        self.assertIn("No more of Berries", self.add(5)["warning"])
        self.assertEqual(self.contents(), [(3, 10), (4, 10)])

    def test_a_combo_is_cut_as_a_whole(self):
        choice = self.env["product.combo"].create(
            {"name": "Fruit", "combo_item_ids": [Command.create({"product_id": self.berries.id})]}
        )
        values = {"type": "combo", "is_storable": False, "combo_ids": [Command.set(choice.ids)]}
        combo = self.goods("Lunch", list_price=30, is_published=True, **values)
        lot = self.lot("Old", -8, 5)
        item = {
            "product_template_id": self.berries.product_tmpl_id.id,
            "product_id": self.berries.id,
            "parent_product_template_id": combo.product_tmpl_id.id,
            "combo_item_id": choice.combo_item_ids.id,
            "quantity": 2,
            "product_custom_attribute_values": [],
            "no_variant_attribute_value_ids": [],
        }
        self.add(2, combo, linked_products=[item])
        self.assertIn("Only 5 of Lunch", self.change(self.lines()[0], 8)["warning"])
        self.assertEqual(self.contents(), [(5, 0), (5, 30)])
        self.scrap(lot, 5)
        self.assertIn("not available", self.text("/shop/cart", "alert-warning"))
        self.assertFalse(self.lines())

    def test_a_run_leaves_carts_alone(self):
        self.lot("Fresh", -1, 10)
        self.add(4)
        self.assertEqual([may_move(self.lines()), may_move(self.quote(4))], [False, True])

    def test_ordering_again_what_is_sold_out(self):
        self.lot("Fresh", -1, 10)
        order = self.sell(10).order_id
        self.call(
            "/my/orders/reorder", order_id=order.id, access_token=order._portal_ensure_token()
        )
        self.assertFalse(self.lines())
        self.assertIn("Berries is not available", self.cart.shop_warning)

    def test_each_store_offers_its_own_goods(self):
        store = self.store()
        self.berries.allow_out_of_stock_order = False
        self.lot("Held", -1, 10).perish_on_hold = True
        self.lot("Old", -8, 6, location=store.lot_stock_id)
        info = self.info()
        self.assertEqual((info["price"], info["free_qty"]), (8, 6))
        in_stock = [info[f"{way}_stock_data"]["in_stock"] for way in ("delivery", "in_store")]
        self.assertEqual(in_stock, [False, True])
        self.assertRegex(self.add(9)["warning"], r"pick-up at Depot.\nOnly 6 kg")
        self.assertEqual((self.contents(), self.cart.warehouse_id), ([(6, 8)], store))
        self.assertEqual(self.cart._get_insufficient_stock_data(store.id), {})
        short = self.cart._get_insufficient_stock_data(self.warehouse.id)
        self.assertEqual(short, {self.lines(): 0})


@tagged("post_install", "-at_install")
class TestShopCheckout(ShopCase):
    def setUp(self):
        super().setUp()
        self.old = self.lot("Old", -8, 10)
        self.add(10)
        self.give_address()

    def assert_confirmed_without_a_lot(self, price=8):
        expected = {"state": "sale", "perish_state": "unserved", "price_unit": price}
        self.assertRecordValues(self.lines(), [expected])
        self.assertEqual(self.cart.activity_ids.user_id, self.seller)

    def test_a_new_price_is_told_before_paying(self):
        self.lot("Fresh", -1, 7)
        self.scrap(self.old, 10)
        with mute_logger("odoo.http"), self.assertRaisesRegex(JsonRpcException, "ValidationError"):
            self.begin_payment("cash_on_delivery")
        self.assertFalse(self.cart.transaction_ids)
        self.assertRegex(self.text("/shop/payment", "o_perish_notes"), r"Only 7 kg.*10\.00")
        self.finish_payment(self.begin_payment("cash_on_delivery"))
        expected = {"perish_state": "promised", "price_subtotal": 70}
        self.assertRecordValues(self.lines(), [expected])

    def test_an_old_cart_takes_the_days_price(self):
        self.go_to(5)
        self.assertRegex(self.text("/shop/cart", "alert-warning"), r"5\.00 \(days left: 7\)")
        self.go_to(6)
        self.scrap(self.old, 10)
        self.assertIn("not available", self.text("/shop/payment", "alert-warning"))

    def test_cash_on_delivery_after_the_lot_has_gone(self):
        reference = self.begin_payment("cash_on_delivery")
        self.sell(10)
        self.finish_payment(reference)
        self.assert_confirmed_without_a_lot()

    def test_an_online_payment_keeps_its_price_on_a_dearer_lot(self):
        self.seller.property_warehouse_id = self.second_warehouse()
        self.website.warehouse_id = False
        self.begin_payment("wire_transfer")
        self.sell(10)
        fresh = self.lot("Fresh", -1, 10)
        self.cart.transaction_ids._set_done()
        self.cart.transaction_ids._check_amount_and_confirm_order()
        expected = {"state": "sale", "perish_lot_id": fresh.id, "price_unit": 8}
        self.assertRecordValues(self.lines(), [expected])

    def test_a_wire_transfer_is_confirmed_later(self):
        self.store()
        reference = self.begin_payment("wire_transfer")
        self.sell(10)
        self.finish_payment(reference)
        self.assertEqual(self.cart.state, "sent")
        self.cart.with_user(self.seller).action_confirm()
        self.assert_confirmed_without_a_lot()

    def test_paying_on_site_after_the_stores_lot_has_gone(self):
        store = self.store()
        lot = self.lot("Fresh", -1, 10, location=store.lot_stock_id)
        self.choose(store)
        self.assertIn("10.00", self.text("/shop/payment", "o_perish_notes"))
        reference = self.begin_payment("on_site")
        self.scrap(lot, 10, store.lot_stock_id)
        self.finish_payment(reference)
        self.assert_confirmed_without_a_lot(price=10)

    def test_a_free_order_after_the_lot_has_gone(self):
        self.berries.allow_out_of_stock_order = False
        self.lines().discount = 100
        self.sell(10)
        self.leave_checkout()
        self.assert_confirmed_without_a_lot()


@tagged("post_install", "-at_install")
class TestShopInBrowser(ShopCase):
    def test_a_visitor_buys_two_harvests(self):
        self.lot("Old", -8, 10)
        self.lot("Fresh", -1, 10)
        self.page(self.berries.website_url)  # The browser waits only 20 seconds for a first page.
        self.start_tour(self.berries.website_url, "perish_shop", timeout=3600)
        self.assertEqual(self.contents(), [(10, 8), (6, 10)])
