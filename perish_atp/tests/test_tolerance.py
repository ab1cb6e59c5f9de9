"""Weighed goods: within its tolerance a line counts as served."""

from odoo.exceptions import UserError, ValidationError
from odoo.tests import tagged

from .common import noon
from .doors_common import DoorsCase


@tagged("post_install", "-at_install")
class TestTolerance(DoorsCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.berries.perish_tolerance = 0.03
        cls.fruit = cls.lot("A", 0, 20)

    def weigh(self, line, quantity):
        picking = self.open_picking(line)
        picking.move_ids.move_line_ids.quantity = quantity
        return picking.with_context(skip_sms=True).button_validate()

    def test_a_heavy_line_ships_and_the_next_is_served_light(self):
        first, second = self.sell(10), self.sell(10)
        self.weigh(first, 10.2)
        self.assertEqual((first.qty_to_invoice, second.perish_state), (10.2, "promised"))
        second.order_id.commitment_date = second.order_id.commitment_date.replace(hour=15)
        self.assertIs(self.weigh(second, 9.8), True)
        self.assertFalse(self.open_picking(second))
        self.assertRecordValues(second, [{"qty_to_invoice": 9.8, "perish_claimed_qty": 0}])
        self.assertEqual(second.order_id.delivery_status, "full")

    def test_beyond_it_the_other_promise_is_kept_whole(self):
        first, _second = self.sell(10), self.sell(10)
        with self.assertRaisesRegex(UserError, "only 10 kg"):
            self.weigh(first, 10.31)

    def test_a_heavy_line_cannot_take_more_than_a_small_one_can_spare(self):
        first, _second = self.sell(18), self.sell(2)
        with self.assertRaisesRegex(UserError, "only 18.06 kg"):
            self.weigh(first, 18.5)

    def test_an_excess_takes_nothing_from_a_kit_or_a_hold(self):
        line = self.sell(10)
        self.sell_boxes(2)
        self.quote(4, perish_hold_until=noon(1))
        with self.refused("only 12 kg"):
            self.weigh(line, 12.5)
        self.assertIs(self.weigh(line, 12), True)

    def test_light_kits_count_in_full(self):
        self.count(self.fruit, 40)
        for route in ("ship_only", "pick_ship"):
            self.warehouse.delivery_steps = route
            line = self.sell_boxes(5)
            while self.open_picking(line):
                self.assertIs(self.weigh(line, 9.8), True)
            self.assertEqual(line.qty_delivered, 5)
            line.product_uom_qty = 6
            self.assertEqual(self.open_picking(line).move_ids.product_qty, 2)

    def test_a_line_too_light_asks_for_a_backorder(self):
        self.assertEqual(
            self.weigh(self.sell(10), 9.6)["res_model"], "stock.backorder.confirmation"
        )

    def test_new_lines_get_none_of_it(self):
        self.sell(10, 10)
        self.assertEqual(self.quote(0.2).perish_state, "unserved")

    def test_a_promise_is_at_risk_beyond_it(self):
        line = self.sell(20)
        self.scrap(self.fruit, 0.6)
        self.assertEqual(line.perish_state, "promised")
        self.scrap(self.fruit, 0.1)
        self.assertEqual(line.perish_state, "at_risk")

    def test_it_holds_when_goods_are_picked_first(self):
        self.warehouse.delivery_steps = "pick_ship"
        line = self.sell(10)
        for _step in range(2):
            self.assertIs(self.weigh(line, 9.8), True)
            self.assertEqual(line.perish_state, "promised")
        self.assertEqual((line.qty_delivered, len(self.open_picking(line))), (9.8, 0))

    def test_the_goods_cannot_be_invoiced_as_ordered(self):
        with self.assertRaisesRegex(ValidationError, "weight tolerance"):
            self.berries.invoice_policy = "order"
