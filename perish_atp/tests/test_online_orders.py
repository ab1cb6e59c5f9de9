"""Only a customer's own signature or payment confirms an order whose lot has gone."""

from odoo import Command
from odoo.exceptions import AccessError, UserError
from odoo.modules.migration import load_script
from odoo.tests import HttpCase, JsonRpcException, tagged
from odoo.tools import file_path, mute_logger

from .common import PerishCase, noon

PIXEL = "R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7"


@tagged("post_install", "-at_install")
class TestOnlineOrders(PerishCase, HttpCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.seller = cls.user("seller", "sales_team.group_sale_salesman")
        lot = cls.lot("Old", -5, 10)
        terms = {"require_signature": True, "require_payment": False}
        cls.line = cls.quote(10, user=cls.seller, **terms)
        cls.order = cls.line.order_id
        cls.scrap(lot, 10)

    def assert_refused(self, order):
        with self.assertRaisesRegex(UserError, "cannot be promised"):
            order.action_confirm()

    def assert_confirmed_without_a_lot(self):
        expected = {"state": "sale", "perish_state": "unserved", "price_unit": 8}
        self.assertRecordValues(self.line, [expected])
        self.assertEqual(self.order.activity_ids.user_id, self.seller)

    def sign(self):
        link = self.order.sudo().get_portal_url(suffix="/accept")
        return self.make_jsonrpc_request(link, {"name": "Grocer", "signature": PIXEL})

    def pay(self, user, state):
        provider = self.env["payment.provider"].create({"name": "Bank"})
        values = {
            "provider_id": provider.id,
            "payment_method_id": self.env.ref("payment.payment_method_unknown").id,
            "amount": 80,
            "currency_id": self.company.currency_id.id,
            "partner_id": self.customer.id,
            "sale_order_ids": [Command.link(self.order.id)],
        }
        self.env["payment.transaction"].with_user(user).sudo().create(values).state = state

    def test_a_salesperson_cannot_sign_for_the_customer(self):
        for name, value in [("signature", PIXEL), ("signed_on", noon(0))]:
            with self.subTest(name):
                self.assert_refused(self.order.copy({name: value}))
                self.assert_refused(self.order.with_context(**{f"default_{name}": value}).copy())
                self.assert_refused(self.quote(10, user=self.seller, **{name: value}).order_id)
                with self.assertRaisesRegex(UserError, "cannot be promised"):
                    self.order.write({name: value, "state": "sale"})
                self.order.write({name: value})
                self.assert_refused(self.order)

    def test_nobody_can_write_the_acceptance(self):
        for write in (self.order.write, self.order.copy):
            with self.assertRaises(AccessError):
                write({"perish_accepted_online": True})
        self.assert_refused(self.order.with_context(default_perish_accepted_online=True).copy())

    def test_the_customers_signature_confirms_at_the_quoted_price(self):
        self.sign()
        self.assert_confirmed_without_a_lot()

    def test_the_link_gives_the_salesperson_no_more_rights(self):
        self.authenticate("seller", self.seller.login + "xx")
        with mute_logger("odoo.http"), self.assertRaisesRegex(JsonRpcException, "UserError"):
            self.sign()
        self.assertEqual(self.order.state, "draft")

    def test_a_signed_order_that_awaits_payment_can_be_confirmed(self):
        self.order.require_payment = True
        self.sign()
        self.assertEqual(self.order.state, "draft")
        self.assert_refused(self.order.copy())
        self.order.action_confirm()
        self.assert_confirmed_without_a_lot()

    def test_a_signature_does_not_outlast_cancelling_or_another_customer(self):
        self.order.require_payment = True
        self.sign()
        self.order.action_cancel()
        self.order.action_draft()
        self.assert_refused(self.order)
        self.sign()
        self.order.partner_id = self.vendor
        self.assert_refused(self.order)

    def test_only_the_customers_own_pending_payment_counts(self):
        visitor = self.env.ref("base.public_user")
        self.pay(self.seller, "pending")
        self.pay(visitor, "cancel")
        self.assert_refused(self.order)
        self.pay(visitor, "pending")
        self.order.action_confirm()
        self.assert_confirmed_without_a_lot()

    def test_an_order_signed_before_the_upgrade_still_confirms(self):
        self.order.signature = PIXEL
        self.env.flush_all()
        path = file_path("perish_atp/migrations/19.0.1.3.0/post-accepted-online.py")
        load_script(path, "accepted_online").migrate(self.env.cr, "19.0.1.2.0")
        self.env.invalidate_all()
        self.order.action_confirm()
        self.assert_confirmed_without_a_lot()
