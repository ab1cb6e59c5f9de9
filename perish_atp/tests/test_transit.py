from odoo import Command
from odoo.exceptions import UserError, ValidationError
from odoo.tests import tagged

from ..promising.ledger import Ledger
from ..rules.sublot import FOR_PLANNING
from .common import PerishCase, day, noon


@tagged("post_install", "-at_install")
class TestTransit(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.depot = cls.second_warehouse()
        cls.depot.resupply_wh_ids = cls.warehouse
        cls.route = cls.depot.resupply_route_ids
        cls.route.rule_ids.filtered(lambda rule: rule.location_dest_id.usage == "transit").delay = 1

    def resupply(self, quantity, arrives):
        """The steps that the route makes, from first to last. The road takes a day."""
        rules, moves = self.env["stock.rule"], self.env["stock.move"]
        known = moves.search([("product_id", "=", self.berries.id)])
        values = {
            "warehouse_id": self.depot,
            "route_ids": self.route,
            "date_planned": noon(arrives),
            "date_deadline": noon(arrives),
            "reference_ids": self.env["stock.reference"].create({"name": "Resupply"}),
        }
        wanted = (self.berries, quantity, self.kg, self.depot.lot_stock_id, "/", "/", self.company)
        rules.run([rules.Procurement(*wanted, values)])
        return moves.search([("product_id", "=", self.berries.id)], order="id desc") - known

    def direct(self, quantity, leaves, harvested=None, source=None, target=None, confirm=True):
        source, target = source or self.warehouse, target or self.depot
        places = {"location_id": source.lot_stock_id.id, "location_dest_id": target.lot_stock_id.id}
        move = {"product_id": self.berries.id, "product_uom_qty": quantity}
        if harvested is not None:
            move |= {"perish_subtype_id": self.large.id, "perish_harvest_date": day(harvested)}
        lines = [Command.create(move | places)]
        picking = self.env["stock.picking"].create(
            {"picking_type_id": source.int_type_id.id, "move_ids": lines, **places}
        )
        picking.scheduled_date = noon(leaves)
        if confirm:
            picking.action_confirm()
        return picking.move_ids

    def sell_there(self, quantity, due):
        return self.sell(quantity, due=due, warehouse_id=self.depot.id)

    def tranches(self, warehouse, harvested, **without):
        """What a plan finds free, by day."""
        stock = Ledger(self.large, warehouse, **without).stock(self.large, warehouse)
        return stock.sublot(day(harvested)).tranches(FOR_PLANNING)

    def test_goods_are_promised_from_their_arrival_at_every_step(self):
        self.warehouse.delivery_steps, self.depot.reception_steps = "pick_pack_ship", "two_steps"
        lot = self.lot("A", -2, 10)
        moves = self.resupply(10, 2)
        self.assertEqual(self.quote(10, due=1, warehouse_id=self.depot.id).perish_state, "unserved")
        line, steps = self.sell_there(10, 2), 0
        clerk = self.user("clerk", "stock.group_stock_user")
        while ready := moves.browse(moves._rollup_move_dests()).filtered_domain(
            [("state", "=", "assigned")]
        ):
            self.assertEqual((line.perish_state, line.perish_harvest_date), ("promised", day(-2)))
            self.assertEqual((self.free(-2), self.free(-2, warehouse=self.depot)), (0, 0))
            self.validate(ready.picking_id.with_user(clerk))
            steps += 1
        self.assertEqual((steps, self.reserved(line)), (5, {lot: 10}))
        self.assertFalse(line.order_id.activity_ids)

    def test_a_late_cut_or_cancelled_transfer_puts_promises_at_risk(self):
        self.lot("A", -1, 10)
        ship, receipt = self.resupply(10, 2)
        first, last = self.sell_there(4, 2), self.sell_there(6, 2)
        for move, changed, states in [
            (ship, {"date": noon(2)}, ["at_risk", "at_risk"]),
            (receipt, {"date": noon(3)}, ["at_risk", "at_risk"]),
            (ship, {"product_uom_qty": 5}, ["promised", "at_risk"]),
            (receipt, {"product_uom_qty": 5}, ["promised", "at_risk"]),
        ]:
            before = {name: move[name] for name in changed}
            for values, expected in ((changed, states), (before, ["promised", "promised"])):
                move.write(values)
                self.env.cr.flush()
                self.assertEqual((first | last).mapped("perish_state"), expected, values)
        ship.picking_id.action_cancel()
        self.assertEqual((first | last).mapped("perish_state"), ["at_risk", "at_risk"])
        self.assertIn(receipt.reference, first.order_id.activity_ids.note)

    def test_goods_that_should_have_left_still_have_the_road_before_them(self):
        self.lot("A", -1, 10)
        self.resupply(10, 1)
        self.go_to(2)
        self.assertEqual(self.tranches(self.depot, -1), [(day(3), 10)])

    def test_a_backorder_keeps_the_promise_and_a_hold_on_the_road_breaks_it(self):
        lot = self.lot("A", -1, 10)
        ship, receipt = self.resupply(10, 1)
        line = self.sell_there(10, 1)
        ship.quantity = 6
        self.validate(ship.picking_id)
        receipt.picking_id.do_unreserve()
        self.env.cr.flush()
        self.assertEqual(line.perish_state, "promised")
        lot.perish_on_hold = True
        self.assertEqual(line.perish_state, "at_risk")
        self.assertIn("quality hold", line.order_id.activity_ids.note)

    def test_a_transfer_that_is_not_reserved_cannot_be_sold_at_its_origin(self):
        self.warehouse.int_type_id.reservation_method = "manual"
        old, new = self.lot("A", -3, 6), self.lot("B", -1, 6)
        move = self.direct(10, 1)
        self.assertEqual((move.quantity, self.free(-3), self.free(-1)), (0, 0, 2))
        with self.assertRaises(UserError):
            self.sell(3)
        self.assertEqual(self.sell_there(6, 1).perish_harvest_date, day(-3))
        move.picking_id.action_assign()
        self.assertEqual({ml.lot_id: ml.quantity for ml in move.move_line_ids}, {old: 6, new: 4})
        self.assertEqual((self.free(-1), self.free(-1, warehouse=self.depot)), (2, 4))

    def test_a_transfer_follows_goods_that_are_not_made_yet(self):
        self.lot("Old", -3, 50)
        order = self.manufacture(10, 1, confirm=False)
        move = self.direct(10, 3, harvested=1)
        self.assertEqual((move.quantity, move._perish_uncounted_qty(self.warehouse)), (0, 10))
        self.assertEqual(self.tranches(self.depot, 1), [])
        order.action_confirm()
        self.assertEqual((self.free(1), move._perish_uncounted_qty(self.depot)), (0, 0))
        line = self.sell_there(10, 3)
        order.date_start = noon(2)
        self.assertEqual((line.perish_state, line.perish_harvest_date), ("promised", day(2)))
        self.go_to(2)
        order.button_mark_done()
        self.assertEqual(move.move_line_ids.lot_id, order.lot_producing_ids)
        self.validate(move.picking_id)
        self.assertEqual(self.reserved(line), {order.lot_producing_ids: 10})

    def test_an_order_that_falls_short_serves_its_own_promises_before_a_transfer(self):
        order = self.manufacture(20, 1)
        here = self.sell(10, due=3)
        self.direct(30, 3)
        there = self.sell_there(10, 3)
        order.date_start = noon(2)
        self.assertEqual((here | there).mapped("perish_harvest_date"), [day(2), day(2)])
        change = {"mo_id": order.id, "product_qty": 15}
        self.env["change.production.qty"].create(change).change_prod_qty()
        self.env.cr.flush()
        self.assertEqual((here | there).mapped("perish_state"), ["promised", "at_risk"])

    def test_a_promise_passes_to_another_lot_that_is_sent_instead(self):
        self.lot("A", -2, 10)
        move = self.direct(10, 0)
        line, fresher = self.sell_there(10, 1), self.lot("B", -1, 10)
        move.move_line_ids.lot_id = fresher
        self.validate(move.picking_id)
        self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {fresher: 10}))

    def test_a_draft_counts_for_planning_only(self):
        self.lot("A", -1, 10)
        move = self.direct(6, 2, harvested=-1, confirm=False)
        self.assertEqual(self.tranches(self.warehouse, -1), [(day(0), 4)])
        self.assertEqual(self.tranches(self.depot, -1), [(day(2), 6)])
        self.assertEqual(self.tranches(self.warehouse, -1, without_moves=move.ids), [(day(0), 10)])
        self.assertEqual((self.free(-1), self.free(-1, warehouse=self.depot)), (10, 0))
        move.picking_id.unlink()
        self.assertEqual(self.tranches(self.depot, -1), [])

    def test_a_transfer_reserves_the_sublot_that_it_names(self):
        small = self.subtype("Small")
        self.lot("A", -3, 10), self.lot("S", -1, 10, small)
        named, nearest = self.lot("B", -1, 10), self.lot("C", 0, 10)
        move = self.direct(12, 0, harvested=-1)
        taken = {ml.lot_id: ml.quantity for ml in move.move_line_ids}
        self.assertEqual(taken, {named: 10, nearest: 2})
        with self.assertRaisesRegex(ValidationError, "not a subtype of"):
            move.perish_subtype_id = self.subtype("Tub", self.goods("Jam"))

    def test_goods_are_followed_through_a_second_warehouse(self):
        shop = self.env["stock.warehouse"].create({"name": "Shop", "code": "SHOP"})
        order = self.manufacture(10, 1)
        self.direct(10, 1, source=self.depot, target=shop)
        self.direct(10, 2)
        self.assertEqual(self.tranches(shop, 1), [(day(2), 10)])
        self.assertEqual(self.tranches(self.depot, 1), [])
        line = self.sell(10, due=2, warehouse_id=shop.id)
        order.action_cancel()
        self.assertEqual(line.perish_state, "at_risk")
