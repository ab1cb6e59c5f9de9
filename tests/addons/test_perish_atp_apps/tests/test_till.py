"""Point of Sale. The cashier has no right to sales or stock."""

from odoo import Command
from odoo.addons.perish_atp.tests.common import day
from odoo.exceptions import AccessError, UserError
from odoo.tests import HttpCase, tagged

from .till_common import TillCase


@tagged("post_install", "-at_install")
class TestTill(TillCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.old = cls.lot("OLD", -5, 10)
        cls.box = cls.goods("Box")
        cls.hamper = cls.goods("Hamper", uom_id=cls.env.ref("uom.product_uom_unit").id)
        cls.env["mrp.bom"].create(
            {
                "product_tmpl_id": cls.hamper.product_tmpl_id.id,
                "type": "phantom",
                "bom_line_ids": [
                    Command.create({"product_id": cls.berries.id, "product_qty": 2}),
                    Command.create({"product_id": cls.box.id, "product_qty": 1}),
                ],
            }
        )

    def open_quantities(self, line):
        return line.move_ids.filtered(lambda m: m.state not in ("done", "cancel")).mapped(
            "product_qty"
        )

    def assert_served(self, line, delivered):
        self.assertEqual((line.state, line.qty_delivered), ("sale", delivered))
        self.assertEqual((line.perish_claimed_qty, line.perish_staged_qty), (0, 0))
        self.assertFalse(self.open_picking(line))

    def assert_alert(self, order, text):
        alert = order.picking_ids.activity_ids
        self.assertEqual(alert.user_id, self.keeper)
        self.assertIn(order.name, alert.summary)
        self.assertIn(text, alert.note)

    def test_a_shopper_buys_promised_goods(self):
        line = self.sell(10, due=1)
        order = self.ring_up(self.item(4, self.old))
        self.assertEqual((self.on_hand(), order.picking_ids.state), ({"OLD": 6}, "done"))
        self.assertEqual(line.perish_state, "at_risk")
        self.assertIn(order.name, line.order_id.activity_ids.note)
        self.refund(order, 4, self.old)
        self.assertEqual((self.on_hand(), line.perish_state), ({"OLD": 10}, "promised"))

    def test_with_no_lot_free_goods_go_first_and_unfit_ones_last(self):
        line = self.sell(10, due=1)
        self.lot("STALE", -12, 5)
        self.lot("NEW", -1, 5)
        order = self.ring_up(self.item(3), self.item(2, "NEW"))
        self.assertEqual(self.on_hand(), {"OLD": 10, "STALE": 5})
        self.assertFalse(order.picking_ids.activity_ids | line.order_id.activity_ids)
        order = self.ring_up(self.item(16))
        self.assertEqual((self.on_hand(), line.perish_state), ({order.name: -1}, "at_risk"))
        self.assert_alert(order, "No lot was found for 1 kg")
        self.assert_alert(order, "STALE of Berries was sold expired")

    def test_an_unknown_lot_takes_real_goods_and_is_refunded_to_them(self):
        order = self.ring_up(self.item(4, "<b>0LD"))
        self.assertEqual(self.on_hand(), {"OLD": 6})
        self.assert_alert(order, "has no lot &lt;b&gt;0LD")
        self.refund(order, 3, "<b>0LD")
        self.assertEqual(self.on_hand(), {"OLD": 9})

    def test_goods_on_hold_leave_with_an_alert(self):
        self.old.perish_on_hold = True
        order = self.ring_up(self.item(12, self.old))
        self.assertEqual(self.on_hand(), {"OLD": -2})
        self.assert_alert(order, "quality hold")

    def test_a_kit_leaves_and_comes_back_to_its_lots(self):
        self.lot("NEW", -1, 3)
        line = self.sell(10, due=1)
        order = self.ring_up(self.item(2, product=self.hamper))
        self.assertEqual((self.on_hand(), self.box.qty_available), ({"OLD": 9}, -2))
        self.assertEqual(line.perish_state, "at_risk")
        self.refund(order, 1)
        self.refund(order, 1)
        self.assertEqual((self.on_hand(), self.box.qty_available), ({"OLD": 10, "NEW": 3}, 0))

    def test_perishables_do_not_wait_for_the_closing(self):
        self.company.point_of_sale_update_stock_quantities = "closing"
        settled, broken = self.sell(3, due=1), self.sell(7, due=1)
        self.settle(settled, 3)
        order = self.ring_up(self.item(4, self.old), self.item(1, product=self.box))
        self.assertEqual((self.on_hand(), self.box.qty_available), ({"OLD": 3}, 0))
        self.assertIn(order.name, broken.order_id.activity_ids.note)
        self.assertTrue(self.open_session().close_session_from_ui()["successful"])
        self.assertEqual((self.on_hand(), self.box.qty_available), ({"OLD": 3}, -1))
        self.assert_served(settled, 3)

    def test_another_product_that_odoo_cannot_book_holds_nothing_up(self):
        knife = self.goods("Knife", tracking="lot")
        self.till.picking_type_id.use_create_lots = False
        self.ring_up(self.item(4), self.item(1, "UNKNOWN", knife))
        self.assertEqual(self.on_hand(), {"OLD": 6})

    def test_a_confirmed_order_is_settled(self):
        line = self.sell(10, due=1)
        order = self.settle(line, 10, self.old, to_invoice=True)
        self.assert_served(line, 10)
        self.assertEqual((self.on_hand(), line.perish_state), ({}, "promised"))
        self.assertEqual((line.price_unit, order.account_move.amount_total), (8, 80))
        self.assertFalse(line.order_id.activity_ids)

    def test_part_of_one_line_leaves_the_rest_and_the_other_lines(self):
        self.lot("NEW", -1, 20)
        first, second = self.sell(10, 5, due=1)
        self.ring_up(*(self.item_of(first, 1) for _ in range(4)))
        self.assertEqual((self.reserved(first), first.perish_claimed_qty), ({self.old: 6}, 6))
        self.assertEqual((self.open_quantities(first), self.open_quantities(second)), ([6], [5]))
        first.product_uom_qty = 9
        self.assertEqual(self.open_quantities(first), [5])
        self.validate(self.open_picking(first))
        self.assert_served(first, 9)
        self.assertEqual(self.on_hand(), {"OLD": 1, "NEW": 15})

    def test_a_parked_order_changes_nothing(self):
        lines = self.sell(6, 4, due=1)
        self.settle(lines[0], 6, state="draft", payment_ids=[])
        self.assertEqual((self.open_quantities(lines), self.on_hand()), ([6, 4], {"OLD": 10}))

    def test_picked_goods_leave_from_where_they_wait(self):
        self.warehouse.delivery_steps = "pick_ship"
        line = self.sell(10, due=1)
        line.move_ids.quantity = 6
        self.validate(line.move_ids.picking_id)
        order = self.settle(line, 7, self.old)
        taken = {ml.location_id: ml.quantity for ml in order.picking_ids.move_line_ids}
        output, stock = self.warehouse.wh_output_stock_loc_id, self.warehouse.lot_stock_id
        self.assertEqual(taken, {output: 6, stock: 1})
        self.assertEqual((self.open_quantities(line), line.perish_state), ([3], "promised"))
        self.settle(line, 3)
        self.assert_served(line, 10)
        self.assertEqual(self.on_hand(), {})

    def test_another_lot_frees_the_promised_one(self):
        line = self.sell(10, due=1)
        new = self.lot("NEW", -1, 10)
        self.settle(line, 10, new)
        self.assert_served(line, 10)
        self.assertEqual((self.free(-5), line.perish_lot_id, line.price_unit), (10, new, 8))
        self.assertFalse(line.order_id.activity_ids)

    def test_a_worse_lot_alerts_the_salesperson_and_picked_goods_the_warehouse(self):
        self.warehouse.delivery_steps = "pick_ship"
        line = self.sell(10, due=1)
        self.validate(line.move_ids.picking_id)
        order = self.settle(line, 10, self.lot("OLDER", -8, 10))
        self.assert_served(line, 10)
        self.assertIn(order.name, line.order_id.activity_ids.note)
        self.assert_alert(order, "Output")

    def test_a_quotation_takes_its_goods_once(self):
        line = self.quote(10, due=1)
        offered = line.read_converted()[0]
        self.assertEqual((offered["lot_qty_by_name"], offered["price_unit"]), ({"OLD": 10}, 8))
        self.lot("NEW", -1, 10)
        self.settle(line, 10)
        self.assert_served(line, 10)
        self.assertEqual((self.on_hand(), self.free(-1), line.price_unit), ({"NEW": 10}, 10, 8))
        self.assertFalse(line.order_id.activity_ids)

    def test_the_rest_of_a_quotation_is_promised(self):
        line = self.quote(10, due=1)
        self.settle(line, 4, self.old)
        self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {self.old: 6}))
        self.assertEqual(line.read_converted()[0]["lot_names"], [])

    def test_a_down_payment_confirms_at_the_quoted_price_whatever_has_gone(self):
        moved, unserved = self.quote(10, due=1), self.quote(10, due=1)
        self.scrap(self.old, 10)
        self.lot("NEW", -1, 10)
        for line in (moved, unserved):
            self.ring_up(self.item(1, product=self.deposit, sale_order_origin_id=line.order_id.id))
        states = [(t.state, t.perish_state, t.price_unit) for t in (moved, unserved)]
        self.assertEqual(states, [("sale", "promised", 8), ("sale", "unserved", 8)])
        self.assertTrue(unserved.order_id.activity_ids)
        self.settle(moved, 10)
        self.assert_served(moved, 10)

    def test_other_units_and_the_weight_tolerance(self):
        self.berries.perish_tolerance = 0.03
        grams = {"product_uom_id": self.env.ref("uom.product_uom_gram").id}
        for line in (self.sell(5000, line=grams), self.quote(5000, line=grams)):
            self.settle(line, 4.9)
            self.assert_served(line, 4900)
        self.assertEqual(self.on_hand(), {"OLD": 0.2})

    def test_kits_are_settled(self):
        kit = {"product_id": self.hamper.id}
        for line in (self.sell(2, line=kit), self.quote(3, line=kit)):
            self.settle(line, line.product_uom_qty)
            self.assert_served(line, line.product_uom_qty)
        self.assertEqual(self.on_hand(), {})

    def test_a_settled_kit_meets_its_customers_terms_or_says_so(self):
        self.lot("NEW", -1, 2)
        self.customer.perish_min_days = 7
        fresh, stale = (self.quote(1, line={"product_id": self.hamper.id}) for _ in range(2))
        self.settle(fresh, 1)
        self.assertEqual((self.on_hand(), len(fresh.order_id.activity_ids)), ({"OLD": 10}, 0))
        order = self.settle(stale, 1)
        self.assertIn(order.name, stale.order_id.activity_ids.note)

    def test_ship_later_claims_and_is_checked(self):
        order = self.ring_up(self.item(6), partner_id=self.customer.id, shipping_date=str(day(1)))
        self.assertEqual((self.on_hand(), self.free(-5)), ({"OLD": 10}, 4))
        self.refund(order, 2)
        self.assertEqual((self.on_hand(), self.free(-5)), ({"OLD": 10}, 6))
        self.assertFalse(order.picking_ids.activity_ids)
        order.picking_ids.move_ids.picked = True
        self.customer.perish_min_days = 8
        with self.assertRaisesRegex(UserError, "short of the shelf life"):
            self.validate(order.picking_ids)

    def test_ship_later_leaves_on_the_warehouses_day(self):
        self.warehouse.perish_tz = "America/Los_Angeles"
        order = self.ring_up(self.item(6), partner_id=self.customer.id, shipping_date=str(day(2)))
        self.assertEqual(self.warehouse._perish_day(order.picking_ids.scheduled_date), day(2))

    def test_ship_later_is_recorded_and_takes_no_promised_goods(self):
        line = self.sell(10, due=1)
        later = {"partner_id": self.customer.id, "shipping_date": str(day(1))}
        order = self.ring_up(self.item(4, self.old), **later)
        self.assertEqual((order.state, order.picking_ids.move_ids.quantity), ("paid", 0))
        self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {self.old: 10}))
        self.assert_alert(order, "lacks 4 kg")

    def test_an_order_that_ships_later_keeps_its_own_delivery(self):
        line = self.sell(10, due=1)
        later = {"partner_id": self.customer.id, "shipping_date": str(day(2))}
        order = self.ring_up(self.item_of(line, 10), self.item(1, product=self.box), **later)
        self.assertEqual(order.picking_ids.move_ids.product_id, self.box)
        self.assertEqual((line.qty_delivered, line.perish_ship_date), (0, day(2)))
        self.validate(self.open_picking(line))
        order.picking_ids.move_ids.quantity = 1
        self.validate(order.picking_ids)
        self.assert_served(line, 10)

    def test_a_cashier_gains_no_rights(self):
        line = self.sell(5, due=1)
        with self.assertRaises(AccessError):
            self.open_picking(line).with_user(self.cashier).perish_at_till = True
        with self.assertRaises(AccessError):
            self.settle(
                line,
                5,
                picking_ids=[
                    [
                        0,
                        0,
                        {"picking_type_id": self.till.picking_type_id.id, "perish_at_till": True},
                    ]
                ],
            )
        other = self.env["res.company"].create({"name": "Other"})
        foreign = self.quote(5, company_id=other.id)
        with self.assertRaisesRegex(AccessError, "another company"):
            self.settle(foreign, 5)


@tagged("post_install", "-at_install")
class TestTillInBrowser(TillCase, HttpCase):
    def test_a_quotation_is_settled_with_its_lot_and_price(self):
        self.lot("OLD", -5, 2)
        line = self.quote(2, due=1)
        # Odoo's till lists only the orders that its user may open.
        self.cashier.group_ids |= self.env.ref("sales_team.group_sale_salesman_all_leads")
        self.open_session()
        url = f"/pos/ui/{self.till.id}?from_backend=1"
        self.start_tour(url, "perish_till", login="cashier", timeout=600)
        self.assertEqual((line.state, line.qty_delivered, self.on_hand()), ("sale", 2, {}))
        self.assertEqual(line.pos_order_line_ids.order_id.amount_total, 16)
        self.assertFalse(self.open_picking(line))
