from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import tagged

from .common import PerishCase, day


@tagged("post_install", "-at_install")
class TestGrading(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.large.share = 0.7
        cls.small = cls.subtype("Small", share=0.3)
        cls.berries.categ_id = cls.env["product.category"].create(
            {"name": "Fruit", "property_cost_method": "fifo"}
        )

    def grade(self, action, quantities, user):
        wizard = self.env["perish.grading"].with_user(user).with_context(**action["context"])
        wizard = wizard.browse(action["res_id"])
        for grade, quantity in zip(wizard.grade_ids, quantities or (), strict=False):
            grade.quantity = quantity
        return wizard.action_confirm()

    def stock(self):
        quants = self.env["stock.quant"].search(
            [("product_id", "=", self.berries.id), ("location_id.usage", "=", "internal")]
        )
        return {quant.lot_id.perish_subtype_id: quant.quantity for quant in quants}

    def packing_order(self):
        field_run = self.goods("Field berries", standard_price=2)
        self.env["stock.quant"]._update_available_quantity(
            field_run, self.warehouse.lot_stock_id, 100
        )
        component = {"product_id": field_run.id, "product_uom_qty": 100}
        return self.manufacture(100, 0, move_raw_ids=[Command.create(component)])

    def test_a_receipt_becomes_a_lot_for_each_subtype(self):
        clerk = self.user("clerk", "stock.group_stock_user")
        move = self.purchase(100, 0).move_ids.with_user(clerk)
        self.grade(move.action_perish_grade(), None, clerk)
        self.validate(move.picking_id)
        self.assertEqual(self.stock(), {self.large: 70, self.small: 30})
        self.assertEqual(self.berries.total_value, 300)

    def test_finishing_an_order_asks_for_its_grades(self):
        worker = self.user("worker", "mrp.group_mrp_user")
        order = self.packing_order().with_user(worker)
        self.grade(order.button_mark_done(), (60, 40), worker)
        self.assertEqual((order.state, self.stock()), ("done", {self.large: 60, self.small: 40}))
        self.assertEqual(self.berries.total_value, 200)
        used = order.move_finished_ids.move_line_ids.mapped("consume_line_ids")
        self.assertEqual(used, order.move_raw_ids.move_line_ids)

    def test_real_shares_reallocate_the_promises(self):
        order = self.packing_order()
        first, last = self.sell(40, due=1), self.sell(30, due=1)
        small = self.sell(30, due=1, line={"perish_subtype_id": self.small.id})
        self.grade(order.button_mark_done(), (50, 50), self.env.user)
        self.assertEqual(
            (first | last | small).mapped("perish_state"), ["promised", "at_risk", "promised"]
        )
        self.assertEqual(self.reserved(small), {small.perish_lot_id: 30})
        self.assertIn("did not come in as planned", last.order_id.activity_ids.note)

    def test_a_part_is_graded_and_the_backorder_keeps_the_planned_shares(self):
        order = self.packing_order()
        self.grade(order.action_perish_grade(), (30, 10), self.env.user)
        order.with_context(skip_backorder=True, mo_ids_to_backorder=order.ids).button_mark_done()
        self.assertEqual(self.stock(), {self.large: 30, self.small: 10})
        self.assertEqual((self.free(0), self.free(0, self.small)), (72, 28))

    def test_grades_must_add_up_to_the_output(self):
        order = self.packing_order()
        self.grade(order.action_perish_grade(), (30, 10), self.env.user)
        order.qty_producing = 100
        order._set_qty_producing()
        with self.assertRaisesRegex(UserError, "Grade it again"):
            order.button_mark_done()

    def test_ageing_starts_at_manufacture_or_carries_on_from_the_components(self):
        self.lot("A", -4, 5), self.lot("B", -2, 50)
        for start, harvested in (("components", -4), ("made", 0)):
            product = self.goods(start, perish_ageing_start=start)
            self.subtype("Tub", product)
            component = Command.create({"product_id": self.berries.id, "product_uom_qty": 10})
            order = self.manufacture(10, 0, product_id=product.id, move_raw_ids=[component])
            self.assertEqual(order.perish_harvest_date, day(harvested))
            order.button_mark_done()
            self.assertEqual(order.lot_producing_ids.perish_harvest_date, day(harvested))
