from odoo.exceptions import AccessError
from odoo.tests import tagged

from .common import PerishCase, day


@tagged("post_install", "-at_install")
class TestCorrections(PerishCase):
    """4 kg of lot Fresh have been delivered, by the books."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.fresh, cls.old = cls.lot("Fresh", -1, 10), cls.lot("Old", -5, 10)
        cls.clerk = cls.user("clerk", "stock.group_stock_user")
        cls.manager = cls.user("manager", "stock.group_stock_manager")
        cls.line = cls.sell(4, line={"perish_lot_id": cls.fresh.id})
        cls.validate(cls.open_picking(cls.line))
        cls.move_line = cls.line.move_ids.move_line_ids

    def test_a_clerk_corrects_within_the_sublot(self):
        twin = self.lot("Twin", -1, 10)
        self.move_line.with_user(self.clerk).write({"lot_id": twin.id, "quantity": 3})
        self.assertEqual((self.line.qty_delivered, self.free(-1)), (3, 17))
        self.assertFalse(self.line.order_id.activity_ids)

    def test_a_clerk_corrects_the_quantity_of_a_lot_that_has_been_held_since(self):
        self.fresh.perish_on_hold = True
        self.move_line.with_user(self.clerk).write({"lot_id": self.fresh.id, "quantity": 3})
        self.assertEqual(self.line.qty_delivered, 3)

    def test_a_clerk_cannot_name_other_goods(self):
        move_line, move = (
            self.move_line.with_user(self.clerk),
            self.line.move_ids.with_user(self.clerk),
        )
        old = {**move._prepare_move_line_vals(), "lot_id": self.old.id}
        empty = move_line.sudo().create({**old, "quantity": 1})
        empty.quantity = 0
        quant = self.old.quant_ids.filtered(lambda quant: quant.quantity > 0)
        for name, attempt in {
            "lot": lambda: move_line.write({"lot_id": self.old.id}),
            "quant": lambda: move_line.write({"quant_id": quant.id}),
            "owner": lambda: move_line.write({"owner_id": self.vendor.id}),
            "new row": lambda: move_line.create({**old, "quantity": 1}),
            "empty row": lambda: empty.sudo(False).write({"quantity": 1}),
            "list of lots": lambda: move.write({"lot_ids": self.old.ids}),
        }.items():
            with self.subTest(name), self.assertRaises(AccessError) as refusal:
                attempt()
            self.assertIn("Only an inventory manager", str(refusal.exception))

    def test_a_manager_records_what_really_left_and_the_order_hears_of_it(self):
        shorted = self.sell(8, due=1)
        self.move_line.with_user(self.manager).lot_id = self.old
        moved = {"perish_lot_id": self.old.id, "perish_harvest_date": day(-5)}
        self.assertRecordValues(self.line, [{**moved, "price_unit": 10}])
        self.assertIn("left as lot Old", self.line.order_id.activity_ids.note)
        self.assertIn("left as lot Old", self.notes(self.line.order_id))
        self.assertEqual((shorted.perish_state, self.free(-1)), ("at_risk", 10))

    def test_goods_of_another_subtype_leave_the_line_as_it_was_ordered(self):
        small = self.lot("Small", -1, 10, subtype=self.subtype("Small"))
        self.move_line.with_user(self.manager).lot_id = small
        self.assertEqual(self.line.perish_subtype_id, self.large)
        self.assertIn("left as lot Small", self.line.order_id.activity_ids.note)

    def test_a_plain_products_lot_is_corrected_as_in_odoo(self):
        jam = self.goods("Jam", tracking="lot")
        first, second = self.env["stock.lot"].create(
            [{"name": n, "product_id": jam.id} for n in "12"]
        )
        self.count(first, 2)
        line = self.sell(2, line={"product_id": jam.id})
        self.validate(self.open_picking(line))
        line.move_ids.move_line_ids.with_user(self.clerk).lot_id = second
        self.assertEqual((first.product_qty, len(line.order_id.activity_ids)), (2, 0))
