"""A line that ships from another warehouse than its order's."""

import json

from odoo import Command
from odoo.exceptions import AccessError, UserError
from odoo.tests import Form, tagged

from .common import PerishCase, day, noon
from .run_common import RunCase


class LaneCase(PerishCase):
    """The depot is two days from the grocer, at 3 a line and 0.5 a kg."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.depot = cls.second_warehouse()
        cls.lane = cls.env["perish.transport.lane"].create(
            {
                "partner_id": cls.customer.id,
                "warehouse_id": cls.depot.id,
                "days": 2,
                "unit_cost": 0.5,
                "line_cost": 3,
            }
        )

    def assert_ships(self, line, warehouse, leaves, lot):
        move = line.move_ids.filtered(lambda move: move.state != "cancel")
        self.assertEqual(line.warehouse_id, warehouse)
        self.assertEqual(move.picking_id.picking_type_id, warehouse.out_type_id)
        self.assertEqual((move.date.date(), line.perish_ship_date), (day(leaves), day(leaves)))
        self.assertEqual((line.perish_state, line.perish_lot_id), ("promised", lot))
        self.assertEqual(self.reserved(line), {lot: line.product_uom_qty})


@tagged("post_install", "-at_install")
class TestOtherWarehouse(LaneCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.here = cls.lot("Here", 0, 20)
        cls.there = cls.lot("There", -2, 10, location=cls.depot.lot_stock_id)
        cls.seller = cls.user("seller", "sales_team.group_sale_salesman")

    def test_a_quoted_line_gets_the_lot_days_and_band_of_the_other_warehouse(self):
        first, second = self.quote(5, 6, due=3, user=self.seller)
        self.assertEqual(second._perish_allowed_warehouses(), self.warehouse | self.depot)
        self.assertEqual(second._perish_transport_cost(self.depot), 6)
        second.perish_warehouse_id = self.depot
        self.assertEqual((first.price_unit, first.perish_days_left), (10, 7))
        self.assertEqual((second.price_unit, second.perish_days_left), (8, 5))
        first.order_id.action_confirm()
        self.assert_ships(first.sudo(), self.warehouse, 3, self.here)
        self.assert_ships(second.sudo(), self.depot, 1, self.there)
        self.assertEqual(second.sudo().move_ids.date_deadline, noon(3))

    def test_a_confirmed_line_moves_there_and_back_at_its_price(self):
        first, second = self.sell(5, 6, due=3, user=self.seller).sudo()
        second.with_user(self.seller).perish_warehouse_id = self.depot
        self.assert_ships(first, self.warehouse, 3, self.here)
        self.assert_ships(second, self.depot, 1, self.there)
        self.assertEqual((second.price_unit, second.perish_days_left), (10, 5))
        self.assertEqual((self.free(0), self.free(-2, warehouse=self.depot)), (15, 4))
        self.assertIn("now ships from Depot", self.notes(second.order_id))
        second.write({"perish_warehouse_id": False, "product_uom_qty": 12})
        self.assert_ships(second, self.warehouse, 3, self.here)
        self.assertEqual(self.free(-2, warehouse=self.depot), 10)

    def test_it_is_picked_and_delivered_from_there(self):
        self.depot.delivery_steps = "pick_ship"
        line = self.sell(6, due=3)
        line.perish_warehouse_id = self.depot
        self.validate(self.open_picking(line))
        self.assertEqual(line._perish_allowed_warehouses(), self.depot)
        with self.assertRaisesRegex(UserError, "locked or picked"):
            line.perish_warehouse_id = self.warehouse
        self.validate(self.open_picking(line))
        self.assertEqual((line.qty_delivered, self.free(-2, warehouse=self.depot)), (6, 4))

    def test_a_promise_is_not_given_up_for_a_warehouse_that_cannot_keep_it(self):
        line = self.sell(15, due=3)
        with self.assertRaisesRegex(UserError, "cannot be promised"), self.env.cr.savepoint():
            line.perish_warehouse_id = self.depot
        self.assert_ships(line, self.warehouse, 3, self.here)

    def test_a_line_at_risk_is_rescued(self):
        line = self.sell(6, due=3)
        self.scrap(self.here, 20)
        self.assertEqual(line.perish_state, "at_risk")
        line.perish_warehouse_id = self.depot
        self.assert_ships(line, self.depot, 1, self.there)
        self.assertFalse(line.perish_alert_id)

    def test_only_a_lane_allows_a_warehouse(self):
        stranger = self.customer.create({"name": "Stranger"})
        line = self.quote(5, due=3, partner_id=stranger.id)
        self.assertEqual(line._perish_allowed_warehouses(), self.warehouse)
        with self.assertRaisesRegex(UserError, "transport lane"):
            line.perish_warehouse_id = self.depot
        with self.assertRaisesRegex(UserError, "transport lane"):
            self.quote(5, partner_id=stranger.id, line={"perish_warehouse_id": self.depot.id})

    def test_a_quotation_comes_back_without_its_lane_and_a_promise_stays(self):
        there = {"due": 3, "line": {"perish_warehouse_id": self.depot.id}}
        resold, quoted, sold = self.quote(2, **there), self.quote(2, **there), self.sell(2, **there)
        resold.order_id.partner_id = self.customer.create({"name": "Stranger"})
        self.lane.unlink()
        for line in resold | quoted:
            self.assertEqual((line.warehouse_id, line.perish_lot_id), (self.warehouse, self.here))
        self.assert_ships(sold, self.depot, 1, self.there)

    def test_a_longer_lane_puts_a_promise_at_risk(self):
        self.customer.perish_min_days = 5
        line = self.sell(6, due=3, line={"perish_warehouse_id": self.depot.id})
        self.lane.with_user(self.user("boss", "sales_team.group_sale_manager")).days = 3
        self.assertEqual(line.perish_state, "at_risk")

    def test_the_delivery_address_goes_before_its_company(self):
        self.customer.is_company = True
        lane = Command.create({"warehouse_id": self.warehouse.id, "days": 1})
        shop = {"name": "Shop", "type": "delivery", "parent_id": self.customer.id}
        shop = self.customer.create({**shop, "perish_lane_ids": [lane]})
        line = self.quote(5, due=3, partner_shipping_id=shop.id)
        self.assertEqual(line.perish_ship_date, day(2))
        self.assertEqual(line._perish_transport_days(self.depot), 2)
        shop.perish_transport_days = 3
        self.assertEqual(line._perish_transport_days(self.depot), 3)

    def test_a_split_line_stays_there_and_a_duplicate_order_does_not(self):
        self.lot("Also there", -1, 5, location=self.depot.lot_stock_id)
        self.customer.perish_accepts_split = True
        lines = self.sell(14, due=3, line={"perish_warehouse_id": self.depot.id})
        self.assertEqual((len(lines), lines.warehouse_id), (2, self.depot))
        self.assertEqual(lines.order_id.copy().order_line.warehouse_id, self.warehouse)

    def test_the_form_quotes_from_the_chosen_warehouse(self):
        saved = self.quote(5, due=3, user=self.seller)
        with Form(saved.order_id) as form, form.order_line.edit(0) as line:
            line.perish_warehouse_id = self.depot
            self.assertEqual(line.price_unit, 8)
        self.assertEqual((saved.price_unit, saved.perish_lot_id), (8, self.there))

    def test_lanes_are_kept_on_the_contact_by_those_who_sell(self):
        boss = self.user("boss", "sales_team.group_sale_manager")
        with Form(self.customer.with_user(boss)) as form, form.perish_lane_ids.new() as lane:
            lane.warehouse_id, lane.days = self.warehouse, 1
        self.assertEqual(self.quote(5, due=3).perish_ship_date, day(2))
        with self.assertRaises(AccessError):
            self.lane.with_user(self.user("picker", "stock.group_stock_user")).days = 0


@tagged("post_install", "-at_install")
class TestRunOverLanes(LaneCase, RunCase):
    def test_a_quotation_moves_where_that_pays_for_the_transport(self):
        self.large.waste_cost = 0
        self.lot("Old", -2, 100)
        fresh = self.lot("Fresh", 0, 100, location=self.depot.lot_stock_id)
        large, small = self.quote(10, 1, due=3)
        run = self.proposed("promise", min_gain=0)
        moves = {"change": "moves", "warehouse_id": self.depot.id, "transport_cost": 8}
        stays = {"change": "stays", "warehouse_id": False, "transport_cost": 0}
        self.assertRecordValues(run.promise_ids, [moves, stays])
        self.assertEqual((run.income, run.transport_cost), (108, 8))
        run.action_apply()
        self.assertEqual((large.price_unit, large.perish_days_left), (10, 7))
        large.order_id.action_confirm()
        self.assert_ships(large, self.depot, 1, fresh)
        self.assertEqual(small.warehouse_id, self.warehouse)

    def test_a_promise_makes_way_for_a_customer_with_no_lane(self):
        here = self.lot("Here", 0, 10)
        there = self.lot("There", 0, 10, location=self.depot.lot_stock_id)
        promised = self.sell(10, due=3)
        stranger = self.customer.create({"name": "Stranger"})
        waiting = self.sell_without_lot(10, due=3, partner_id=stranger.id)
        run = self.proposed("promise")
        rows = run.change_ids.sorted("id")
        self.assertEqual(rows.mapped("change"), ["moves", "gains"])
        with self.env.cr.savepoint() as trial:
            self.lane.days = 4
            run.action_apply()
            self.assertEqual(rows.mapped("status"), ["changed", "taken"])
            trial.rollback()
        run.action_apply()
        self.assert_ships(promised, self.depot, 1, there)
        self.assert_ships(waiting, self.warehouse, 3, here)
        self.assertEqual((promised.price_unit, promised.perish_days_left), (10, 7))

    def test_only_a_line_with_neither_lot_nor_date_is_made_later(self):
        there = self.lot("There", 0, 100, location=self.depot.lot_stock_id)
        dated, undated = self.sell_without_lot(10, due=1), self.sell_without_lot(10, due=None)
        run = self.applied("promise")
        self.assertEqual(run.promise_ids.mapped("due_date"), [day(1), day(2)])
        self.assertEqual((dated.perish_state, dated.warehouse_id), ("unserved", self.warehouse))
        self.assert_ships(undated, self.depot, 0, there)
        self.assertEqual(undated.perish_days_left, 8)

    def test_a_run_for_one_warehouse_keeps_to_it(self):
        self.lot("There", 0, 100, location=self.depot.lot_stock_id)
        self.quote(10, due=3)
        [order] = json.loads(self.sent("promise", warehouse_id=self.warehouse.id).request)["orders"]
        self.assertNotIn("alternatives", order["lines"][0])

    def test_what_was_to_be_made_for_a_line_is_given_back_when_it_leaves(self):
        self.company.perish_promise_from = "capacity"
        there = self.lot("There", 0, 100, location=self.depot.lot_stock_id)
        line = self.sell(10, due=3)
        self.assertEqual(self.ordered(), 10)
        line.perish_warehouse_id = self.depot
        self.assert_ships(line, self.depot, 1, there)
        self.assertEqual(self.ordered(), 0)
