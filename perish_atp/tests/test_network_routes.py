"""Odoo's routes decide where a plan gets its goods, and what it leaves to others."""

from odoo.tests import tagged

from ..planning.network.sources import Network
from .common import day
from .test_network_request import ReaderCase


@tagged("post_install", "-at_install")
class TestDepots(ReaderCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.depot = cls.second_warehouse()

    def resupply(self):
        self.depot.resupply_wh_ids = self.warehouse
        return self.depot.resupply_route_ids

    def kinds(self):
        self.read()
        return [
            [row["kind"] for row in self.sources(None, w)] for w in (self.depot, self.warehouse)
        ]

    def test_a_depot_fetches_from_the_plant_with_the_days_of_every_step(self):
        self.forecast(100, 4, warehouse_id=self.depot.id)
        self.warehouse.delivery_steps = "pick_ship"
        self.berries.route_ids = route = self.resupply()
        route.rule_ids.delay = 1
        self.assertEqual(self.kinds(), [["transfer"], ["make"]])
        [transfer] = self.sources(None, self.depot)
        self.assertEqual((transfer["origin"], transfer["duration"]), (self.key(), 3))
        [source] = Network(self.company).by_id([transfer["id"]]).values()
        self.assertEqual(source.origin, self.warehouse)

    def test_a_depot_does_not_use_the_plants_work_centres(self):
        self.forecast(100, 4, warehouse_id=self.depot.id)
        self.assertEqual(self.kinds(), [["make"], []])
        other = self.bom.copy({"product_tmpl_id": self.goods("Plums").product_tmpl_id.id})
        other.picking_type_id = self.warehouse.manu_type_id
        self.assertEqual(self.kinds(), [[], []])
        other.picking_type_id = False
        self.resupply()
        self.assertEqual(self.kinds(), [["transfer"], ["make"]])
        self.bom.picking_type_id = self.depot.manu_type_id
        self.assertEqual(self.kinds(), [["make"], []])

    def test_a_reordering_rules_route_decides_for_its_warehouse(self):
        lids = self.goods("Lids")
        self.vendor_price(lids, 1)
        route = self.resupply()
        self.assertEqual([s.kind for s in Network(self.company).of(lids, self.depot)], ["buy"])
        rule = {"product_id": lids.id, "route_id": route.id, "warehouse_id": self.depot.id}
        self.env["stock.warehouse.orderpoint"].create(rule)
        self.assertEqual([s.kind for s in Network(self.company).of(lids, self.depot)], ["transfer"])

    def test_a_confirmed_transfer_is_demand_at_one_end_and_supply_at_the_other(self):
        self.forecast(150, 4, warehouse_id=self.depot.id)
        self.move(self.berries, 100, 3, self.depot.lot_stock_id)
        self.read()
        self.assertEqual((self.firm(), self.supply(None, self.depot)), ([(4, 100)], [(4, 0, 100)]))

    def test_only_a_plan_that_buys_moves_goods_that_have_yet_to_be_bought(self):
        self.bom.active = False
        self.vendor_price(self.berries, 3)
        self.berries.route_ids = self.resupply()
        self.forecast(100, 4, warehouse_id=self.depot.id)
        self.assertEqual(self.kinds(), [["transfer"], []])
        self.read(buys=True)
        self.assertEqual([row["kind"] for row in self.sources()], ["buy"])


@tagged("post_install", "-at_install")
class TestBuying(ReaderCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.lids = cls.goods("Lids")
        cls.bom.bom_line_ids = cls.uses({cls.lids: 10})
        cls.price = cls.vendor_price(cls.lids, 1, delay=1, min_qty=50)

    def make_to_order(self, product):
        route = self.warehouse.mto_pull_id.route_id
        route.active = True
        product.route_ids = route

    def test_a_vendor_delivers_on_its_weekday_while_its_price_holds(self):
        self.forecast(100, 5)
        self.vendor.write({"group_rfq": "week", "group_on": "3", "perish_order_cost": 20})
        self.price.copy({"price": 2, "date_start": day(7)})
        self.price.date_end = day(6)
        self.read(buys=True)
        terms = [(s["periods"], s["unit_cost"], s["min_lot"]) for s in self.sources(self.lids)]
        self.assertEqual(terms, [([2], 1, 50), ([9], 2, 50)])
        self.assertEqual([block["setup_cost"] for block in self.request["blocks"]], [20])

    def test_a_limiting_component_is_bought_only_by_a_plan_that_buys(self):
        self.forecast(100, 5)
        self.lids.perish_limiting = True
        self.purchase(9, 2, product_id=self.lids.id, confirm=False)
        self.read()
        self.assertEqual((self.sources(self.lids), self.supply(self.lids)), ([], []))
        self.read(buys=True)
        self.assertEqual((len(self.sources(self.lids)), self.supply(self.lids)), (1, [(3, 0, 9)]))

    def test_traded_goods_are_planned_or_named_unless_a_policy_has_them(self):
        self.forecast(100, 5)
        self.vendor_price(self.berries, 3)
        self.read(buys=True)
        self.assertEqual([row["kind"] for row in self.sources()], ["make"])
        self.berries.route_ids = self.warehouse.buy_pull_id.route_id
        self.read(buys=True)
        self.assertEqual([row["kind"] for row in self.sources()], ["buy"])
        self.read()
        self.assertEqual([(note.day, note.quantity) for note in self.left_out], [(day(5), 100)])
        self.env["perish.replenishment"].create({"product_id": self.berries.id})
        self.read(buys=True)
        self.assertEqual((self.request["products"], self.left_out), ([], []))

    def test_what_odoo_orders_is_planned_in_full_but_not_drafted(self):
        self.forecast(100, 5)
        self.make_to_order(self.lids)
        self.stock(self.lids, 20)
        self.manufacture(30, 0)
        self.read(buys=True)
        [source] = self.sources(self.lids)
        self.assertFalse(self.reader.sources[source["id"]].is_drafted(buys=True))
        self.assertEqual(
            (self.firm(self.lids), self.supply(self.lids), self.left_out), ([], [], [])
        )

    def test_demand_that_odoo_has_not_ordered_for_is_named(self):
        self.make_to_order(self.lids)
        self.move(self.lids, 10, 3)
        self.read(buys=True)
        self.assertIn("Odoo has ordered none", self.left_out[0].cause)

    def test_perishable_goods_that_are_sold_are_planned_whatever_their_route(self):
        jam = self.goods("Jam")
        self.bill(jam, {self.berries: 1})
        self.make_to_order(self.berries)
        self.assertEqual(
            Network(self.company).of(self.berries, self.warehouse)[0].ordered_by, "odoo"
        )
        self.forecast(100, 5)
        self.assertIsNone(Network(self.company).of(self.berries, self.warehouse)[0].ordered_by)
        planned = self.manufacture(10, 2, confirm=False, product_id=jam.id)
        planned.sudo().perish_run_id = self.draft_run()
        planned.action_confirm()
        self.assertEqual(self.ordered(), 0)
        self.manufacture(7, 2, product_id=jam.id)
        self.assertEqual(self.ordered(), 7)

    def test_a_reordering_rule_counts_a_plans_draft_of_goods_without_subtypes(self):
        self.bill(self.lids, {})
        rule = self.env["stock.warehouse.orderpoint"].create({"product_id": self.lids.id})
        draft = self.manufacture(40, 0, confirm=False, product_id=self.lids.id)
        self.assertEqual(rule._quantity_in_progress()[rule.id], 0)
        draft.sudo().perish_run_id = self.draft_run()
        self.assertEqual(rule._quantity_in_progress()[rule.id], 40)

    def test_an_archived_bill_leaves_its_orders_in_the_request_with_no_source(self):
        self.sell_without_lot(100, due=3)
        self.bom.active = False
        self.read()
        self.assertEqual((self.firm(), self.request["sources"]), ([(4, 100)], []))
