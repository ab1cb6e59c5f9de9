"""Goods that a vendor ships to the customer."""

from odoo import Command
from odoo.addons.perish_atp.tests.common import PerishCase, day, noon
from odoo.exceptions import UserError
from odoo.tests import tagged


@tagged("post_install", "-at_install")
class TestDropshipping(PerishCase):
    """Berries keep 20 days, and Premium sells at 1.5 times the price."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.large.shelf_life = 20
        cls.premium = cls.subtype("Premium", shelf_life=20, price_factor=1.5)
        cls.route = cls.env.ref("stock_dropshipping.route_drop_shipping")
        cls.berries.route_ids = cls.route
        cls.berries.seller_ids = [Command.create({"partner_id": cls.vendor.id, "price": 3})]
        cls.seller = cls.user("seller", "sales_team.group_sale_salesman")
        cls.clerk = cls.user("clerk", "stock.group_stock_user")

    def order(self, *quantities, **line):
        line = {"perish_subtype_id": self.premium.id, **line}
        return self.sell(*quantities, due=1, line=line, user=self.seller)

    def purchases(self, line):
        return line.with_env(self.env).purchase_line_ids.sorted("id")

    def dropship(self, line, lot_name, **values):
        """The open drop-shipment, with its lot typed in by the warehouse."""
        purchases = self.purchases(line)
        purchases.order_id.button_confirm()
        move = purchases.move_ids.filtered(lambda move: move.state == "assigned")
        move.move_line_ids.with_user(self.clerk).write({"lot_name": lot_name, **values})
        return move.picking_id.with_user(self.clerk)

    def test_premium_is_priced_bought_and_labelled_as_premium(self):
        line = self.order(10)
        self.assertRecordValues(line, [{"price_unit": 15, "perish_state": "none"}])
        self.assertEqual(self.purchases(line).perish_subtype_id, self.premium)
        self.assertFalse(self.env["perish.sublot"].search([]))
        picking = self.dropship(line, "D1")
        self.assertEqual(self.quote(1, due=1).sudo().perish_state, "none")
        self.assertFalse(self.env["perish.sublot"].search([]))
        self.assertFalse(picking.move_ids.show_quant)
        self.validate(picking)
        label = {"perish_subtype_id": self.premium.id, "perish_harvest_date": day(0)}
        self.assertRecordValues(picking.move_ids.lot_ids, [{**label, "perish_own_expiry": False}])
        self.assertEqual(line.qty_delivered, 10)

    def test_the_route_may_be_on_the_category_or_the_line(self):
        self.berries.route_ids = False
        self.lot("Own", -8, 10, self.premium)
        lines = self.order(10, route_ids=self.route.ids)
        category = {"name": "Direct", "route_ids": self.route.ids}
        self.berries.categ_id = self.env["product.category"].create(category)
        for line in lines | self.order(10):
            self.assertRecordValues(line, [{"price_unit": 15, "perish_state": "none"}])
            self.assertEqual(self.purchases(line).perish_subtype_id, self.premium)
        self.assertEqual(self.free(-8, self.premium), 10)

    def test_a_line_is_promised_if_odoo_picks_another_route(self):
        self.lot("Own", 0, 20, self.premium)
        on_order = self.env.ref("stock.route_warehouse0_mto")
        on_order.active = True
        self.berries.route_ids |= on_order
        line = self.order(10)
        self.assertEqual((line.perish_state, len(self.purchases(line))), ("promised", 0))
        self.berries.route_ids = self.route
        line.perish_due_date = day(2)
        self.assertEqual(line.perish_state, "promised")

    def test_two_subtypes_stay_two_purchase_lines(self):
        lines = self.quote(10, 5, due=1)
        lines[1].perish_subtype_id = self.premium
        lines.order_id.action_confirm()
        request = self.purchases(lines).order_id
        self.assertEqual(
            {line.perish_subtype_id: line.product_qty for line in request.order_line},
            {self.large: 10, self.premium: 5},
        )
        with self.assertRaisesRegex(UserError, "cannot be merged"):
            (request | self.purchases(self.order(1)).order_id).action_merge()

    def test_the_vendor_reads_the_subtype_and_the_days(self):
        self.customer.perish_min_days = 10
        request = self.purchases(self.order(10)).order_id
        for report in (
            "purchase.report_purchase_quotation",
            "purchase.action_report_purchase_order",
        ):
            html = self.env["ir.actions.report"]._render_qweb_html(report, request.ids)[0].decode()
            self.assertIn("Premium", html)
            self.assertIn("At least 10 days left on arrival", html)

    def test_a_changed_subtype_follows_until_the_goods_have_left(self):
        line = self.order(10)
        purchase = self.purchases(line)
        line.perish_subtype_id = self.large
        self.assertEqual((line.price_unit, purchase.perish_subtype_id), (10, self.large))
        picking = self.dropship(line, "D1", quantity=4)
        line.perish_subtype_id = self.premium
        self.assertIn("Premium", purchase.order_id.activity_ids.note)
        self.validate(picking)
        self.assertEqual(picking.move_ids.lot_ids.perish_subtype_id, self.premium)
        with self.assertRaisesRegex(UserError, "already shipped"):
            line.perish_subtype_id = self.large

    def test_a_changed_quantity_follows(self):
        line = self.order(10)
        line.product_uom_qty = 12
        self.assertEqual(self.purchases(line).product_qty, 12)
        self.purchases(line).order_id.button_confirm()
        line.product_uom_qty = 15
        first, second = self.purchases(line)
        self.assertEqual((second.product_qty, second.perish_subtype_id), (3, self.premium))
        line.product_uom_qty = 8
        self.assertEqual(self.purchases(line).mapped("product_qty"), [8, 0])
        self.assertEqual(first.move_ids.product_qty, 8)
        self.assertEqual(first.order_id.activity_ids.summary, "Tell the vendor")

    def test_goods_that_break_the_terms_take_a_manager(self):
        self.customer.perish_min_days = 10
        manager = self.user("manager", "stock.group_stock_manager")
        self.lot("Known", -14, subtype=self.premium)
        for name, values, problem in [
            ("Old", {"perish_harvest_date": day(-14)}, "short of"),
            ("Short", {"expiration_date": noon(9)}, "short of"),
            ("Known", {}, "short of"),
            ("Other", {"perish_subtype_id": self.large.id}, "Premium"),
        ]:
            with self.subTest(name):
                picking = self.dropship(self.order(10), name, **values)
                with self.assertRaisesRegex(UserError, problem):
                    self.validate(picking)
                self.assertIn(problem, picking.perish_broken_terms)
                picking.with_user(manager).action_perish_allow_late()
                self.validate(picking)
                self.assertIn(problem, self.notes(picking.sudo()))

    def test_days_are_those_of_the_first_warehouse(self):
        self.warehouse.perish_tz = "Pacific/Auckland"
        self.clock.move_to(noon(0))
        picking = self.dropship(self.order(10), "D1")
        self.validate(picking)
        self.assertEqual(picking.move_ids.lot_ids.perish_harvest_date, day(1))

    def test_a_lot_on_hold_is_refused(self):
        self.lot("Held", 0, subtype=self.premium).perish_on_hold = True
        with self.assertRaisesRegex(UserError, "quality hold"):
            self.validate(self.dropship(self.order(10), "Held"))

    def test_a_backorder_is_held_to_the_same_terms(self):
        self.customer.perish_min_days = 10
        line = self.order(10)
        self.validate(self.dropship(line, "D1", quantity=6, perish_harvest_date=day(-10)))
        rest = self.dropship(line, "D2", perish_harvest_date=day(-11))
        with self.assertRaisesRegex(UserError, "short of"):
            self.validate(rest)
        rest.move_line_ids.perish_harvest_date = day(-1)
        self.validate(rest)
        self.assertEqual(rest.move_ids.lot_ids.perish_subtype_id, self.premium)
        self.assertEqual(line.qty_delivered, 10)

    def test_returned_goods_keep_their_label(self):
        line = self.order(10)
        picking = self.dropship(line, "D1", perish_harvest_date=day(-2)).with_env(self.env)
        self.validate(picking)
        self.go_to(3)
        for location, free in [(picking.location_id, 0), (self.warehouse.lot_stock_id, 4)]:
            wizard = self.env["stock.return.picking"].create({"picking_id": picking.id})
            wizard.product_return_moves.quantity = 4
            back = wizard._create_return()
            back.location_dest_id = location
            back.move_line_ids.lot_id = picking.move_ids.lot_ids
            self.validate(back)
            self.assertEqual(self.free(-2, self.premium), free)
            self.assertEqual(self.free(1, self.premium), 0)
