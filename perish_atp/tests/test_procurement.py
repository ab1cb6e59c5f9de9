import json
from datetime import datetime, time, timedelta

from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import Form, tagged

from .common import day, noon
from .run_common import RunCase, plan


def midnight(number):
    return datetime.combine(day(number), time.min)


class ProcurementCase(RunCase):
    """Ten kilos of berries take 12 of fruit, which costs 1 and comes a day after it is ordered."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.fruit = cls.goods("Fruit", standard_price=1)
        cls.price = cls.vendor_price(cls.fruit, 1, delay=1)
        cls.bom.bom_line_ids = cls.uses({cls.fruit: 12})
        cls.vendor.perish_order_cost = 20

    def bought(self):
        domain = [("company_id", "=", self.company.id), ("state", "!=", "cancel")]
        return self.env["purchase.order.line"].search(domain, order="date_planned, id")

    def total(self):
        return sum(self.bought().mapped("product_uom_qty"))

    def buy(self, **values):
        return self.applied("procurement", **{"horizon": 6, **values})

    def transfer(self, product, quantity, leaves):
        """A confirmed one, to a new depot."""
        places = {
            "location_id": self.warehouse.lot_stock_id.id,
            "location_dest_id": self.second_warehouse().lot_stock_id.id,
        }
        move = {"product_id": product.id, "product_uom_qty": quantity, "date": noon(leaves)}
        self.env["stock.picking"].create(
            {
                **places,
                "picking_type_id": self.warehouse.int_type_id.id,
                "scheduled_date": noon(leaves),
                "move_ids": [Command.create(move | places)],
            }
        ).action_confirm()


@tagged("post_install", "-at_install")
class TestPurchasePlan(ProcurementCase):
    def test_price_lists_are_read_with_their_validity_units_and_currencies(self):
        euro = self.env.ref("base.EUR")
        rate = {"currency_id": euro.id, "rate": 0.5, "name": day(-1), "company_id": self.company.id}
        self.env["res.currency.rate"].create(rate)
        self.price.date_end = day(1)
        crates = {"product_uom_id": self.crate(10).id, "currency_id": euro.id, "delay": 2}
        self.vendor_price(self.fruit, 8, date_start=day(3), min_qty=2, discount=25, **crates)
        self.vendor_price(self.fruit, 1, date_start=day(3), min_qty=500, **crates)
        self.forecast(100, 3, spread=10)
        request = json.loads(self.sent("procurement", horizon=5).request)
        [vendor], [fruit], [berries] = (request[n] for n in ("suppliers", "materials", "products"))
        terms = ("prices", "lead_times", "min_quantities", "pack_sizes")
        prices, *rest = (vendor[name][fruit["id"]] for name in terms)
        self.assertEqual([price and round(price, 6) for price in prices], [1, 1, None, 1.2, 1.2])
        self.assertEqual((rest, vendor["order_cost"]), ([2, 20, 10], 20))
        self.assertEqual((berries["uses"], berries["sd"][3]), ({fruit["id"]: 1.2}, 10))
        self.assertEqual(request["recourse"], "limited")

    def test_one_rfq_for_each_vendor_and_day_and_the_orders_to_make(self):
        boxes = self.goods("Boxes", standard_price=0.1, uom_id=self.ref("uom.product_uom_unit"))
        self.vendor_price(boxes, 0.1, delay=1)
        self.bom.bom_line_ids = self.uses({boxes: 2.5})
        self.forecast(102, 3)
        run = self.buy()
        self.assertEqual(plan(run), [(day(3), 102)])
        self.assertRecordValues(self.orders(), [{"state": "draft", "perish_run_id": run.id}])
        [request] = run.sudo().request_ids
        expected = {"state": "draft", "partner_id": self.vendor.id, "date_order": noon(2)}
        self.assertRecordValues(request, [expected])
        lines = {line.product_id: (line.product_qty, line.date_planned) for line in self.bought()}
        self.assertEqual(lines, {self.fruit: (122.4, midnight(3)), boxes: (26, midnight(3))})
        self.assertEqual(
            self.chart_values(run.purchase_figures[0]), {"Grower": [0, 0, 125, 0, 0, 0]}
        )

    def test_a_kit_is_exploded_and_stock_is_used(self):
        kit = self.goods("Kit")
        self.vendor_price(kit, 0.01)
        self.bill(kit, {self.fruit: 2}, type="phantom")
        self.bom.bom_line_ids = [Command.clear(), *self.uses({self.fruit: 2, kit: 1})]
        self.stock(self.fruit, 2)
        self.forecast(10, 3)
        self.buy()
        self.assertRecordValues(self.bought(), [{"product_id": self.fruit.id, "product_qty": 2}])

    def test_a_need_of_nine_point_eight_is_one_pack_of_ten(self):
        crate = self.crate(10)
        self.price.write({"product_uom_id": crate.id, "price": 10})
        self.stock(self.fruit, 110.2)
        self.forecast(100, 3)
        self.buy()
        self.assertRecordValues(self.bought(), [{"product_qty": 1, "product_uom_id": crate.id}])

    def test_uncertain_demand_buys_more_and_shows_the_spread_of_cost(self):
        self.forecast(100, 3, spread=30)
        run = self.proposed("procurement", horizon=4)
        self.assertGreater(run.purchase_ids.quantity, 130)
        self.assertGreater(run.saving, 0)
        cost = self.chart_values(run.cost_figures[0])["Cost"]
        self.assertTrue(cost[0] < run.expected_cost < cost[-1])

    def test_a_material_that_nobody_sells_is_named(self):
        self.price.unlink()
        self.stock(self.fruit, 60)
        self.forecast(100, 3)
        run = self.buy()
        self.assertIn("No vendor sells Fruit", run.material_note)
        self.assertEqual((plan(run), run.outlook_ids.sales), ([(day(3), 50)], 50))

    def test_fruit_that_perishes_is_bought_twice(self):
        self.subtype("Field", self.fruit, shelf_life=1, price_policy_id=False)
        self.manufacture(50, 1)
        self.manufacture(50, 5)
        self.buy()
        self.assertEqual(self.bought().mapped("product_qty"), [60, 60])

    def test_it_buys_for_a_production_plan_and_leaves_its_orders_alone(self):
        self.forecast(100, 3)
        self.applied()
        drafts = self.orders()
        run = self.buy()
        self.assertEqual((self.orders(), plan(run), self.total()), (drafts, [], 120))
        self.buy(keep_plan=False)
        self.assertEqual((bool(drafts.exists()), self.ordered(), self.total()), (False, 100, 120))

    def test_what_cannot_come_in_time_for_an_order_is_stated_and_bought_at_once(self):
        self.stock(self.fruit, 20)
        self.manufacture(50, 0)
        run = self.buy()
        self.assertIn("lack 40 kg of Fruit from Mon 2 Mar", run.material_note)
        self.assertRecordValues(run.purchase_ids, [{"quantity": 40, "arrives": day(1)}])
        self.bought().order_id.button_confirm()
        [fruit] = json.loads(self.sent("procurement", horizon=2).request)["materials"]
        self.assertEqual(fruit["requirements"], [60, 40])
        self.assertEqual(fruit["open_orders"], [{"period": 2, "quantity": 40}])

    def test_a_material_that_takes_longer_to_come_than_the_plan_looks_ahead_is_named(self):
        self.price.delay = 6
        self.forecast(100, 3)
        self.assertIn("Fruit cannot arrive within the days planned", self.buy().material_note)

    def test_a_changeover_takes_no_time_where_there_is_no_work_centre(self):
        self.bom.operation_ids.unlink()
        self.bom.perish_block_id = self.env["perish.block"].create(
            {"name": "Berries", "setup_minutes": 600}
        )
        self.forecast(100, 3)
        self.assertEqual(self.sent_product("procurement")["setup_time"], 0)

    def test_a_batch_that_fills_most_of_the_day_can_be_made(self):
        self.bom.operation_ids.time_cycle_manual = 300
        self.workcenter.costs_hour = 0
        self.sell_without_lot(35, due=1)
        run = self.buy()
        self.assertEqual(plan(run), [(day(1), 10)])
        self.assertIn("Berries (25 kg) is not met on Tue 3 Mar: Line 1 has too", run.shortage_note)

    def test_materials_with_no_cost_of_their_own_are_not_paid_twice(self):
        self.fruit.standard_price, self.berries.standard_price = 0, 6
        self.forecast(100, 3)
        self.assertEqual(self.sent_product("procurement")["unit_cost"], 1)

    def test_negative_stock_is_made_good_first(self):
        self.stock(self.fruit, -50)
        self.purchase(100, 0, product_id=self.fruit.id)
        self.forecast(100, 3)
        self.assertEqual(self.buy().purchase_ids.quantity, 70)

    def test_a_material_with_a_policy_is_left_to_it_and_named(self):
        self.subtype("Field", self.fruit)
        self.env["perish.replenishment"].create({"product_id": self.fruit.id})
        self.forecast(100, 3)
        self.assertIn("Fruit is ordered by its replenishment policy", self.buy().material_note)
        self.assertEqual(self.total(), 0)

    def test_goods_are_valued_at_the_price_that_customers_pay(self):
        self.berries.list_price = 0
        rule = {"compute_price": "fixed", "fixed_price": 9}
        pricelist = self.env["product.pricelist"].create(
            {"name": "Trade", "item_ids": [Command.create(rule)]}
        )
        self.customer.property_product_pricelist = pricelist
        self.forecast(100, 3)
        self.assertEqual(self.sent_product("procurement")["backlog_cost"], 9)

    def test_a_transfer_is_demand_for_what_it_takes(self):
        self.transfer(self.berries, 100, 3)
        self.assertEqual(self.sent_product("procurement", horizon=5)["demand"], [0, 0, 0, 100, 0])

    def test_demand_that_is_left_uncovered_is_named_with_its_day_and_cause(self):
        plums, pears = self.goods("Plums"), self.goods("Pears", list_price=0.01)
        for product in (plums, pears):
            self.subtype("Red", product)
            self.forecast(7, 2, product_id=product.id)
        self.bill(plums, {self.fruit: 1}).active = False
        self.bill(pears, {self.fruit: 1})
        self.forecast(100, 0)
        note = self.buy().shortage_note
        self.assertRegex(note, "Berries .100 kg.* Mon 2 Mar: .* too little Fruit")
        self.assertRegex(note, "Plums .7 kg.* Wed 4 Mar: no bill, vendor or route")
        self.assertRegex(note, "Pears .7 kg.* Wed 4 Mar: supplying it would cost more")

    def test_it_can_buy_as_if_materials_could_be_used_up(self):
        self.forecast(100, 3)
        run = self.buy(recourse="optimal_then_limited")
        self.assertEqual(json.loads(run.request)["recourse"], "optimal_then_limited")
        self.assertEqual((self.total(), run.outlook_ids.waste), (120, 0))

    def test_there_may_be_nothing_to_buy(self):
        self.assertRecordValues(self.buy(), [{"state": "applied", "request_count": 0}])


@tagged("post_install", "-at_install")
class TestReplanningPurchases(ProcurementCase):
    def setUp(self):
        super().setUp()
        self.demand = self.forecast(100, 3)

    def test_untouched_drafts_are_replaced_and_applying_twice_changes_nothing(self):
        self.buy()
        first = self.bought().order_id
        Form(first).save()
        self.demand.mean = 50
        self.buy().action_apply()
        self.env["stock.rule"].run_scheduler(company_id=self.company.id)
        self.assertEqual((bool(first.exists()), self.total(), self.ordered()), (False, 60, 50))

    def test_edited_sent_and_confirmed_rfqs_are_kept_and_counted(self):
        edits = {
            "quantity": lambda order: order.order_line.write({"product_qty": 50}),
            "price": lambda order: order.order_line.write({"price_unit": 0.9}),
            "sent": lambda order: order.print_quotation(),
            "confirmed": lambda order: order.button_confirm(),
        }
        for name, edit in edits.items():
            with self.subTest(name):
                self.bought().order_id.button_cancel()
                self.buy()
                edit(order := self.bought().order_id)
                self.buy()
                self.assertEqual((order in self.bought().order_id, self.total()), (True, 120))

    def test_what_is_confirmed_or_added_while_the_solver_works_is_not_bought_again(self):
        self.buy()
        run = self.proposed("procurement", horizon=6)
        self.bought().order_id.button_confirm()
        run.action_apply()
        self.assertEqual((self.total(), run.purchase_ids.status), (120, "ordered"))

        self.bought().order_id.button_cancel()
        run = self.proposed("procurement", horizon=6)
        self.purchase(30, 2, product_id=self.fruit.id)
        self.purchase(11, 5, product_id=self.fruit.id)
        run.action_apply()
        self.assertEqual(run.purchase_ids.quantity, 90)

    def test_a_row_is_skipped_if_it_is_left_out_or_its_price_has_gone(self):
        run = self.proposed("procurement", horizon=6)
        run.purchase_ids.accepted = False
        run.action_apply()
        self.assertEqual((run.purchase_ids.status, self.total()), ("declined", 0))
        run = self.proposed("procurement", horizon=6)
        self.price.date_end = day(0) - timedelta(1)
        run.action_apply()
        self.assertEqual((run.purchase_ids.status, self.total()), ("changed", 0))

    def test_a_shorter_plan_keeps_what_was_bought_for_later_days(self):
        self.buy()
        self.applied("procurement", horizon=3)
        self.assertEqual((self.total(), self.ordered()), (120, 100))

    def test_a_confirmed_order_with_a_lead_time_is_not_bought_for_again(self):
        self.bom.produce_delay = 2
        self.buy()
        self.bought().order_id.button_confirm()
        self.orders().action_confirm()
        self.assertEqual((bool(self.buy().material_note), self.total()), (False, 120))

    def test_a_reordering_rule_adds_nothing_to_a_plans_rfq(self):
        request = self.buy().sudo().request_ids
        cartons = self.goods("Cartons")
        self.vendor_price(cartons, 1)
        levels = {"product_min_qty": 5, "product_max_qty": 5}
        self.env["stock.warehouse.orderpoint"].create({"product_id": cartons.id, **levels})
        self.env["stock.rule"].run_scheduler(company_id=self.company.id)
        self.assertEqual((request._perish_untouched(), self.total()), (request, 125))

    def test_a_plan_whose_order_day_has_gone_by_is_refused(self):
        run = self.proposed("procurement", horizon=6)
        self.go_to(3)
        with self.assertRaisesRegex(UserError, "in the past"):
            run.action_apply()
