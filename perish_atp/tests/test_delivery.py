from odoo import Command
from odoo.exceptions import AccessError, UserError
from odoo.tests import Form, tagged

from .common import PerishCase, day


@tagged("post_install", "-at_install")
class TestDelivery(PerishCase):
    """Odoo's own removal strategy would take A, which came in first and is older."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.a = cls.lot("A", -5, 10)
        cls.b = cls.lot("B", -1, 10)
        cls.clerk = cls.user("clerk", "stock.group_stock_user")

    def sell_from(self, lot, quantity, **values):
        return self.sell(quantity, line={"perish_lot_id": lot.id}, **values)

    def step(self, line, quantity=None):
        picking = self.open_picking(line).sorted("id")[:1].with_user(self.clerk)
        if quantity:
            picking.move_ids.quantity = quantity
        self.validate(picking)
        return picking.sudo().move_line_ids.lot_id

    def transfer(self, quantity, target, lot=None):
        stock = self.warehouse.lot_stock_id
        places = {"location_id": stock.id, "location_dest_id": target.id}
        move = {"product_id": self.berries.id, "product_uom_qty": quantity, **places}
        kind = (
            self.warehouse.out_type_id if target.usage == "customer" else self.warehouse.int_type_id
        )
        picking = self.env["stock.picking"].create(
            {"picking_type_id": kind.id, **places, "move_ids": [Command.create(move)]}
        )
        picking.action_confirm()
        if lot:
            self.force(picking, {lot: quantity})
        return picking

    def force(self, picking, quantities):
        move = picking.move_ids
        rows = [
            {**move._prepare_move_line_vals(), "lot_id": lot.id, "quantity": quantity}
            for lot, quantity in quantities.items()
        ]
        move.move_line_ids.unlink()
        move.move_line_ids.create(rows)

    def test_every_step_carries_the_promised_lot(self):
        for route, steps in (("ship_only", 1), ("pick_ship", 2), ("pick_pack_ship", 3)):
            self.warehouse.delivery_steps = route
            line = self.sell_from(self.b, 3)
            free = self.free(-1)
            for _step in range(steps):
                self.assertEqual((self.step(line), self.free(-1)), (self.b, free), route)
            self.assertRecordValues(line, [{"qty_delivered": 3, "perish_state": "promised"}])

    def test_backorders_keep_the_lot_and_the_claim(self):
        self.warehouse.delivery_steps = "pick_ship"
        line = self.sell_from(self.b, 8)
        self.step(line, 5)
        self.assertEqual(self.free(-1), 2)
        while self.open_picking(line):
            self.assertEqual(self.step(line), self.b)
        self.assertEqual((line.qty_delivered, self.free(-1)), (8, 2))
        self.assertFalse(line.order_id.activity_ids)

    def test_no_backorder_frees_the_rest(self):
        line = self.sell_from(self.b, 8)
        picking = self.open_picking(line)
        picking.move_ids.quantity = 5
        picking.with_context(
            skip_backorder=True, picking_ids_not_to_backorder=picking.ids
        ).button_validate()
        self.assertEqual(self.free(-1), 5)

    def test_two_lines_of_one_product_are_never_merged(self):
        self.warehouse.delivery_steps = "pick_ship"
        lines = self.quote(3, 5)
        lines[1].perish_lot_id = self.b
        lines.order_id.action_confirm()
        for _step in range(2):
            self.assertEqual([self.reserved(line) for line in lines], [{self.a: 3}, {self.b: 5}])
            self.step(lines)

    def test_a_line_changes_lot_before_picking_and_not_after(self):
        self.warehouse.delivery_steps = "pick_pack_ship"
        line = self.sell(4)
        line.perish_lot_id = self.b
        self.assertEqual((self.reserved(line), self.free(-5)), ({self.b: 4}, 10))
        self.step(line)
        with self.assertRaisesRegex(UserError, "has been picked"):
            line.perish_lot_id = self.a

    def test_nothing_else_reserves_promised_stock(self):
        self.warehouse.out_type_id.reservation_method = "manual"
        line = self.sell(8)
        jam = self.goods("Jam")
        component = Command.create({"product_id": self.berries.id, "product_uom_qty": 20})
        takers = {
            "delivery": lambda: self.transfer(20, self.customer.property_stock_customer),
            "transfer": lambda: self.transfer(20, self.second_warehouse().lot_stock_id),
            "manufacturing": lambda: self.manufacture(
                1, 0, product_id=jam.id, move_raw_ids=[component]
            ),
        }
        for name, make in takers.items():
            taker = make()
            taker.action_assign()
            moves = taker.move_raw_ids if name == "manufacturing" else taker.move_ids
            taken = {row.lot_id: row.quantity for row in moves.move_line_ids}
            self.assertEqual(taken, {self.a: 2, self.b: 10}, name)
            taker.action_cancel()
        self.open_picking(line).action_assign()
        self.assertEqual(self.reserved(line), {self.a: 8})

    def test_nothing_else_is_validated_with_promised_stock(self):
        self.sell(8)
        depot = self.second_warehouse().lot_stock_id
        with self.assertRaisesRegex(UserError, "promised to other orders: only 2 kg"):
            self.validate(self.transfer(3, depot, self.a))
        self.validate(self.transfer(2, depot, self.a))

    def test_manufacturing_cannot_use_promised_stock(self):
        self.sell(10), self.sell(10)
        component = Command.create({"product_id": self.berries.id, "product_uom_qty": 4})
        order = self.manufacture(1, 0, product_id=self.goods("Jam").id, move_raw_ids=[component])
        order.qty_producing = 1
        raw = order.move_raw_ids
        values = {"lot_id": self.a.id, "quantity": 4, "picked": True}
        raw.move_line_ids = [Command.create({**raw._prepare_move_line_vals(), **values})]
        with self.assertRaisesRegex(UserError, "promised to other orders"):
            order.button_mark_done()

    def test_shipping_more_than_ordered_takes_only_what_is_free(self):
        line, _other = self.sell(4), self.sell(5)
        self.force(self.open_picking(line), {self.a: 6})
        with self.assertRaisesRegex(UserError, "promised to other orders"):
            self.step(line)

    def test_moving_a_pallet_keeps_its_promises(self):
        line = self.sell(8)
        cooler = self.env["stock.location"].create(
            {"name": "Cooler", "location_id": self.warehouse.lot_stock_id.id}
        )
        self.validate(self.transfer(10, cooler, self.a))
        self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {self.a: 8}))
        self.assertEqual(line.move_ids.move_line_ids.location_id, cooler)
        self.assertFalse(line.order_id.activity_ids)

    def test_the_promise_follows_a_free_lot_that_meets_it(self):
        line = self.sell(4)
        self.force(self.open_picking(line), {self.b: 4})
        self.step(line)
        self.assertRecordValues(line, [{"perish_lot_id": self.b.id, "price_unit": 8}])
        self.assertEqual((self.free(-5), self.free(-1)), (10, 6))

    def test_the_backorder_follows_too(self):
        line = self.sell(6)
        self.force(self.open_picking(line), {self.b: 4})
        self.step(line)
        self.assertEqual(self.reserved(line), {self.b: 2})

    def test_other_lots_are_refused(self):
        small = self.lot("Small", 0, 10, self.subtype("Small"))
        taken = self.lot("Taken", 0, 10)
        self.sell_from(taken, 8)
        line = self.sell_from(self.b, 4)
        for lots, why in [
            ({self.a: 4}, "guaranteed 9 days left"),
            ({small: 4}, "not of the subtype"),
            ({taken: 4}, "Only 2 kg free"),
            ({self.b: 2, taken: 2}, "one harvest"),
        ]:
            with self.subTest(why), self.assertRaisesRegex(UserError, why):
                self.force(self.open_picking(line), lots)
                self.step(line)

    def test_the_customers_minimum_holds_at_the_quote_and_at_delivery(self):
        self.large.shelf_life = 11
        self.customer.perish_min_days = 10
        nine = self.lot("Nine", -2, 10)
        line = self.sell(4)
        self.assertEqual(line.perish_lot_id, self.b)
        self.force(self.open_picking(line), {nine: 4})
        with self.assertRaisesRegex(UserError, "needs 10 days left"):
            self.step(line)

    def test_a_late_delivery_is_stopped_until_a_manager_allows_it(self):
        self.customer.perish_min_days = 4
        line = self.sell(4)
        self.go_to(2)
        picking = self.open_picking(line)
        self.assertIn("short of the shelf life", picking.with_user(self.clerk).perish_broken_terms)
        with self.assertRaisesRegex(UserError, "1 day.* short"):
            self.step(line)
        with self.assertRaises(AccessError):
            picking.with_user(self.clerk).action_perish_allow_late()
        manager = self.user("boss", "stock.group_stock_manager")
        picking.with_user(manager).action_perish_allow_late()
        self.assertEqual(self.step(line), self.a)
        logged = picking.message_ids.filtered(lambda message: "shelf life" in message.body)
        self.assertEqual(logged.author_id, manager.partner_id)
        self.assertEqual(line.perish_state, "promised")

    def test_a_late_delivery_can_take_a_fresher_lot_instead(self):
        self.customer.perish_min_days = 4
        line = self.sell(4)
        self.go_to(2)
        self.force(self.open_picking(line), {self.b: 4})
        self.assertEqual(self.step(line), self.b)

    def test_a_lot_on_hold_does_not_ship(self):
        self.a.perish_on_hold = True
        picking = self.transfer(12, self.customer.property_stock_customer)
        self.assertEqual(picking.move_line_ids.lot_id, self.b)
        self.force(picking, {self.a: 2})
        with self.assertRaisesRegex(UserError, "quality hold"):
            self.validate(picking)

    def test_a_return_keeps_its_harvest_date(self):
        line = self.sell(4)
        delivery = self.open_picking(line)
        self.validate(delivery)
        self.go_to(1)
        returns = self.env["stock.return.picking"].with_context(
            active_id=delivery.id, active_model="stock.picking"
        )
        wizard = Form(returns).save()
        wizard.product_return_moves.quantity = 3
        self.validate(wizard._create_return())
        self.assertEqual((self.a.perish_harvest_date, self.free(-5)), (day(-5), 9))
