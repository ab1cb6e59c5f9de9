from odoo.exceptions import UserError
from odoo.tests import tagged

from .common import PerishCase


@tagged("post_install", "-at_install")
class TestRotation(PerishCase):
    """The customer refuses goods older than its last delivery."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.customer.perish_refuses_older = True
        cls.fresh = cls.lot("Fresh", -1, 10)
        cls.old = cls.lot("Old", -3, 10)
        cls.clerk = cls.user("clerk", "stock.group_stock_user")

    def sell_from(self, lot, **values):
        return self.sell(4, line={"perish_lot_id": lot.id}, **values)

    def ship(self, line):
        self.validate(self.open_picking(line).with_user(self.clerk))

    def overtaken(self):
        """A line of old goods that is still there a day after fresher ones have left."""
        late = self.sell_from(self.old)
        self.ship(self.sell_from(self.fresh))
        self.go_to(1)
        return late

    def test_the_delivery_check_stops_older_goods_until_a_manager_allows_them(self):
        line = self.overtaken()
        picking = self.open_picking(line)
        self.assertIn("refuses older", picking.with_user(self.clerk).perish_broken_terms)
        with self.assertRaisesRegex(UserError, "older than an earlier delivery"):
            self.ship(line)
        manager = self.user("manager", "stock.group_stock_manager")
        picking.with_user(manager).action_perish_allow_late()
        self.ship(line)
        self.assertEqual(picking.move_line_ids.lot_id, self.old)
        self.assertIn("older than an earlier delivery", self.notes(picking))

    def test_the_delivery_check_takes_a_fresher_lot_in_their_place(self):
        line = self.overtaken()
        line.move_ids.move_line_ids.lot_id = self.fresh
        self.ship(line)
        self.assertEqual(line.perish_lot_id, self.fresh)

    def test_the_nightly_job_warns_of_them(self):
        line = self.overtaken()
        line._perish_review_late()
        self.assertEqual(line.perish_state, "at_risk")

    def test_goods_that_leave_on_one_day_are_one_delivery_even_when_late(self):
        older, fresher = self.sell_from(self.old), self.sell_from(self.fresh)
        self.go_to(1)
        older._perish_review_late()
        self.assertEqual(older.perish_state, "promised")
        self.ship(fresher)
        self.ship(older)
        self.assertEqual(older.qty_delivered, 4)

    def test_another_address_does_not_count(self):
        line = self.sell_from(self.old, due=1)
        self.ship(self.sell_from(self.fresh, partner_id=self.vendor.id))
        self.go_to(1)
        self.ship(line)
        self.assertRecordValues(line, [{"perish_state": "promised", "qty_delivered": 4}])

    def test_a_new_line_keeps_clear_of_a_later_promise(self):
        self.company.perish_policy = "freshest"
        later = self.sell_from(self.old, due=2)
        self.assertEqual(self.sell(4, due=1).perish_lot_id, self.old)
        self.assertEqual(later.perish_state, "promised")

    def test_a_later_promise_is_at_risk_while_fresher_goods_go_first(self):
        later = self.sell_from(self.old, due=2)
        first = self.sell(8, due=1)
        self.assertEqual((first.perish_lot_id, later.perish_state), (self.fresh, "at_risk"))
        self.assertIn(f"{first.order_id.name} brings fresher", later.order_id.activity_ids.note)
        first.order_id._action_cancel()
        self.assertEqual(later.perish_state, "promised")

    def test_fresher_goods_that_leave_early_put_a_promise_at_risk(self):
        older, fresher = self.sell_from(self.old, due=1), self.sell_from(self.fresh, due=2)
        self.ship(fresher)
        self.assertEqual(older.perish_state, "at_risk")
        self.assertIn(f"{fresher.order_id.name} brings fresher", older.order_id.activity_ids.note)

    def test_the_term_applies_to_promises_made_before_it(self):
        self.customer.perish_refuses_older = False
        lines = self.sell_from(self.fresh, due=1) | self.sell_from(self.old, due=2)
        self.assertEqual(lines.mapped("perish_state"), ["promised", "promised"])
        self.customer.perish_refuses_older = True
        self.assertEqual(lines.mapped("perish_state"), ["promised", "at_risk"])
