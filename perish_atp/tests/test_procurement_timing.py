"""A purchase plan buys what open orders need, fresh and in time, and plans whole plants."""

import json
from datetime import timedelta

from odoo import Command
from odoo.tests import tagged

from .common import day, noon
from .test_procurement import ProcurementCase, midnight


class TimingCase(ProcurementCase):
    def deliveries(self, product=None):
        lines = self.bought().filtered(lambda line: line.product_id == (product or self.fruit))
        return [(line.date_planned, line.product_uom_qty) for line in lines]

    def materials(self):
        return json.loads(self.sent("procurement", horizon=6).request)["materials"]


@tagged("post_install", "-at_install")
class TestBuyingForOpenOrders(TimingCase):
    def test_an_order_of_goods_with_no_subtype_gets_its_materials_when_it_starts(self):
        kefir = self.goods("Kefir")
        self.bill(kefir, {self.fruit: 2}, produce_delay=9)
        self.manufacture(50, 3, product_id=kefir.id)
        self.assertFalse(self.buy().shortage_note)
        self.assertEqual(self.deliveries(), [(midnight(3), 100)])

    def test_a_weekly_vendor_delivers_on_its_day(self):
        self.vendor.write({"group_rfq": "week", "group_on": "3"})
        self.manufacture(100, 5)
        self.buy()
        self.assertEqual(self.deliveries(), [(midnight(2), 120)])

    def test_what_would_be_too_old_since_the_delivery_day_is_named(self):
        self.subtype("Field", self.fruit, shelf_life=1, price_policy_id=False)
        self.vendor.write({"group_rfq": "week", "group_on": "3"})
        self.manufacture(100, 5)
        self.assertRegex(self.buy().shortage_note, "Fruit .120 kg.* Sat 7 Mar: no delivery")

    def test_a_receipt_serves_only_the_orders_that_start_after_it(self):
        self.purchase(500, 3, product_id=self.fruit.id)
        self.manufacture(50, 3, date_start=noon(3) - timedelta(hours=4))
        self.manufacture(100, 3, date_start=noon(3) + timedelta(hours=1))
        self.buy()
        self.assertEqual(self.deliveries(), [(midnight(3), 60), (noon(3), 500)])

    def test_a_receipt_after_the_shift_begins_serves_the_plans_lots_of_the_next_day(self):
        self.purchase(500, 3, product_id=self.fruit.id)
        self.forecast(100, 3)
        self.assertEqual(self.materials()[0]["open_orders"], [{"period": 5, "quantity": 500}])

    def test_nothing_is_bought_that_odoo_orders_by_itself(self):
        route = self.warehouse.mto_pull_id.route_id
        route.active = True
        self.fruit.route_ids = route
        self.forecast(100, 3)
        self.buy()
        self.orders().action_confirm()
        self.buy()
        self.assertEqual((self.ordered(), self.total()), (100, 120))

    def test_a_transfer_gets_the_goods_that_it_takes(self):
        self.transfer(self.fruit, 70, 4)
        self.buy()
        self.assertEqual(self.deliveries(), [(midnight(4), 70)])

    def test_fruit_that_sets_a_products_age_is_not_bought_ahead(self):
        self.subtype("Field", self.fruit)
        self.berries.perish_ageing_start = "components"
        self.manufacture(50, 1)
        self.manufacture(50, 5)
        self.buy()
        self.assertEqual(self.deliveries(), [(midnight(1), 60), (midnight(5), 60)])

    def test_goods_that_expire_before_work_begins_on_their_last_day_are_not_used(self):
        self.fruit.write({"tracking": "lot", "use_expiration_date": True, "expiration_time": 2})
        self.purchase(500, 1, product_id=self.fruit.id, date_planned=midnight(1))
        self.manufacture(50, 3)
        [fruit] = self.materials()
        self.assertEqual((fruit["usable_periods"], fruit["open_orders"][0]["last_period"]), (2, 3))

    def test_an_owners_goods_and_archived_materials_are_not_used(self):
        lids = self.goods("Lids")
        self.vendor_price(lids, 1)
        self.bom.bom_line_ids = self.uses({lids: 10})
        self.manufacture(100, 3)
        lids.active = False
        self.env["stock.quant"]._update_available_quantity(
            self.fruit, self.warehouse.lot_stock_id, 500, owner_id=self.customer
        )
        self.assertIn("No vendor sells Lids", self.buy().material_note)
        self.assertEqual(self.total(), 120)


@tagged("post_install", "-at_install")
class TestAfterAProductionPlan(TimingCase):
    def test_what_a_production_plan_has_bought_is_not_bought_again(self):
        self.forecast(100, 3)
        request = self.applied(include_purchases=True, horizon=6).sudo().request_ids
        self.assertFalse(self.buy().purchase_ids)
        self.assertEqual((self.bought().order_id, self.total()), (request, 120))

    def test_demand_that_the_kept_plan_leaves_out_is_named(self):
        self.forecast(100, 3)
        self.applied(horizon=6)
        self.forecast(40, 1)
        self.assertRegex(self.buy().shortage_note, "Berries .* Tue 3 Mar: the production plan")
        self.assertEqual((self.ordered(), self.total()), (100, 120))

    def test_goods_that_a_depot_sells_as_they_are_bought_are_bought_and_moved_once(self):
        self.subtype("Field", self.fruit)
        depot = self.second_warehouse()
        depot.resupply_wh_ids = self.warehouse
        self.fruit.route_ids = depot.resupply_route_ids
        self.forecast(100, 4, product_id=self.fruit.id, warehouse_id=depot.id)
        self.applied(horizon=6)
        self.buy()
        run = self.buy()
        arriving = [
            ("product_id", "=", self.fruit.id),
            ("location_dest_id.warehouse_id", "=", depot.id),
        ]
        self.assertEqual(self.env["stock.move"].search(arriving).mapped("product_qty"), [100])
        self.assertEqual((self.total(), run.shortage_note), (100, False))

    def test_the_kept_plan_stays_while_another_product_is_planned_on_two_levels(self):
        self.forecast(100, 3)
        self.applied(horizon=6)
        drafts, pulp, jam = self.orders(), self.goods("Pulp"), self.goods("Jam")
        self.subtype("Smooth", jam)
        self.bill(pulp, {self.fruit: 1})
        self.bill(jam, {pulp: 1})
        self.forecast(30, 4, product_id=jam.id)
        self.forecast(40, 1)
        for _night in range(2):
            run = self.buy()
            self.assertEqual(run.sudo().order_ids.mapped("product_qty"), [30, 30])
            self.assertEqual((self.orders(), self.total()), (drafts, 150))
            self.assertIn("the production plan that is kept", run.shortage_note)


@tagged("post_install", "-at_install")
class TestPlanningAlone(TimingCase):
    def test_stock_that_is_too_old_for_a_customer_is_no_cover(self):
        self.customer.perish_min_days = 8
        self.lot("A", -5, 100)
        self.sell_without_lot(100, due=2)
        self.company.perish_frozen_days = 5
        run = self.buy()
        self.assertEqual((self.ordered(), self.total()), (100, 120))
        self.assertIn("all that Berries needs", run.note)

    def test_materials_come_by_the_day_on_which_a_lead_time_begins(self):
        self.bom.produce_delay = 3
        self.forecast(100, 5)
        self.buy()
        self.assertEqual(self.orders().date_start.date(), day(2))
        self.assertEqual(self.deliveries(), [(midnight(2), 120)])


@tagged("post_install", "-at_install")
class TestDairy(TimingCase):
    """Milk becomes base and cream, and base fills cups, which a depot sells too."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        pieces = {"uom_id": cls.env.ref("uom.product_uom_unit").id}
        cls.milk, cls.base, cream = map(cls.goods, ("Milk", "Base", "Cream"))
        cls.pots, cls.cups = cls.goods("Pots", **pieces), cls.goods("Cups", **pieces)
        for product, days in {cls.milk: 3, cls.base: 2, cream: 6, cls.cups: 12}.items():
            cls.subtype("Plain", product, shelf_life=days, price_policy_id=False, waste_cost=0)
        cls.vendor_price(cls.milk, 0.4, delay=1)
        cls.vendor_price(cls.pots, 0.05, delay=1)
        side = [Command.create({"product_id": cream.id, "product_qty": 50})]
        tank, filler = cls.on("Tank", 120), cls.on("Filler", 5)
        cls.bill(cls.base, {cls.milk: 550}, product_qty=500, byproduct_ids=side, **tank)
        cls.bill(cls.cups, {cls.base: 50, cls.pots: 100}, product_qty=100, **filler)
        cls.depot = cls.second_warehouse()
        cls.depot.resupply_wh_ids = cls.warehouse
        cls.cups.route_ids = cls.depot.resupply_route_ids

    @classmethod
    def on(cls, name, minutes):
        step = {"name": name, "workcenter_id": cls.packing_line(name).id}
        return {"operation_ids": [Command.create({**step, "time_cycle_manual": minutes})]}

    def setUp(self):
        super().setUp()
        for number in (3, 4):
            self.forecast(1200, number, product_id=self.cups.id)
        self.forecast(600, 4, product_id=self.cups.id, warehouse_id=self.depot.id)

    def assert_bought_in_time(self, run):
        orders = self.env["mrp.production"].search([("company_id", "=", self.company.id)])
        self.assertEqual(orders.picking_type_id.warehouse_id, self.warehouse)
        self.assertEqual(self.bought().product_id, self.milk | self.pots)
        self.assertFalse(run.shortage_note)
        for product, total in {self.milk: 1650, self.pots: 3000}.items():
            deliveries = self.deliveries(product)
            self.assertAlmostEqual(sum(quantity for _due, quantity in deliveries), total)
            uses = orders.move_raw_ids.filtered_domain([("product_id", "=", product.id)])
            for use in uses:
                used = sum(move.product_qty for move in uses if move.date <= use.date)
                self.assertGreater(sum(q for due, q in deliveries if due <= use.date), used - 1e-6)

    def test_a_purchase_plan_buys_for_every_level_of_a_production_plan(self):
        production = self.applied(horizon=6).sudo()
        drafts = production.order_ids, production.picking_ids
        run = self.buy()
        self.assert_bought_in_time(run)
        self.assertEqual((production.order_ids, production.picking_ids), drafts)
        self.assertEqual((run.solver_model, run.order_count), ("procurement", 0))

    def test_a_purchase_plan_alone_makes_moves_and_buys(self):
        run = self.buy()
        self.assert_bought_in_time(run)
        self.assertEqual(sum(run.transfer_ids.mapped("quantity")), 600)
