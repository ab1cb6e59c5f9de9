"""Confirmed lines that wait for goods, and promises whose terms or goods change under them."""

from odoo import Command
from odoo.tests import Form, tagged

from .common import PerishCase, day, noon


@tagged("post_install", "-at_install")
class TestNewSupply(PerishCase):
    def waiting(self, quantity, **values):
        line = self.quote(quantity, **{"due": 1, **values})
        line.order_id.action_perish_confirm_unserved()
        self.assertEqual(line.perish_state, "unserved")
        return line

    def test_a_confirmed_order_serves_them_by_rank(self):
        chain = self.customer.create({"name": "Chain", "perish_priority": "1"})
        lines = self.waiting(10) | self.waiting(10) | self.waiting(10, partner_id=chain.id)
        purchase = self.purchase(20, 1, confirm=False)
        self.assertEqual(set(lines.mapped("perish_state")), {"unserved"})
        buyer = self.user("buyer", "purchase.group_purchase_manager")
        purchase.order_id.with_user(buyer).button_confirm()
        self.assertEqual(lines.mapped("perish_state"), ["promised", "unserved", "promised"])
        self.assertEqual(lines.order_id.activity_ids, lines[1].perish_alert_id)
        self.manufacture(10, 1)
        self.assertEqual((lines[1].perish_state, self.free(1)), ("promised", 0))

    def test_a_purchase_that_is_lowered_and_raised_keeps_its_day(self):
        purchase, line = self.purchase(10, 1), self.sell(10, due=3)
        purchase.product_qty = 5
        self.assertEqual((line.perish_state, self.free(0), self.free(1)), ("at_risk", 0, 0))
        purchase.product_qty = 15
        self.assertEqual((line.perish_state, self.free(0), self.free(1)), ("promised", 0, 5))

    def test_a_count_serves_a_line_at_its_frozen_price(self):
        line = self.waiting(10)
        lot = self.lot("Old", -4, 10)
        self.assertRecordValues(line, [{"price_unit": 10, "perish_days_left": 5}])
        self.assertEqual(self.reserved(line), {lot: 10})
        self.assertIn("now promised from the harvest of Thu 26 Feb", self.notes(line.order_id))

    def test_goods_that_are_released_returned_or_given_up(self):
        lot = self.lot("A", -1, 30)
        shipped, cancelled = self.sell(10), self.sell(10)
        held = self.quote(10, perish_hold_until=noon(1))
        delivery = self.open_picking(shipped)
        self.validate(delivery)
        blocked = self.lot("B", -1)
        blocked.perish_on_hold = True
        self.count(blocked, 10)

        def take_back():
            wizard = self.env["stock.return.picking"].create({"picking_id": delivery.id})
            wizard.product_return_moves.quantity = 10
            self.validate(wizard._create_return())

        for event, source in [
            (cancelled.order_id._action_cancel, lot),
            (take_back, lot),
            (lambda: held.order_id.write({"perish_hold_until": False}), lot),
            (lambda: blocked.write({"perish_on_hold": False}), blocked),
        ]:
            line = self.waiting(10)
            event()
            self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {source: 10}))

    def test_a_transfer_serves_the_depots_line(self):
        depot = self.second_warehouse()
        self.lot("A", 0, 10)
        line = self.waiting(10, warehouse_id=depot.id)
        self.env["stock.picking"].create(
            {
                "picking_type_id": self.warehouse.int_type_id.id,
                "location_id": self.warehouse.lot_stock_id.id,
                "location_dest_id": depot.lot_stock_id.id,
                "move_ids": [
                    Command.create({"product_id": self.berries.id, "product_uom_qty": 10})
                ],
            }
        ).action_confirm()
        self.assertRecordValues(line, [{"perish_state": "promised", "perish_harvest_date": day(0)}])

    def test_a_hold_and_a_promise_keep_their_goods(self):
        lot = self.lot("A", 0, 20)
        lines = self.sell(10) | self.quote(10, perish_hold_until=noon(1))
        chain = self.customer.create({"name": "Chain", "perish_priority": "3"})
        lines |= self.waiting(10, partner_id=chain.id)
        self.count(lot, 25)
        self.assertEqual(lines.mapped("perish_state"), ["promised", "quoted", "unserved"])

    def test_a_line_at_risk_takes_new_goods_that_keep_its_guarantee(self):
        lot = self.lot("A", -4, 10)
        line = self.sell(10)
        self.scrap(lot, 5)
        self.lot("Older", -5, 10)
        self.assertEqual(line.perish_state, "at_risk")
        fresh = self.lot("Fresh", 0, 10)
        self.assertEqual((self.reserved(line), line.price_unit), ({fresh: 10}, 8))
        self.assertEqual((line.perish_state, self.free(-4)), ("promised", 5))
        self.assertFalse(line.order_id.activity_ids)

    def test_goods_that_were_free_all_along_are_left_to_the_salesperson(self):
        lot, other = self.lot("A", -4, 10), self.lot("B", 0, 20)
        line = self.sell(10)
        self.scrap(lot, 5)
        self.scrap(other, 1)
        self.assertEqual(line.perish_state, "at_risk")
        self.count(other, 30)
        self.assertEqual(self.reserved(line), {other: 10})

    def test_priority_goes_before_having_had_a_lot(self):
        lot = self.lot("A", -4, 10)
        chain = self.customer.create({"name": "Chain", "perish_priority": "1"})
        lines = self.sell(10, due=1) | self.waiting(10, partner_id=chain.id)
        self.scrap(lot, 10)
        self.purchase(10, 1)
        self.assertEqual(lines.mapped("perish_state"), ["at_risk", "promised"])

    def test_a_line_is_split_for_a_customer_who_accepts_that(self):
        self.customer.perish_accepts_split = True
        old = self.lot("Old", -4, 10)
        order = self.waiting(15).order_id
        fresh = self.lot("Fresh", 0, 10)
        self.assertEqual(list(map(self.reserved, order.order_line)), [{old: 10}, {fresh: 5}])
        self.assertEqual((order.amount_total, len(order.activity_ids)), (150, 0))


@tagged("post_install", "-at_install")
class TestGuarantee(PerishCase):
    def test_a_life_that_is_cut_under_a_guarantee(self):
        self.large.write({"shelf_life": 20, "price_policy_id": False})
        self.lot("A", -8, 10)
        line = self.sell(10, due=1)
        self.assertEqual(line.perish_days_left, 11)
        self.large.shelf_life = 10
        self.assertEqual(line.perish_state, "at_risk")
        self.assertRegex(line.perish_alert_id.note, "shelf life was changed.*guaranteed 11 days")
        self.large.shelf_life = 20
        self.assertEqual((line.perish_state, len(line.order_id.activity_ids)), ("promised", 0))

    def test_a_line_that_was_postponed_while_at_risk_regains_its_lot(self):
        lot = self.lot("A", -1, 10)
        line = self.sell(10)
        lot.perish_on_hold = True
        line.perish_due_date = day(2)
        lot.perish_on_hold = False
        self.assertRecordValues(line, [{"perish_state": "promised", "perish_days_left": 7}])

    def test_bands_that_end_sooner(self):
        self.lot("A", -7, 10)
        line = self.sell(10)
        self.policy.band_ids[-1].up_to = 0.7
        self.assertEqual(line.perish_state, "promised")
        self.policy.band_ids = [Command.delete(self.policy.band_ids[-1].id)]
        self.assertIn("bands were changed", line.perish_alert_id.note)
        self.policy.band_ids.create({"policy_id": self.policy.id, "up_to": 0.9})
        self.assertRecordValues(line, [{"perish_state": "promised", "price_unit": 5}])

    def test_a_longer_journey_breaks_it_and_lateness_does_not(self):
        self.lot("A", -1, 10)
        line = self.sell(10)
        self.go_to(2)
        line._perish_review_late()
        self.assertEqual(line.perish_state, "promised")
        self.customer.perish_transport_days = 1
        self.assertEqual(line.perish_state, "at_risk")

    def test_a_staged_line_follows_its_lot_while_it_holds(self):
        self.warehouse.delivery_steps = "pick_ship"
        lot = self.lot("A", -2, 10)
        line = self.sell(8)
        self.validate(self.open_picking(line))
        lot.expiration_date = noon(7)
        self.assertEqual(line.perish_state, "at_risk")
        lot.expiration_date = noon(12)
        lot.perish_harvest_date = day(-3)
        follows = {"perish_harvest_date": day(-3), "perish_own_expiry": day(12)}
        self.assertRecordValues(line, [{"perish_state": "promised", **follows}])
        self.validate(self.open_picking(line))
        self.assertEqual(line.qty_delivered, 8)

    def test_a_line_that_is_being_picked_follows_its_lot(self):
        lot = self.lot("A", -2, 10)
        line = self.sell(8)
        line.move_ids.picked = True
        lot.perish_harvest_date = day(-1)
        self.assertEqual((line.perish_state, line.perish_harvest_date), ("promised", day(-1)))
        self.customer.perish_min_days = 10
        self.assertEqual(line.perish_state, "at_risk")


@tagged("post_install", "-at_install")
class TestTwoDueDays(PerishCase):
    """The customer refuses older goods, and has lines for days 1 and 3 on one order."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.customer.perish_refuses_older = True
        cls.old, cls.fresh = cls.lot("Old", -3, 10), cls.lot("Fresh", -1, 30)

    def line(self, quantity, due):
        values = {"product_id": self.berries.id, "product_uom_qty": quantity}
        return Command.create({**values, "perish_due_date": day(due)})

    def order(self, *lines):
        values = {"partner_id": self.customer.id, "order_line": [self.line(*row) for row in lines]}
        return self.env["sale.order"].create(values)

    def lots(self, order):
        return [line.perish_lot_id for line in order.order_line]

    def test_the_earlier_day_chooses_first(self):
        self.assertEqual(self.lots(self.order((10, 3), (10, 1))), [self.fresh, self.old])
        self.assertEqual(self.lots(self.order((15, 1), (10, 3))), [self.fresh, self.fresh])

    def test_fresh_goods_are_left_to_the_later_day_if_it_needs_them(self):
        self.company.perish_policy = "freshest"
        self.assertEqual(self.lots(self.order((10, 1), (25, 3))), [self.old, self.fresh])

    def test_a_line_that_is_added_moves_the_later_one(self):
        order = self.order((10, 3))
        order.order_line = [self.line(15, 1)]
        self.assertEqual(self.lots(order), [self.fresh, self.fresh])

    def test_the_form_shows_that_before_it_is_saved(self):
        with Form(self.env["sale.order"]) as form:
            form.partner_id = self.customer
            for quantity, due in [(10, 3), (15, 1)]:
                with form.order_line.new() as line:
                    line.product_id, line.product_uom_qty = self.berries, quantity
                    line.perish_due_date = day(due)
            with form.order_line.edit(0) as line:
                self.assertEqual(line.perish_lot_id, self.fresh)
        self.assertEqual(self.lots(form.record), [self.fresh, self.fresh])

    def test_confirming_moves_the_later_line_when_the_earlier_must_move(self):
        order = self.order((7, 1), (3, 3))
        self.sell(5, partner_id=self.vendor.id)
        order.action_confirm()
        self.assertEqual(self.lots(order), [self.fresh, self.fresh])
        self.assertEqual(set(order.order_line.mapped("perish_state")), {"promised"})

    def test_a_confirmed_line_that_takes_fresher_goods_puts_the_later_at_risk(self):
        order = self.order((5, 1), (5, 3))
        order.action_confirm()
        order.order_line[0].product_uom_qty = 15
        self.assertEqual(order.order_line.mapped("perish_state"), ["promised", "at_risk"])

    def test_two_harvests_of_one_delivery_can_be_postponed_together(self):
        lines = self.sell(10, 10, due=1)
        lines.order_id.commitment_date = noon(2)
        self.assertEqual(self.lots(lines.order_id), [self.old, self.fresh])
