from odoo import Command
from odoo.addons.perish_atp.tests.doors_common import DoorsCase
from odoo.tests import tagged


@tagged("post_install", "-at_install")
class TestOtherApps(DoorsCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.customer.perish_min_days = 6
        cls.old, cls.fresh = cls.lot("Old", -5, 10), cls.lot("Fresh", -1, 10)

    def test_a_batch_checks_each_delivery_against_its_own_customer(self):
        strict = self.open_picking(self.sell_boxes(2))
        pickings = (
            strict | self.open_picking(self.sell(4)) | self.by_hand(3, partner_id=self.vendor.id)
        )
        batch = self.env["stock.picking.batch"].create({"picking_ids": [Command.set(pickings.ids)]})
        batch.action_confirm()
        batch = batch.with_context(skip_sms=True)
        self.type_lot(strict.move_ids, self.old, 4)
        with self.refused("Lot Old .* short"):
            batch.action_done()
        strict.action_perish_allow_late()
        batch.action_done()
        self.assertEqual((batch.state, self.free(-5), self.free(-1)), ("done", 3, 6))

    def test_a_carrier_adds_its_charge_and_leaves_the_promise(self):
        fee = self.env["product.product"].create({"name": "Van", "type": "service"})
        carrier = self.env["delivery.carrier"].create({"name": "Van", "product_id": fee.id})
        line = self.quote(4)
        line.order_id.set_delivery_line(carrier, 5)
        line.order_id.action_confirm()
        self.validate(self.open_picking(line))
        self.assertEqual((line.move_ids.move_line_ids.lot_id, line.qty_delivered), (self.fresh, 4))

    def test_goods_sold_to_another_of_our_companies_meet_its_terms(self):
        between = self.env.ref("stock.stock_location_inter_company")
        between.active = True
        picking = self.by_hand(4, location_dest_id=between.id)
        self.assertEqual(picking.move_line_ids.lot_id, self.fresh)
        with self.refused("short of the shelf life"):
            self.type_lot(picking.move_ids, self.old, 4)
            self.validate(picking)
