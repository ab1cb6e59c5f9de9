"""Plants of several levels and warehouses, through the real solver."""

from datetime import datetime

from odoo import Command
from odoo.tests import tagged

from .common import day, noon
from .run_common import NetworkCase


@tagged("post_install", "-at_install")
class TestLevels(NetworkCase):
    def test_cups_get_their_base_and_the_base_its_milk(self):
        cups, base, milk = self.fresh("Cups"), self.goods("Base"), self.bought(self.goods("Milk"))
        self.recipe(cups, {base: 1}, {self.workcenter: 1})
        self.recipe(base, {milk: 1})
        self.stock(base, 20)
        self.want(cups, 100, 3)
        run = self.applied()
        self.assertEqual((self.amount(self.made(cups)), self.amount(self.made(base))), (100, 80))
        self.assertLessEqual(self.made(base).date_finished, self.made(cups).date_start)
        missing = {row.product_id: row.missing for row in run.component_ids}
        self.assertEqual((missing, len(self.purchased())), ({base: 0, milk: 80}, 0))
        self.applied("procurement")
        self.assertEqual((self.amount(self.purchased(milk)), self.amount(self.made())), (80, 180))
        self.assert_feasible()

    def test_two_fillers_share_a_pasteuriser(self):
        pasteuriser = self.packing_line("Pasteuriser", costs_hour=1)
        for name in ("Kefir", "Ayran"):
            product, filler = self.fresh(name), self.packing_line(name, costs_hour=1)
            self.recipe(product, {}, {pasteuriser: 0.9, filler: 1})
            self.want(product, 450, 3)
        self.applied()
        self.assertEqual(self.amount(self.made()), 900)
        self.assert_feasible()
        self.assertEqual(
            {o.date_finished.date() == o.date_start.date() for o in self.made()}, {True}
        )

    def test_a_confirmed_orders_byproduct_is_not_made_again(self):
        skim, cream = self.fresh("Skim"), self.fresh("Cream")
        self.recipe(skim, {}, byproducts={cream: 1})
        self.recipe(cream, {})
        self.manufacture(100, 1, product_id=skim.id)
        self.want(cream, 80, 3)
        run = self.applied()
        self.assertEqual((len(run.order_ids), run.shortage_note), (0, False))

    def test_cream_for_confirmed_butter_is_not_free_for_the_forecast(self):
        butter, cream = self.fresh("Butter"), self.fresh("Cream")
        self.recipe(butter, {cream: 1})
        self.recipe(cream, {})
        self.manufacture(100, 1, product_id=cream.id)
        self.manufacture(100, 2, product_id=butter.id)
        self.want(cream, 100, 3)
        self.assertEqual(self.amount(self.applied().order_ids), 100)

    def test_a_material_that_odoo_orders_by_itself_is_bought_once(self):
        on_order = self.env.ref("stock.route_warehouse0_mto")
        on_order.active = True
        fruit = self.bought(self.goods("Fruit", route_ids=on_order.ids))
        self.bom.bom_line_ids = self.uses({fruit: 10})
        self.forecast(100, 3)
        self.applied(include_purchases=True)
        self.assertFalse(self.purchased())
        self.orders().action_confirm()
        self.assertEqual(self.amount(self.purchased()), 100)

    def test_the_dairy(self):
        milk, base = self.bought(self.fresh("Milk", 3), 0.4), self.fresh("Base", 2)
        pots = self.bought(self.goods("Pots", uom_id=self.units.id), 0.02)
        tank, filler = self.packing_line("Tank"), self.packing_line("Filler")
        self.recipe(base, {milk: 550}, {tank: 120}, 500, {self.fresh("Cream"): 50})
        flavours = [self.fresh(name, uom_id=self.units.id) for name in ("Plain", "Fig", "Lemon")]
        depot = self.depot(*flavours)
        for cups in flavours:
            self.recipe(cups, {base: 50, pots: 100}, {filler: 5}, 100)
            for on in range(3, 7):
                self.want(cups, 400, on)
            for on in range(4, 7):
                self.want(cups, 200, on, depot)
        run = self.applied(include_purchases=True, horizon=7)
        for cups in flavours:
            self.assertEqual((self.amount(self.made(cups)), self.moved(cups, depot)), (2200, 600))
        totals = [self.made(base), self.purchased(milk), self.purchased(pots)]
        self.assertEqual(list(map(self.amount, totals)), [3300, 3630, 6600])
        self.assertEqual(self.made().picking_type_id, self.warehouse.manu_type_id)
        self.assertEqual((run.shortage_note, run.component_note), (False, False))
        self.assert_feasible()
        drafts = self.documents()
        self.applied(include_purchases=True, horizon=7)
        self.assertEqual(self.documents(), drafts)
        self.confirm_all()
        self.assertLessEqual(
            set(self.made().mapped("components_availability_state")), {"available", "expected"}
        )
        again = self.applied(include_purchases=True, horizon=7)
        self.assertEqual((self.documents(), again.shortage_note), (drafts, False))


@tagged("post_install", "-at_install")
class TestDepots(NetworkCase):
    def test_a_depots_forecast_is_made_at_the_plant_and_moved_in_time(self):
        depot = self.depot(self.berries, days=2)
        self.want(self.berries, 100, 5, depot)
        run = self.applied(warehouse_id=depot.id)
        self.assertEqual(self.orders().picking_type_id, self.warehouse.manu_type_id)
        out, receipt = self.transfers()
        self.assertEqual(run.transfer_ids.picking_id, out)
        self.assertEqual(
            (out.scheduled_date.date(), receipt.scheduled_date.date()), (day(3), day(5))
        )
        self.assertLessEqual(self.orders().date_finished, out.scheduled_date)
        self.assertEqual(out.location_dest_id, self.company.internal_transit_location_id)
        self.orders().action_confirm()
        out.action_confirm()
        self.assertEqual((receipt.state, self.moved(self.berries, depot)), ("waiting", 100))
        self.assertEqual((self.ordered(), self.free(3, warehouse=depot)), (100, 100))

    def test_a_depots_order_is_shipped_from_stock_through_every_step(self):
        self.warehouse.delivery_steps = "pick_ship"
        depot = self.depot(self.berries)
        lot = self.lot("A", -1, 100)
        line = self.sell_without_lot(100, due=2, warehouse_id=depot.id)
        self.applied()
        self.assertEqual((len(self.transfers()), self.ordered()), (3, 0))
        self.transfers()[0].action_confirm()
        for step in self.transfers():
            self.validate(step)
        there = lot.quant_ids.filtered(lambda quant: quant.location_id == depot.lot_stock_id)
        self.assertEqual((there.quantity, line.order_id.state), (100, "sale"))

    def test_goods_that_the_plant_buys_for_a_depot_need_a_plan_that_buys(self):
        plums = self.bought(self.fresh("Plums"))
        depot = self.depot(plums)
        self.want(plums, 100, 3, depot)
        self.assertRegex(self.proposed().shortage_note, "Plums.*Depot.*this plan does not buy")
        self.applied(include_purchases=True)
        self.assertEqual((self.amount(self.purchased()), self.moved(plums, depot)), (100, 100))

    def test_a_confirmed_transfer_is_demand_at_the_plant(self):
        places = {
            "location_id": self.warehouse.lot_stock_id.id,
            "location_dest_id": self.second_warehouse().lot_stock_id.id,
        }
        move = {"product_id": self.berries.id, "product_uom_qty": 100, "date": noon(3), **places}
        self.env["stock.picking"].create(
            {
                "picking_type_id": self.warehouse.int_type_id.id,
                "move_ids": [Command.create(move)],
                **places,
            }
        ).action_confirm()
        self.applied()
        self.assertEqual(self.ordered(), 100)


@tagged("post_install", "-at_install")
class TestNothingInSilence(NetworkCase):
    def test_an_archived_bill_is_named(self):
        self.bom.active = False
        self.sell_without_lot(100, due=3)
        note = self.proposed().shortage_note
        self.assertRegex(note, r"Berries \(100 kg\).*Thu 5 Mar: no active bill")

    def test_an_intermediate_whose_bill_is_archived_is_not_taken_for_granted(self):
        base = self.goods("Base")
        self.bom.bom_line_ids = self.uses({base: 10})
        self.recipe(base, {}).active = False
        self.stock(base, 30)
        self.forecast(100, 3)
        self.assertRegex(self.applied().shortage_note, r"Berries \(70 kg\).*too little Base")
        self.assertEqual(self.ordered(), 30)

    def test_an_intermediate_that_is_not_storable_is_named_until_it_is_a_kit(self):
        base, milk = self.goods("Base", is_storable=False), self.bought(self.goods("Milk"))
        self.bom.bom_line_ids = self.uses({base: 5, self.goods("Water", is_storable=False): 1})
        bill = self.recipe(base, {milk: 1})
        self.forecast(100, 3)
        named = r"^Demand for Base \(50 kg\) is not met on Thu 5 Mar: .*Track Inventory.*kit.$"
        self.assertRegex(self.applied(horizon=4).shortage_note, named)
        self.assertRegex(self.proposed("procurement", horizon=4).shortage_note, named)
        self.made().action_cancel()
        bill.type = "phantom"
        run = self.applied(horizon=4, include_purchases=True)
        self.assertEqual((run.shortage_note, self.amount(self.purchased(milk))), (False, 50))

    def test_later_demand_is_named_if_its_lead_time_is_longer_than_the_plan(self):
        self.bom.produce_delay = 20
        self.sell_without_lot(100, due=22)
        self.forecast(50, 23)
        self.forecast(70, 40)
        self.manufacture(30, 1)
        note = self.proposed(horizon=7).shortage_note
        self.assertRegex(note, r"Berries \(120 kg\).*Tue 24 Mar.*plan further ahead")

    def test_a_forecast_that_does_not_pay_is_named(self):
        self.berries.standard_price = 50
        self.forecast(100, 3)
        self.assertRegex(
            self.proposed().shortage_note, "forecast for Berries.*Thu 5 Mar.*cost more"
        )

    def test_a_price_from_a_pricelist_counts(self):
        self.berries.list_price = 0
        item = {"product_tmpl_id": self.berries.product_tmpl_id.id, "fixed_price": 10}
        self.env.user.group_ids |= self.env.ref("product.group_product_pricelist")
        self.customer.property_product_pricelist = self.env["product.pricelist"].create(
            {"name": "Trade", "item_ids": [Command.create(item)]}
        )
        self.forecast(100, 3)
        self.applied()
        self.assertEqual(self.ordered(), 100)

    def test_goods_are_as_old_as_their_components_and_never_outlive_them(self):
        punnets = self.fresh("Punnets", perish_ageing_start="components")
        fruit = self.fresh("Fruit")
        self.recipe(punnets, {fruit: 1})
        self.lot("expires on day 2", -8, 200, fruit.perish_subtype_ids)
        self.want(punnets, 60, 1)
        self.sell_without_lot(100, due=5, line={"product_id": punnets.id})
        run = self.applied()
        self.assertRecordValues(self.made(), [{"product_qty": 60, "perish_harvest_date": day(-8)}])
        self.assertRegex(run.shortage_note, r"Punnets \(100 kg\).*Sat 7 Mar")


@tagged("post_install", "-at_install")
class TestComponentsToTheHour(NetworkCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        expiry = {"tracking": "lot", "use_expiration_date": True, "expiration_time": 2}
        cls.cream, cls.cake = cls.bought(cls.goods("Cream", **expiry)), cls.fresh("Cake", 1)
        cls.recipe(cls.cake, {cls.cream: 1}, {cls.workcenter: 1})

    def in_stock(self, expires):
        lot = {"product_id": self.cream.id, "expiration_date": expires}
        self.count(self.env["stock.lot"].create(lot), 100)

    def test_a_purchase_is_not_used_on_the_day_that_it_expires_at_midnight(self):
        self.vendor.perish_order_cost = 50
        self.want(self.cake, 100, 2)
        self.want(self.cake, 100, 5)
        self.applied(include_purchases=True)
        self.assertEqual(self.purchased().mapped("product_qty"), [100, 100])

    def test_a_lot_serves_its_last_day_only_if_it_outlasts_the_morning(self):
        self.in_stock(datetime(2026, 3, 4, 5))
        self.in_stock(noon(2))
        self.want(self.cake, 200, 3)
        self.applied(include_purchases=True)
        self.assertEqual((self.amount(self.made()), self.amount(self.purchased())), (200, 100))

    def test_goods_expire_with_a_component_that_has_no_subtype(self):
        self.cake.perish_ageing_start = "components"
        self.cake.perish_subtype_ids.shelf_life = 7
        self.cream.seller_ids.unlink()
        self.in_stock(noon(2))
        self.want(self.cake, 100, 1)
        self.applied()
        self.assertRecordValues(self.made(), [{"product_qty": 100, "perish_harvest_date": day(-5)}])

    def test_a_receipt_later_in_the_day_is_no_cover_for_an_order(self):
        self.manufacture(100, 3, product_id=self.cake.id, date_start=datetime(2026, 3, 5, 6))
        late = self.purchase(100, 3, product_id=self.cream.id)
        self.applied(include_purchases=True)
        added = self.purchased() - late
        self.assertEqual(added.product_qty, 100)
        self.assertLess(added.date_planned, self.made().date_start)

    def test_a_confirmed_orders_intermediate_is_finished_before_it_starts(self):
        butter, cream = self.fresh("Butter"), self.fresh("Sweet cream")
        self.recipe(butter, {cream: 1})
        self.recipe(cream, {}, {self.workcenter: 1})
        order = self.manufacture(400, 3, product_id=butter.id, date_start=datetime(2026, 3, 5, 6))
        self.applied()
        self.assertEqual(self.made(cream).product_qty, 400)
        self.assertLessEqual(self.made(cream).date_finished, order.date_start)

    def test_what_is_requested_or_planned_in_time_is_not_called_missing(self):
        self.manufacture(100, 3, product_id=self.cake.id)
        for on in (2, 3):
            self.purchase(100, on, False, product_id=self.cream.id, date_planned=noon(on).date())
        self.want(self.cake, 100, 2)
        run = self.applied()
        self.assertEqual((self.amount(run.order_ids), run.component_note), (100, False))


@tagged("post_install", "-at_install")
class TestDrafts(NetworkCase):
    def test_a_bill_in_tonnes(self):
        self.bom.write({"product_qty": 1, "product_uom_id": self.ref("uom.product_uom_ton")})
        self.bom.operation_ids.time_cycle_manual = 60
        self.forecast(2000, 3)
        self.applied()
        self.assertEqual(
            (self.ordered(), self.orders().workorder_ids.duration_expected), (2000, 120)
        )

    def test_a_batch_size_gives_orders_one_after_another(self):
        self.bom.write({"enable_batch_size": True, "batch_size": 500})
        self.bom.operation_ids.time_cycle_manual = 2
        self.forecast(1500, 3)
        self.applied()
        self.assertEqual(self.orders().mapped("product_qty"), [500] * 3)
        self.assertEqual(
            self.orders()[1:].mapped("date_start"), self.orders()[:2].mapped("date_finished")
        )

    def test_another_companys_kit_is_a_material_here(self):
        fruit, other = self.goods("Fruit"), self.env["res.company"].create({"name": "Other"})
        self.bom.write({"bom_line_ids": self.uses({fruit: 10}), "company_id": False})
        self.bill(fruit, {self.goods("Pulp"): 1}, type="phantom", company_id=other.id)
        self.forecast(100, 3)
        self.applied()
        self.assertEqual(self.orders().move_raw_ids.product_id, fruit)

    def test_materials_come_before_a_long_order_starts_and_on_the_vendors_day(self):
        kefir, milk, lids = self.fresh("Kefir"), self.bought(self.goods("Milk")), self.goods("Lids")
        weekly = {"name": "Wednesdays", "group_rfq": "week", "group_on": "3"}
        self.bought(lids, partner_id=self.env["res.partner"].create(weekly).id)
        self.recipe(kefir, {milk: 1, lids: 1}, {self.workcenter: 1}, produce_delay=3)
        self.want(kefir, 100, 6)
        self.applied(include_purchases=True)
        self.assertEqual(self.made().date_start, datetime(2026, 3, 5, 6))
        due = [self.purchased(part).date_planned.date() for part in (milk, lids)]
        self.assertEqual(due, [day(3), day(2)])
        self.confirm_all()
        self.assertEqual(self.made().components_availability_state, "expected")

    def test_a_long_order_starts_once_its_component_of_that_day_is_finished(self):
        kefir, culture = self.fresh("Kefir"), self.fresh("Culture", 1)
        self.recipe(culture, {}, {self.workcenter: 1}, produce_delay=2)
        self.recipe(kefir, {culture: 1}, {self.workcenter: 1}, produce_delay=3)
        self.want(kefir, 100, 5)
        self.applied(horizon=6)
        times = self.made(culture).date_finished, self.made(kefir).date_start
        self.assertEqual(times, (datetime(2026, 3, 4, 7, 40),) * 2)

    def test_rounding_leaves_no_component_short(self):
        base, milk = self.goods("Base"), self.bought(self.goods("Milk"))
        self.recipe(base, {milk: 10}, quantity=7)
        for number in range(3):
            cups = self.fresh(f"Cups {number}")
            self.recipe(cups, {base: 1}, {self.workcenter: 1}, quantity=3)
            self.want(cups, 100.4, 3)
        self.applied(include_purchases=True)
        self.assertEqual(self.amount(self.made() - self.made(base)), 303)
        self.assertEqual(self.amount(self.made(base)), 101.01)
        self.assert_feasible()

    def test_rounding_overruns_no_work_centre_and_no_limiting_component(self):
        quick, scarce = self.fresh("Quick"), self.fresh("Scarce")
        fruit = self.goods("Fruit", perish_limiting=True)
        self.stock(fruit, 100)
        self.recipe(quick, {}, {self.packing_line("Line 2"): 0.7})
        self.recipe(scarce, {fruit: 7}, quantity=3)
        self.want(quick, 900, 0)
        self.want(scarce, 900, 0)
        self.applied()
        self.assertEqual([self.made(p).product_qty for p in (quick, scarce)], [514, 42.85])
        self.assert_feasible()
