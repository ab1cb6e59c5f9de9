import math

from odoo import Command
from odoo.exceptions import ValidationError
from odoo.tests import Form, tagged

from .common import noon
from .doors_common import DoorsCase


@tagged("post_install", "-at_install")
class TestKits(DoorsCase):
    def reserve_by_hand(self):
        types = self.warehouse.out_type_id | self.warehouse.pick_type_id
        types.reservation_method = "manual"

    def test_the_fresh_lot_ships_through_every_step(self):
        self.large.shelf_life, self.customer.perish_min_days = 20, 10
        _old, fresh = self.lot("Old", -14, 10), self.lot("Fresh", -1, 10)
        clerk = self.user("clerk", "stock.group_stock_user")
        for route in ("ship_only", "pick_pack_ship"):
            self.warehouse.delivery_steps = route
            line = self.sell_boxes(1, due=1)
            while picking := self.open_picking(line):
                self.validate(picking.with_user(clerk))
            self.assertEqual((line.move_ids.move_line_ids.lot_id, line.qty_delivered), (fresh, 1))
        self.assertEqual((self.free(-14), self.free(-1)), (10, 6))

    def test_kits_claim_their_goods_with_no_reservation(self):
        self.reserve_by_hand()
        lot = self.lot("A", -1, 10)
        for route in ("ship_only", "pick_ship"):
            self.warehouse.delivery_steps = route
            line = self.sell_boxes(5, due=1)
            self.assertEqual((self.reserved(line), self.free(-1)), ({}, 0))
            with self.refused("promised or reserved"):
                self.sell(10, due=1)
            with self.refused("Box: only 0 Units .* Berries"):
                self.sell_boxes(1)
            self.open_picking(line).action_assign()
            self.assertEqual((self.reserved(line), self.free(-1)), ({lot: 10}, 0))
            line.order_id.action_cancel()
            self.assertEqual(self.free(-1), 10)

    def test_nothing_else_is_validated_with_a_kits_goods(self):
        lot = self.lot("A", -1, 10)
        for method in ("manual", "at_confirm"):
            self.warehouse.out_type_id.reservation_method = method
            line, other = self.sell_boxes(4), self.by_hand(5)
            with self.refused("promised to other orders"):
                self.type_lot(other.move_ids, lot, 5)
                self.validate(other)
            (other | self.open_picking(line)).action_cancel()

    def test_a_nested_kit_in_other_units(self):
        grams = self.env.ref("uom.product_uom_gram")
        hamper = self.kit("Hamper", {self.kit("Punnet", {self.berries: 250}, grams): 2})
        self.customer.perish_min_days = 6
        _old, fresh = self.lot("Old", -5, 10), self.lot("Fresh", -1, 7)
        dozens = {
            "product_id": hamper.id,
            "product_uom_id": self.env.ref("uom.product_uom_dozen").id,
        }
        line = self.quote(1, line=dozens)
        self.assertEqual(line._perish_servable_kits(), 1)
        line.order_id.action_confirm()
        self.assertEqual((line.move_ids.move_line_ids.lot_id, self.free(-1)), (fresh, 1))
        self.assertEqual(self.by_hand(2, hamper).move_line_ids.lot_id, fresh)

    def test_a_kit_that_cannot_be_served_takes_a_manager(self):
        self.customer.perish_min_days = 6
        self.lot("Old", -5, 10), self.lot("Fresh", -1, 5)
        order = self.quote_boxes(3).order_id
        self.assertTrue(order.perish_has_unserved)
        self.assertIn("Box: only 2 Units", order.perish_warning)
        with self.refused("Box: only 2 Units"):
            order.action_confirm()
        order.action_perish_confirm_unserved()
        self.assertIn("lacks 1 kg", order.activity_ids.note)
        self.purchase(5, 0)
        self.assertFalse(order.activity_ids or order.perish_warning)

    def test_the_order_form_counts_loose_goods_against_kits(self):
        self.lot("A", 0, 10)
        seller = self.user("seller", "sales_team.group_sale_salesman")
        form = Form(self.env["sale.order"].with_user(seller))
        form.partner_id = self.customer
        for product, quantity in ((self.berries, 5), (self.box, 3)):
            with form.order_line.new() as line:
                line.product_id, line.product_uom_qty = product, quantity
        self.assertIn("Box: only 2 Units", form.perish_warning)
        order = form.save()
        order.order_line[1].product_uom_qty = 2
        order.action_confirm()
        self.assertEqual(self.free(0), 1)

    def test_a_kit_is_raised_only_into_free_goods(self):
        self.reserve_by_hand()
        self.lot("A", 0, 12)
        first, second = self.sell_boxes(2), self.sell_boxes(3)
        with self.refused("lacks 2 kg"):
            first.product_uom_qty = 4
        first.product_uom_qty = 3
        second.product_uom_qty = 1
        self.assertEqual(self.free(0), 4)

    def test_a_kit_follows_its_date_and_its_transport(self):
        self.customer.write({"perish_min_days": 4, "perish_transport_days": 1})
        old, fresh = self.lot("Old", -4, 10), self.lot("Fresh", -1, 10)
        line = self.sell_boxes(1, due=2)
        self.assertEqual((line.move_ids.date, self.reserved(line)), (noon(1), {old: 2}))
        line.order_id.commitment_date = noon(3)
        self.assertEqual(self.reserved(line), {fresh: 2})
        with self.refused("lacks 2 kg"):
            line.order_id.commitment_date = noon(6)

    def test_a_kit_rests_on_a_purchase_and_hears_of_its_loss(self):
        purchase = self.purchase(10, 1)
        with self.refused("only 0 Units"):
            self.sell_boxes(5, due=0)
        order = self.sell_boxes(5, due=2).order_id
        self.assertEqual(self.free(1), 0)
        purchase.order_id.button_cancel()
        self.assertEqual(order.activity_ids.summary, "Box")
        self.assertIn("was cancelled", order.activity_ids.note)
        self.assertIn("lacks 10 kg", order.perish_warning)
        order.action_cancel()
        self.assertFalse(order.activity_ids)

    def test_a_kit_takes_other_goods_or_raises_an_alert(self):
        first, second = self.lot("A", -2, 4), self.lot("B", -1, 4)
        line = self.sell_boxes(2)
        first.perish_on_hold = True
        self.assertEqual((self.reserved(line), len(line.order_id.activity_ids)), ({second: 4}, 0))
        self.scrap(second, 1)
        self.assertIn("Lot B was scrapped", line.order_id.activity_ids.note)

    def test_a_kit_hears_of_goods_lost_at_the_dock(self):
        self.warehouse.delivery_steps = "pick_ship"
        lot, line = self.lot("A", -1, 4), self.sell_boxes(2)
        self.validate(self.open_picking(line))
        self.assertFalse(line.order_id.activity_ids)
        self.scrap(lot, 1, self.warehouse.wh_output_stock_loc_id)
        self.assertIn("lacks 1 kg", line.order_id.activity_ids.note)

    def test_a_backorder_keeps_the_claim(self):
        self.reserve_by_hand()
        self.customer.perish_min_days = 6
        _old, fresh = self.lot("Old", -5, 10), self.lot("Fresh", -1, 10)
        line = self.sell_boxes(5)
        line.move_ids.quantity = 4
        self.validate(self.open_picking(line))
        self.assertEqual((line.move_ids.move_line_ids.lot_id, self.free(-1)), (fresh, 0))
        self.assertFalse(line.order_id.activity_ids)

    def test_a_kit_has_no_subtype(self):
        with self.refused("give its components", ValidationError):
            self.subtype("Own", self.box)
        with self.refused("give its components", ValidationError):
            self.env["mrp.bom"].create(
                {"product_tmpl_id": self.berries.product_tmpl_id.id, "type": "phantom"}
            )

    def test_a_kit_that_has_a_subtype_already_sells_its_components(self):
        lot, bill = self.lot("A", 0, 10), self.box.bom_ids
        bill.type = "normal"
        self.subtype("Own", self.box)
        line = self.quote_boxes(2)
        self.env.flush_all()
        self.env.cr.execute("UPDATE mrp_bom SET type = 'phantom' WHERE id = %s", [bill.id])
        self.env.invalidate_all()
        line.order_id.action_confirm()
        self.assertEqual((self.reserved(line), line.perish_state), ({lot: 4}, "none"))
        self.validate(self.open_picking(line))
        self.assertEqual(line.qty_delivered, 2)

    def test_a_component_made_to_order_is_not_refused(self):
        route = self.env.ref("stock.route_warehouse0_mto")
        route.active = True
        self.berries.route_ids = route | self.env.ref("purchase_stock.route_warehouse0_buy")
        self.berries.seller_ids = [Command.create({"partner_id": self.vendor.id})]
        self.lot("A", 0, 1)
        line = self.quote_boxes(2)
        self.assertEqual(line._perish_servable_kits(), math.inf)
        line.order_id.action_confirm()
        self.assertEqual(
            (line.move_ids.created_purchase_line_ids.product_qty, self.free(0)), (4, 1)
        )

    def test_a_kit_of_plain_goods_sells_as_in_odoo(self):
        line = self.sell_boxes(3, kit=self.kit("Jars", {self.goods("Jam"): 2}))
        self.assertEqual((line.move_ids.state, line.order_id.perish_warning), ("confirmed", ""))
