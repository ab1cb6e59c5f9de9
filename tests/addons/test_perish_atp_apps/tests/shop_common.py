"""A web shop for the packhouse, and a visitor who uses its routes."""

import json

from lxml import html
from odoo import Command, http
from odoo.addons.perish_atp.tests.common import PerishCase
from odoo.tests import HttpCase


class ShopCase(PerishCase, HttpCase):
    """Berries list at 10 and keep 20 days: full price to age 6, 8 to age 12, 5 to age 16."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.large.shelf_life = 20
        cls.berries.is_published = True
        cls.seller = cls.user("seller", "sales_team.group_sale_salesman")
        cls.country = cls.env.ref("base.be")
        cls.website = cls.env["website"].create(
            {
                "name": "Farm shop",
                "domain": cls.base_url(),
                "company_id": cls.company.id,
                "warehouse_id": cls.warehouse.id,
                "salesperson_id": cls.seller.id,
            }
        )
        cls.van = cls.carrier("Van", allow_cash_on_delivery=True)

    def setUp(self):
        super().setUp()
        self.authenticate(None, None)

    @classmethod
    def carrier(cls, name, **values):
        fee = cls.goods(name, type="service", is_storable=False, list_price=0)
        usual = {"product_id": fee.id, "is_published": True, "company_id": cls.company.id}
        return cls.env["delivery.carrier"].create({"name": name, **usual, **values})

    @classmethod
    def pricelist(cls, **rule):
        cls.env.ref("base.group_user").implied_ids |= cls.env.ref("product.group_product_pricelist")
        values = {"name": "Shop", "sequence": 1, "website_id": cls.website.id}
        cls.env["product.pricelist"].create({**values, "item_ids": [Command.create(rule)]})

    @classmethod
    def store(cls):
        store = cls.second_warehouse()
        address = {"street": "1 Quay", "city": "Ghent", "zip": "9000", "country_id": cls.country.id}
        place = {"partner_latitude": 51, "partner_longitude": 4}  # Or Odoo would look them up.
        store.partner_id = cls.env["res.partner"].create({"name": "Depot", **address, **place})
        cls.carrier("Pick-up", delivery_type="in_store", sequence=99).write(
            {"warehouse_ids": [Command.set(store.ids)], "is_published": True}
        )
        return store

    @property
    def cart(self):
        return self.env["sale.order"].search([("website_id", "=", self.website.id)], limit=1)

    def lines(self):
        goods = self.cart.order_line.filtered(lambda line: not line.is_delivery)
        return goods.sorted("id")

    def contents(self):
        return [(line.product_uom_qty, line.price_unit) for line in self.lines()]

    def call(self, route, **params):
        return self.make_jsonrpc_request(route, params)

    def page(self, url):
        response = self.url_open(url)
        self.assertEqual(response.status_code, 200)
        return html.fromstring(response.content)

    def text(self, url, css_class):
        return " ".join(
            " ".join(node.text_content().split()) for node in self.page(url).find_class(css_class)
        )

    def info(self, quantity=1, product=None, **params):
        product = product or self.berries
        ids = {"product_template_id": product.product_tmpl_id.id, "product_id": product.id}
        route = "/website_sale/get_combination_info"
        return self.call(route, **ids, combination=[], add_qty=quantity, **params)

    def add(self, quantity, product=None, **params):
        """Returns the notification."""
        product = product or self.berries
        ids = {"product_template_id": product.product_tmpl_id.id, "product_id": product.id}
        return self.call("/shop/cart/add", **ids, quantity=quantity, **params)["notification_info"]

    def change(self, line, quantity):
        return self.call("/shop/cart/update", line_id=line.id, quantity=quantity)

    def choose(self, store):
        location = json.dumps(store._prepare_pickup_location_data())
        self.call("/shop/set_click_and_collect_location", pickup_location_data=location)

    def give_address(self):
        form = {"name": "Ann", "email": "ann@example.com", "phone": "+32 470 12 34 56"}
        form |= {"street": "2 Lane", "city": "Ghent", "zip": "9000", "country_id": self.country.id}
        form |= {"csrf_token": http.Request.csrf_token(self), "use_delivery_as_billing": "true"}
        self.assertIn("redirectUrl", self.url_open("/shop/address/submit", data=form).json())
        self.page("/shop/checkout")

    def begin_payment(self, mode):
        domain = [("custom_mode", "=", mode), ("company_id", "=", self.company.id)]
        providers = self.env["payment.provider"].with_context(active_test=False)
        provider = providers.search(domain) or providers.search(domain[:1], limit=1).copy(
            {"company_id": self.company.id}
        )
        provider.write({"state": "enabled", "is_published": True})
        self.env["ir.config_parameter"].set_param("sale.async_emails", True)
        values = self.call(
            f"/shop/payment/transaction/{self.cart.id}",
            access_token=self.cart._portal_ensure_token(),
            provider_id=provider.id,
            payment_method_id=provider.payment_method_ids[0].id,
            token_id=None,
            amount=self.cart.amount_total,
            flow="redirect",
            tokenization_requested=False,
            landing_route="/shop/payment/validate",
        )
        return values["reference"]

    def finish_payment(self, reference):
        data = {"reference": reference}
        self.url_open("/payment/custom/process", data=data, allow_redirects=False)
        self.call("/payment/status/poll")
        self.leave_checkout()

    def leave_checkout(self):
        response = self.url_open("/shop/payment/validate", allow_redirects=False)
        self.assertIn("/shop/confirmation", response.headers.get("Location", response.text))
