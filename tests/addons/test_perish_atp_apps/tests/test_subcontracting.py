"""Goods that a subcontractor makes of our components."""

from odoo import Command
from odoo.addons.perish_atp.tests.common import PerishCase, day, noon
from odoo.exceptions import UserError
from odoo.tests import tagged


@tagged("post_install", "-at_install")
class TestSubcontracting(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.premium = cls.subtype("Premium", price_factor=1.5)
        cls.punnet = cls.goods("Punnet", is_storable=False)
        cls.bill = cls.env["mrp.bom"].create(
            {
                "product_tmpl_id": cls.berries.product_tmpl_id.id,
                "product_uom_id": cls.kg.id,
                "type": "subcontract",
                "subcontractor_ids": cls.vendor.ids,
                "bom_line_ids": [Command.create({"product_id": cls.punnet.id})],
            }
        )
        cls.clerk = cls.user("clerk", "stock.group_stock_user")

    def order(self, arrives=0, **values):
        return self.purchase(10, arrives, perish_subtype_id=self.premium.id, **values)

    def take_in(self, purchase, name, **values):
        """As on the screen, where a subcontractor's lot is created before it is received."""
        move = purchase.move_ids.filtered(lambda move: move.state == "assigned")
        lot = self.env["stock.lot"].create({"name": name, "product_id": self.berries.id})
        move.move_line_ids.write({"lot_id": lot.id, **values})
        self.validate(move.picking_id.with_user(self.clerk))  # Fails on an expiry warning.
        self.assertEqual(move._get_subcontract_production().state, "done")
        return lot

    def use_fruit(self, harvested, ageing="components"):
        """A lot of loose fruit, of which the berries are now made."""
        self.warehouse.subcontracting_to_resupply = True
        fruit = self.goods("Loose fruit")
        self.bill.bom_line_ids.product_id = fruit
        self.berries.perish_ageing_start = ageing
        return self.lot("Fruit", harvested, 10, self.subtype("Any", fruit))

    def test_the_lot_has_the_ordered_subtype_and_date(self):
        label = {"perish_subtype_id": self.premium.id, "perish_harvest_date": day(-5)}
        for receive, life in [(self.take_in, 0), (self.take_in, 30), (self.receive, 0)]:
            self.berries.expiration_time = life
            purchase = self.order(perish_harvest_date=day(-5))
            lot = receive(purchase, purchase.order_id.name)
            self.assertRecordValues(lot, [{**label, "perish_days_left": 5}])
        self.assertEqual(self.free(-5, self.premium), 30)

    def test_it_is_promised_once_and_passes_to_the_lots(self):
        purchase = self.order(1, perish_harvest_date=day(-1))
        self.assertEqual(self.env["perish.sublot"].search([]).mapped("free"), [10])
        line = self.sell(10, due=2, line={"perish_subtype_id": self.premium.id})
        self.go_to(1)
        self.clerk = self.env.user  # Odoo's backorder of a subcontractor takes many rights.
        first = self.take_in(purchase, "S1", quantity=6)
        self.assertEqual((line.perish_state, self.free(-1, self.premium)), ("promised", 0))
        second = self.take_in(purchase, "S2")
        self.assertEqual(self.reserved(line), {first: 6, second: 4})
        self.validate(self.open_picking(line))

    def test_two_grades_are_graded_at_receipt_and_sold(self):
        shares = self.shares({self.large: 0.6, self.premium: 0.4})
        move = self.purchase(10, 0, perish_share_ids=shares, perish_harvest_date=day(-5)).move_ids
        action = move.with_user(self.clerk).action_perish_grade()
        self.env["perish.grading"].with_user(self.clerk).browse(action["res_id"]).action_confirm()
        self.validate(move.picking_id.with_user(self.clerk))
        self.assertEqual(move._get_subcontract_production().mapped("state"), ["done", "done"])
        for subtype, quantity in [(self.large, 6), (self.premium, 4)]:
            self.assertEqual(self.free(-5, subtype), quantity)
            line = self.sell(quantity, line={"perish_subtype_id": subtype.id})
            self.validate(self.open_picking(line))
        self.assertEqual(self.berries.qty_available, 0)

    def test_two_grades_cannot_come_in_ungraded(self):
        shares = self.shares({self.large: 0.6, self.premium: 0.4})
        purchase = self.purchase(10, 0, perish_share_ids=shares)
        with self.assertRaisesRegex(UserError, "Say which subtype of Berries"):
            self.take_in(purchase, "S1")

    def test_usual_shares_do_not_hold_up_one_ordered_subtype(self):
        (self.large | self.premium).share = 0.5
        self.assertEqual(self.take_in(self.order(), "S1").perish_subtype_id, self.premium)

    def test_the_subcontractor_names_the_lot_in_the_portal(self):
        portal = self.user("packer", "base.group_portal")
        portal.partner_id.parent_id = self.vendor
        self.vendor.is_company = True
        move = self.order(perish_harvest_date=day(-5)).move_ids
        self.env.invalidate_all()
        lot = move.lot_ids.with_user(portal).create({"name": "S1", "product_id": self.berries.id})
        order = move._get_subcontract_production().with_user(portal)
        order.with_context(mrp_subcontracting=True).lot_producing_ids = lot
        self.assertEqual(move.move_line_ids.with_user(portal).perish_harvest_date, day(-5))
        self.validate(move.picking_id)
        self.assertEqual(self.free(-5, self.premium), 10)

    def test_a_printed_expiry(self):
        lot = self.take_in(self.order(), "S1", expiration_date=noon(7))
        self.assertEqual((lot.perish_harvest_date, lot.perish_own_expiry), (day(0), day(7)))

    def test_goods_that_go_back_or_are_cancelled_are_no_supply(self):
        purchase = self.order()
        self.take_in(purchase, "S1")
        returns = self.env["stock.return.picking"]
        wizard = returns.create({"picking_id": purchase.move_ids.picking_id.id})
        wizard.product_return_moves.quantity = 4
        self.validate(wizard._create_return())
        self.assertEqual(self.free(0, self.premium), 6)
        later = self.order(1)
        line = self.sell(10, due=1, line={"perish_subtype_id": self.premium.id})
        later.order_id.button_cancel()
        self.assertEqual(line.perish_state, "at_risk")

    def test_goods_age_from_the_components_that_were_sent(self):
        fruit = self.use_fruit(-1)
        fruit.expiration_date = noon(6)
        purchase = self.order()
        self.customer.perish_min_days = 7
        line = self.sell(5, line={"perish_subtype_id": self.premium.id})
        self.validate(purchase.order_id._get_subcontracting_resupplies())
        self.assertEqual((purchase.perish_harvest_date, line.perish_state), (day(-4), "at_risk"))
        lot = self.take_in(purchase, "S1", expiration_date=noon(9))
        self.assertEqual((lot.perish_harvest_date, lot.perish_days_left), (day(-4), 6))

    def test_grading_keeps_a_promise_on_goods_that_age_from_their_components(self):
        self.use_fruit(-3)
        shares = self.shares({self.large: 0.6, self.premium: 0.4})
        purchase = self.purchase(10, 0, perish_share_ids=shares)
        self.validate(purchase.order_id._get_subcontracting_resupplies())
        line = self.sell(6)
        action = purchase.move_ids.action_perish_grade()
        self.env["perish.grading"].browse(action["res_id"]).action_confirm()
        self.validate(purchase.move_ids.picking_id)
        self.assertRecordValues(line, [{"perish_state": "promised", "perish_days_left": 7}])
        self.assertEqual(line.perish_lot_id.perish_harvest_date, day(-3))

    def test_our_own_goods_never_outlive_a_printed_component(self):
        self.use_fruit(-1).expiration_date = noon(3)
        self.bill.write({"type": "normal", "subcontractor_ids": False})
        order = self.manufacture(10, 0)
        self.assertEqual(order.perish_harvest_date, day(-7))
        grading = self.env["perish.grading"].browse(order.action_perish_grade()["res_id"])
        grading.own_expiry = day(8)
        grading.action_confirm()
        order.button_mark_done()
        self.assertEqual((order.state, order.lot_producing_ids.perish_days_left), ("done", 3))

    def test_components_are_taken_from_what_is_not_promised(self):
        old = self.use_fruit(-3, "made")
        fresh = self.lot("Fresh", -1, 10, old.perish_subtype_id)
        line = self.sell(10, due=1, line={"product_id": old.product_id.id})
        purchase = self.order(12)
        resupply = purchase.order_id._get_subcontracting_resupplies()
        resupply.scheduled_date = noon(0)
        resupply.action_assign()
        self.assertEqual((line.perish_lot_id, resupply.move_ids.lot_ids), (old, fresh))
        self.validate(resupply)
        self.assertEqual(self.free(-1, old.perish_subtype_id), 0)
        self.go_to(12)  # The fruit has expired since the subcontractor used it.
        self.assertEqual(self.take_in(purchase, "S1").perish_harvest_date, day(12))

    def test_subcontracted_goods_are_drop_shipped(self):
        self.berries.route_ids = self.env.ref("stock_dropshipping.route_drop_shipping")
        self.berries.seller_ids = [Command.create({"partner_id": self.vendor.id, "price": 3})]
        self.customer.perish_min_days = 6
        line = self.sell(10, line={"perish_subtype_id": self.premium.id})
        purchase = line.purchase_line_ids
        purchase.order_id.button_confirm()
        self.assertFalse(self.env["perish.sublot"].search([]))
        with self.assertRaisesRegex(UserError, "short of"):
            self.take_in(purchase, "Old", perish_harvest_date=day(-5))
        lot = self.take_in(purchase, "S1", perish_harvest_date=day(-4))
        self.assertEqual(lot.perish_subtype_id, self.premium)
        self.assertEqual((line.price_unit, line.qty_delivered), (15, 10))
