from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import tagged

from .common import PerishCase


@tagged("post_install", "-at_install")
class TestConsignment(PerishCase):
    """Of lot A, 10 kg belong to the grower and came in first. 5 kg are ours."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.a = cls.lot("A", -1)
        cls.store(cls.berries, 10, lot_id=cls.a, owner_id=cls.vendor)
        cls.store(cls.berries, 5, lot_id=cls.a)

    @classmethod
    def store(cls, product, quantity, **goods):
        place = cls.warehouse.lot_stock_id
        cls.env["stock.quant"]._update_available_quantity(product, place, quantity, **goods)

    def owners(self, moves):
        return {
            move_line.owner_id.name or "us": move_line.quantity for move_line in moves.move_line_ids
        }

    def test_only_our_own_goods_are_promised_and_shipped(self):
        self.assertEqual((self.free(-1), self.quote(6).perish_state), (5, "unserved"))
        line = self.sell(5)
        self.validate(self.open_picking(line))
        self.assertEqual(self.owners(line.move_ids), {"us": 5})

    def test_the_delivery_check_refuses_the_owners_goods(self):
        line = self.sell(5)
        line.move_ids.move_line_ids.owner_id = self.vendor
        with self.assertRaisesRegex(UserError, "belong to Grower"):
            self.validate(self.open_picking(line))

    def test_the_owner_takes_its_goods_back_and_leaves_the_promised_ones(self):
        line = self.sell(5, due=2)
        places = {
            "location_id": self.warehouse.lot_stock_id.id,
            "location_dest_id": self.vendor.property_stock_supplier.id,
        }
        move = Command.create({"product_id": self.berries.id, "product_uom_qty": 12, **places})
        picking = self.env["stock.picking"].create(
            {"picking_type_id": self.warehouse.out_type_id.id, **places, "move_ids": [move]}
        )
        picking.action_confirm()
        self.assertEqual(self.owners(picking.move_ids), {"Grower": 10})
        self.validate(picking)
        self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {self.a: 5}))

    def test_a_consignors_goods_are_sold_until_it_says_otherwise(self):
        self.vendor.perish_is_consignor = True
        line = self.sell(15)
        self.assertEqual(self.owners(line.move_ids), {"Grower": 10, "us": 5})
        self.vendor.perish_is_consignor = False
        self.assertEqual((line.perish_state, self.owners(line.move_ids)), ("at_risk", {"us": 5}))
        self.vendor.perish_is_consignor = True
        self.validate(self.open_picking(line))
        self.assertRecordValues(line, [{"perish_state": "promised", "qty_delivered": 15}])

    def test_a_receipt_for_another_owner_is_no_supply(self):
        purchase = self.purchase(20, 0)
        line = self.sell(20, due=1)
        purchase.move_ids.picking_id.owner_id = self.vendor
        self.assertEqual(line.perish_state, "at_risk")
        self.receive(purchase, "P1")
        self.assertEqual((line.perish_state, self.reserved(line)), ("at_risk", {}))

    def test_a_plain_product_reserves_any_owners_goods_as_in_odoo(self):
        crates = self.goods("Crates")
        self.store(crates, 3, owner_id=self.vendor)
        line = self.sell(3, line={"product_id": crates.id})
        self.validate(self.open_picking(line))
        self.assertEqual(self.owners(line.move_ids), {"Grower": 3})
