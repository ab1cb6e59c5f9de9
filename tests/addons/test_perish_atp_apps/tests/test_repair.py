from odoo import Command
from odoo.addons.perish_atp.tests.doors_common import DoorsCase
from odoo.tests import tagged


@tagged("post_install", "-at_install")
class TestRepair(DoorsCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.customer.perish_min_days = 6
        cls.premium = cls.subtype("Premium", price_factor=1.5)
        cls.old, cls.fresh = cls.lot("Old", -5, 10), cls.lot("Fresh", -1, 10, cls.premium)

    def repair(self, quantity):
        part = {
            "repair_line_type": "add",
            "product_id": self.berries.id,
            "product_uom_qty": quantity,
        }
        repair = self.env["repair.order"].create(
            {
                "partner_id": self.customer.id,
                "picking_type_id": self.warehouse.repair_type_id.id,
                "move_ids": [Command.create(part)],
            }
        )
        repair._action_repair_confirm()
        repair.action_repair_start()
        return repair

    def test_parts_claim_goods_that_meet_the_terms(self):
        self.warehouse.repair_type_id.reservation_method = "manual"
        repair = self.repair(4)
        self.assertEqual((self.free(-5), self.free(-1, self.premium)), (10, 6))
        with self.refused("short of the shelf life"):
            self.type_lot(repair.move_ids, self.old, 4)
            repair.action_repair_end()
        repair.action_assign()
        repair.action_repair_end()
        self.assertEqual(repair.move_ids.move_line_ids.lot_id, self.fresh)

    def test_its_quotation_bills_the_parts_and_claims_nothing_more(self):
        repair = self.repair(10)
        repair.action_create_sale_order()
        line = repair.sale_order_id.order_line
        self.assertEqual(self.free(-1, self.premium), 0)
        repair.action_repair_end()
        line.order_id.action_confirm()
        billed = {"perish_subtype_id": self.premium.id, "price_unit": 15, "qty_delivered": 10}
        self.assertRecordValues(line, [{**billed, "perish_state": "none"}])
