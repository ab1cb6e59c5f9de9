"""Odoo's own wizards and routes, with perishable goods in them."""

from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import Form, tagged

from .common import PerishCase, day


@tagged("post_install", "-at_install")
class TestOdooFlows(PerishCase):
    def exchange(self, line, quantity):
        delivery = line.move_ids.picking_id
        returns = self.env["stock.return.picking"]
        wizard = Form(
            returns.with_context(active_id=delivery.id, active_model=delivery._name)
        ).save()
        wizard.product_return_moves.quantity = quantity
        wizard.action_create_exchanges()
        return self.open_picking(line).grouped("picking_type_code")

    def test_an_overdue_receipt_of_fresh_goods_raises_no_expiry_warning(self):
        self.assertEqual(self.receive(self.purchase(10, -1), "P1").perish_harvest_date, day(0))
        blank = self.env["stock.lot"].create({"name": "P2", "product_id": self.berries.id})
        self.receive(self.purchase(10, -1), False, lot_id=blank.id)
        self.assertEqual(blank.expiration_date.date(), day(10))

    def test_make_to_order_goods_are_served_from_their_sublot(self):
        route = self.env.ref("stock.route_warehouse0_mto")
        route.active = True
        self.berries.route_ids = route
        lot = self.lot("A", 0, 10)
        self.assertEqual(self.reserved(self.sell(4)), {lot: 4})

    def test_a_raised_demand_reserves_no_more_than_the_promise(self):
        self.warehouse.out_type_id.reservation_method = "manual"
        lot = self.lot("A", 0, 20)
        first, second = self.sell(10), self.sell(10)
        first.move_ids.product_uom_qty = 15
        (first | second).move_ids._action_assign()
        self.assertEqual([self.reserved(first), self.reserved(second)], [{lot: 10}, {lot: 10}])

    def test_an_exchange_claims_its_replacement(self):
        self.lot("A", 0, 20)
        line = self.sell(10)
        self.validate(self.open_picking(line))
        self.exchange(line, 10)
        self.assertEqual(self.free(0), 0)

    def test_spoiled_goods_are_replaced_from_another_harvest(self):
        old = self.lot("A", -2, 10)
        line = self.sell(10)
        self.validate(self.open_picking(line))
        self.validate(self.exchange(line, 3)["incoming"])
        self.scrap(old, 3)
        fresh = self.lot("B", 0, 10)
        line.perish_lot_id = fresh
        self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {fresh: 3}))

    def test_a_duplicated_delivery_does_not_take_another_promise(self):
        lot = self.lot("A", 0, 10)
        first = self.sell(10)
        picking = self.open_picking(first)
        picking.action_cancel()
        second = self.sell(10)
        picking.copy().action_confirm()
        self.assertEqual((first | second).mapped("perish_state"), ["at_risk", "promised"])
        self.assertEqual(self.reserved(second), {lot: 10})

    def test_a_reopened_order_stays_with_the_lot_that_it_began_to_ship(self):
        old, _fresh = self.lot("A", -5, 10), self.lot("B", 0, 30)
        line = self.sell(6)
        line.move_ids.quantity = 4
        self.validate(self.open_picking(line))
        line.order_id.action_cancel()
        self.assertEqual(self.free(-5), 6)
        line.order_id.action_draft()
        line.product_uom_qty = 20
        with self.assertRaisesRegex(UserError, "Picking has begun"):
            line.order_id.action_confirm()
        line.product_uom_qty = 10
        line.order_id.action_confirm()
        self.assertEqual((line.price_unit, self.reserved(line)), (8, {old: 6}))

    def test_picked_goods_do_not_leave_on_another_transfer(self):
        self.warehouse.delivery_steps = "pick_ship"
        lot = self.lot("A", 0, 10)
        self.validate(self.open_picking(self.sell(10)))
        places = {
            "location_id": self.warehouse.wh_output_stock_loc_id.id,
            "location_dest_id": self.customer.property_stock_customer.id,
        }
        row = {"product_id": self.berries.id, "lot_id": lot.id, "quantity": 3, **places}
        picking = self.env["stock.picking"].create(
            {
                "picking_type_id": self.warehouse.out_type_id.id,
                **places,
                "move_line_ids": [Command.create(row)],
            }
        )
        with self.assertRaisesRegex(UserError, "promised to other orders"):
            self.validate(picking)

    def test_merged_orders_keep_their_subtypes_and_harvest(self):
        small = self.subtype("Small")
        bill = self.env["mrp.bom"].create(
            {"product_tmpl_id": self.berries.product_tmpl_id.id, "product_uom_id": self.kg.id}
        )
        same = {"perish_harvest_date": day(-1), "bom_id": bill.id}
        orders = self.manufacture(30, 0, **same)
        orders |= self.manufacture(10, 0, perish_subtype_id=small.id, **same)
        line = self.sell(10, due=1, line={"perish_subtype_id": small.id})
        orders.action_merge()
        self.assertEqual((line.perish_state, self.free(-1)), ("promised", 30))

    def test_merged_requests_keep_their_subtypes(self):
        small = self.subtype("Small")
        lines = self.purchase(30, 2, confirm=False)
        lines |= self.purchase(10, 2, confirm=False, perish_subtype_id=small.id)
        orders = lines.order_id
        orders.action_merge()
        orders.filtered(lambda order: order.state == "draft").button_confirm()
        self.assertEqual((self.free(2), self.free(2, small)), (30, 10))

    def test_subtypes_survive_new_variants(self):
        subtype = Command.create({"name": "Ripe", "shelf_life": 5})
        plums = self.env["product.template"].create(
            {"name": "Plums", "perish_subtype_ids": [subtype]}
        )
        values = [Command.create({"name": name}) for name in ("Red", "Yellow")]
        colour = self.env["product.attribute"].create({"name": "Colour", "value_ids": values})
        plums.attribute_line_ids = [
            Command.create({"attribute_id": colour.id, "value_ids": colour.value_ids.ids})
        ]
        self.assertEqual(
            [v.perish_subtype_ids.name for v in plums.product_variant_ids], ["Ripe"] * 2
        )

    def test_quantity_moves_between_lines_in_one_save(self):
        lot = self.lot("A", 0, 10)
        lines = self.sell(5, 5)
        lines.order_id.write(
            {
                "order_line": [
                    Command.update(line.id, {"product_uom_qty": q})
                    for line, q in zip(lines, (8, 2), strict=True)
                ]
            }
        )
        self.assertEqual([self.reserved(line) for line in lines], [{lot: 8}, {lot: 2}])

    def test_a_quotation_template_is_quoted_in_the_form(self):
        self.lot("A", -5, 10)
        row = Command.create({"product_id": self.berries.id, "product_uom_qty": 5})
        template = self.env["sale.order.template"].create(
            {"name": "Weekly", "sale_order_template_line_ids": [row]}
        )
        self.env.user.group_ids |= self.env.ref("sale_management.group_sale_order_template")
        order = Form(self.env["sale.order"])
        order.partner_id, order.sale_order_template_id = self.customer, template
        with order.order_line.edit(0) as line:
            self.assertEqual(line.price_unit, 8)

    def test_a_plain_salesperson_cancels_an_order(self):
        self.lot("A", 0, 10)
        line = self.sell(10, user=self.user("seller", "sales_team.group_sale_salesman"))
        self.env.invalidate_all()
        line.order_id.action_cancel()
        self.assertEqual(self.free(0), 10)
