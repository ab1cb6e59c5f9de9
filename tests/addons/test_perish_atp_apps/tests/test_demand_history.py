from odoo import Command
from odoo.addons.perish_atp.planning.forecast.history import read_history
from odoo.addons.perish_atp.tests.common import day
from odoo.tests import tagged

from .till_common import TillCase


@tagged("post_install", "-at_install")
class TestDemandHistory(TillCase):
    def history(self):
        found = read_history(self.warehouse, day(0), day(1))
        return found.get((self.berries, self.warehouse))

    def test_a_till_counts_what_settles_no_order_and_its_refunds_take_nothing_off(self):
        lot = self.lot("A", -1, 20)
        self.refund(self.ring_up(self.item(3, lot)), 1, lot)
        line = self.sell(5)
        self.ring_up(self.item_of(line, 5, lot), self.item(2, lot), partner_id=self.customer.id)
        self.assertEqual(self.history().by_subtype, {self.large: [10, 0]})
        self.go_to(1)
        self.ring_up(self.item(11, lot))
        self.assertEqual(self.history().sold_out, [day(1)])
        self.assertFalse(self.env["perish.lost.sale"].search([]))

    def test_what_is_dropshipped_is_no_demand_on_the_warehouse(self):
        self.berries.route_ids = self.env.ref("stock_dropshipping.route_drop_shipping")
        self.berries.seller_ids = [Command.create({"partner_id": self.vendor.id, "price": 3})]
        line = self.sell(10)
        self.assertIsNone(self.history())
        line.purchase_line_ids.order_id.button_confirm()
        self.receive(line.purchase_line_ids, "D1")
        self.assertIsNone(self.history())
