"""Deliveries made by hand, switched, added to, exchanged or corrected."""

from odoo import Command
from odoo.exceptions import AccessError
from odoo.tests import tagged

from .common import day, noon
from .doors_common import DoorsCase


@tagged("post_install", "-at_install")
class TestOtherDoors(DoorsCase):
    """Berries keep 20 days here, and the customer needs 10."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.large.shelf_life, cls.customer.perish_min_days = 20, 10
        cls.premium = cls.subtype("Premium", shelf_life=20, price_factor=1.5)
        cls.old, cls.fresh = cls.lot("Old", -14, 10), cls.lot("Fresh", -1, 14)
        cls.depot = cls.second_warehouse()
        cls.clerk = cls.user("clerk", "stock.group_stock_user")
        cls.manager = cls.user("manager", "stock.group_stock_manager")

    def switched(self, line):
        picking = self.open_picking(line).with_user(self.clerk)
        picking.picking_type_id = self.depot.out_type_id
        picking.action_assign()
        return picking

    def test_a_switched_delivery_is_stopped_until_a_manager_allows_it(self):
        stale = self.lot("Stale", -14, 10, location=self.depot.lot_stock_id)
        line = self.sell(4, due=1)
        picking = self.switched(line)
        self.assertEqual((self.reserved(line), self.free(-1)), ({}, 14))
        self.assertIn("lacks 4 kg", line.order_id.activity_ids.note)
        self.assertIn("Lot Stale", picking.perish_broken_terms)
        with self.refused("Lot Stale .* 4 day.* short"):
            picking.move_ids.quantity = 4
            self.validate(picking)
        picking.with_user(self.manager).action_perish_allow_late()
        self.validate(picking)
        self.assertIn("Lot Stale", self.notes(picking.sudo()))
        self.assertIn("as lot Stale", self.notes(line.order_id))
        self.assertEqual((line.perish_lot_id, line.qty_delivered), (stale, 4))

    def test_a_switched_delivery_claims_its_subtype_there_and_can_come_back(self):
        there = self.depot.lot_stock_id
        other = self.lot("Other", -3, 10, self.premium, there)
        good = self.lot("Good", -2, 10, location=there)
        line = self.sell(4)
        picking = self.switched(line)
        self.assertEqual((self.reserved(line), self.free(-2, warehouse=self.depot)), ({good: 4}, 6))
        with self.refused("not of the subtype"):
            self.type_lot(picking.move_ids, other, 4)
            self.validate(picking)
        picking.picking_type_id = self.warehouse.out_type_id
        self.assertEqual((self.reserved(line), self.free(-1)), ({self.fresh: 4}, 10))

    def test_goods_from_outside_the_stock_meet_the_terms_too(self):
        shed = self.env["stock.location"].create({"name": "Shed"})
        self.count(self.old, 5, shed)
        picking = self.by_hand(2, location_id=shed.id)
        self.assertFalse(picking.move_line_ids)
        with self.refused("short of the shelf life"):
            self.type_lot(picking.move_ids, self.old, 2)
            self.validate(picking)

    def test_a_delivery_by_hand_claims_and_follows_its_customer(self):
        self.warehouse.out_type_id.reservation_method = "manual"
        picking = self.by_hand(6, partner_id=self.vendor.id)
        self.assertEqual((self.free(-14), self.free(-1)), (4, 14))
        picking.action_assign()
        picking.partner_id = self.customer
        self.assertEqual((picking.move_line_ids.lot_id, self.free(-14)), (self.fresh, 10))
        self.customer.perish_min_days = 20
        self.assertFalse(picking.move_line_ids)

    def test_each_term_stops_a_delivery_by_hand(self):
        self.validate(self.by_hand(1))
        older, expiring = self.lot("Older", -3, 5), self.lot("Expiring", 0, 5)
        expiring.expiration_date = noon(9)
        for terms, lot, why in [
            ({"perish_transport_days": 8}, older, "1 day.* short"),
            ({"perish_refuses_older": True}, older, "older than an earlier delivery"),
            ({"perish_min_days": 0, "perish_transport_days": 3}, self.old, "too old to sell"),
            ({}, expiring, "1 day.* short"),
        ]:
            with self.subTest(why), self.refused(why):
                self.customer.write(terms)
                picking = self.by_hand(2)
                self.type_lot(picking.move_ids, lot, 2)
                self.validate(picking)

    def test_a_promised_delivery_meets_the_terms_of_its_new_address(self):
        picking = self.open_picking(self.sell(4, partner_id=self.vendor.id))
        picking.partner_id = self.customer
        with self.refused("Lot Old .* short"):
            self.validate(picking)

    def test_goods_added_to_a_delivery_get_a_line_of_their_own_subtype(self):
        self.berries.invoice_policy = "delivery"
        best = self.lot("Best", -7, 5, self.premium)
        line = self.sell(14)
        picking = self.open_picking(line)
        picking.move_ids = [Command.create({"product_id": self.berries.id, "product_uom_qty": 2})]
        picking.action_assign()
        self.assertEqual(picking.move_line_ids.lot_id, self.fresh | best)
        self.validate(picking.with_user(self.clerk))
        self.assertRecordValues(
            line.order_id.order_line,
            [
                {"perish_subtype_id": self.large.id, "qty_delivered": 14, "price_unit": 10},
                {"perish_subtype_id": self.premium.id, "qty_delivered": 2, "price_unit": 12},
            ],
        )

    def test_more_of_the_same_sublot_joins_the_line(self):
        line = self.sell(4)
        picking = self.open_picking(line)
        picking.move_ids = [Command.create({"product_id": self.berries.id, "quantity": 2})]
        self.validate(picking)
        self.assertEqual(line.order_id.order_line.mapped("qty_delivered"), [6])

    def test_a_line_added_to_a_confirmed_order_does_not_compete_with_its_own_move(self):
        for method in ("at_confirm", "manual"):
            self.warehouse.out_type_id.reservation_method = method
            order = self.sell(4).order_id
            order.order_line = [
                Command.create({"product_id": self.berries.id, "product_uom_qty": 10})
            ]
            self.assertEqual(order.order_line.mapped("perish_state"), ["promised"] * 2)
            order.action_cancel()

    def test_a_reinvoiced_cost_is_recorded_with_no_goods(self):
        order = self.sell(14).order_id
        cost = {"product_id": self.berries.id, "product_uom_qty": 3, "is_expense": True}
        order.order_line = [Command.create(cost)]
        self.assertEqual(order.order_line.mapped("perish_state"), ["promised", "unserved"])

    def test_a_replacement_stays_claimed_wherever_the_return_goes(self):
        line = self.sell(10)
        delivery = self.open_picking(line)
        self.validate(delivery)
        back = self.exchange(delivery, 4)
        back.location_dest_id = back.move_line_ids.location_dest_id = self.aside("Quarantine")
        self.validate(back)
        self.assertEqual((self.reserved(line), self.free(-1)), ({self.fresh: 4}, 0))
        with self.refused("cannot be promised"):
            self.sell(4)
        self.validate(self.open_picking(line))
        self.assertEqual((line.qty_delivered, line.perish_claimed_qty), (10, 0))

    def test_an_exchanged_kit_gets_fresh_goods(self):
        line = self.sell_boxes(2)
        delivery = self.open_picking(line)
        self.validate(delivery)
        self.exchange(delivery, 2).action_cancel()
        self.assertEqual((self.reserved(line), self.free(-1)), ({self.fresh: 2}, 8))

    def test_only_a_manager_corrects_a_delivery_to_goods_that_break_the_terms(self):
        twin, picking = self.lot("Twin", -2, 5), self.by_hand(2)
        self.validate(picking)
        move_line = picking.move_line_ids
        move_line.with_user(self.clerk).lot_id = twin
        with self.refused("Only an inventory manager", AccessError):
            move_line.with_user(self.clerk).lot_id = self.old
        move_line.with_user(self.manager).lot_id = self.old
        note = picking.message_ids.filtered(lambda message: "corrected after" in message.body)
        self.assertEqual(note.author_id, self.manager.partner_id)

    def test_a_kits_delivery_counts_as_the_last_one(self):
        self.customer.write({"perish_min_days": 0, "perish_refuses_older": True})
        promised = self.sell(10, due=1)
        self.validate(self.open_picking(self.sell_boxes(1)))
        self.assertEqual(promised.perish_state, "at_risk")
        promised.order_id.action_cancel()
        self.assertEqual(self.quote(2, due=1).perish_harvest_date, day(-1))
