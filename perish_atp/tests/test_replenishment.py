from datetime import timedelta

from odoo import Command
from odoo.exceptions import AccessError, UserError
from odoo.tests import tagged
from odoo.tools import html2plaintext

from .common import day, noon
from .run_common import RunCase
from .test_procurement import midnight


class ReplenishmentCase(RunCase):
    """Berries are bought at 3, and come two days later."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.bom.active = False
        cls.price = cls.vendor_price(cls.berries, 3, delay=2)
        cls.replenishment = cls.policy_for(cls.berries)

    @classmethod
    def policy_for(cls, product):
        policies = cls.env["perish.replenishment"].with_user(cls.planner)
        return policies.create({"product_id": product.id, "order_cost": 40}).sudo()

    def week(self, **values):
        for number in range(7):
            self.forecast(20, number, spread=5, **values)

    def bought(self):
        return self.env["purchase.order.line"].search([("company_id", "=", self.company.id)])


@tagged("post_install", "-at_install")
class TestReplenishmentRun(ReplenishmentCase):
    def test_the_request_holds_the_vendors_terms_stock_by_age_and_orders_taken(self):
        self.price.write({"product_uom_id": self.crate(10).id, "price": 30, "min_qty": 2})
        self.replenishment.write({"sat": False, "sun": False})
        self.lot("A", -3, 50)
        self.purchase(15, 4, product_uom_id=self.kg.id)
        self.forecast(100, 1, spread=20)
        self.sell(36, due=1)
        self.sell_without_lot(500, due=2)
        sent = self.sent_product("replenishment", horizon=7)
        expected = {
            "service_level": 0.95,
            "usable_periods": 9,
            "lead_time": 2,
            "unit_cost": 3,
            "setup_cost": 40,
            "pack_size": 10,
            "min_quantity": 20,
            "closed_periods": [6, 7],
            "opening_stock": [{"age": 3, "quantity": 50}],
            "supply": [{"age": 0, "quantity": 15, "period": 5}],
        }
        for name, value in expected.items():
            self.assertEqual(sent[name], value, name)
        self.assertEqual(sent["demand"]["mean"], [0, 100, 500, 0, 0, 0, 0])
        self.assertEqual(sent["demand"]["sd"], [0, 16, 0, 0, 0, 0, 0])

    def test_stock_that_is_too_old_for_a_customer_does_not_stand_in_for_an_order(self):
        self.customer.perish_min_days = 8
        self.lot("A", -5, 300)
        self.sell_without_lot(100, due=2)
        run = self.applied("replenishment", horizon=7)
        self.assertIn("only up to an age of 2 days", run.schedule_ids.note)
        self.replenishment._order_due()
        self.assertAlmostEqual(self.bought().product_qty, 100, delta=0.1)

    def test_minimum_days_shorten_the_life_only_as_far_as_deliveries_allow(self):
        self.customer.perish_min_days = 8
        self.week()
        self.assertEqual(self.sent_product("replenishment")["usable_periods"], 3)
        self.vendor.write({"group_rfq": "week", "group_on": "5"})
        self.assertEqual(self.sent_product("replenishment", horizon=14)["usable_periods"], 7)

    def test_a_weekly_vendor_is_ordered_from_on_the_last_open_day_for_its_delivery(self):
        self.vendor.write({"group_rfq": "week", "group_on": "1"})
        self.replenishment.write({"sat": False, "sun": False})
        sent = self.sent_product("replenishment", horizon=7)
        self.assertEqual((sent["lead_time"], sent["closed_periods"]), (3, [1, 2, 3, 4, 6, 7]))

    def test_what_manufacturing_takes_comes_on_top_of_the_forecast_once(self):
        jam = self.goods("Jam")
        self.bill(jam, {self.berries: 1})
        self.forecast(100, 2)
        self.manufacture(30, 2, product_id=jam.id)
        self.applied("replenishment", horizon=3)
        self.manufacture(5, 2, product_id=jam.id)
        self.replenishment._order_due()
        self.assertEqual(self.bought().product_qty, 135)

    def test_a_schedule_meets_its_target_where_it_can_and_is_ordered_by(self):
        self.week()
        run = self.proposed("replenishment", horizon=7)
        row = run.schedule_ids
        self.assertIn("Mon 2 Mar, Tue 3 Mar: no order can arrive by then", row.note)
        levels, service, _stock, days, rules = row.figures
        self.assertGreaterEqual(min(self.chart_values(service)["In stock"][2:]), 94.5)
        self.assertEqual((days["rows"][0][:2], len(rules["rows"])), (["Mon 2 Mar", "Wed 4 Mar"], 3))
        self.assertFalse(self.replenishment.order_day_ids)

        run.action_apply()
        first = self.replenishment.order_day_ids[0]
        self.assertAlmostEqual(
            first.up_to, self.chart_values(levels)["Order up to"][0], delta=0.011
        )
        self.replenishment._order_due()
        self.assertRecordValues(self.bought(), [{"product_qty": first.up_to, "state": "draft"}])

        again = self.applied("replenishment", horizon=7)
        planned = self.replenishment.order_day_ids - first
        self.assertEqual((first.state, planned.run_id - again), ("ordered", run.browse()))
        with self.assertRaisesRegex(UserError, "has orders"):
            run.unlink()

    def test_a_product_that_cannot_be_ordered_is_named_and_the_rest_planned(self):
        plums = self.goods("Plums")
        self.subtype("Red", plums)
        self.policy_for(plums)
        self.week()
        rows = self.applied("replenishment", horizon=7).schedule_ids
        self.assertEqual(rows.mapped("status"), ["applied", "unplanned"])
        self.assertIn("neither buys nor makes it", rows[1].note)

    def test_a_policy_that_changed_during_the_run_is_skipped(self):
        self.week()
        run = self.proposed("replenishment", horizon=7)
        self.replenishment.target = 0.99
        run.action_apply()
        self.assertEqual(run.schedule_ids.status, "changed")
        self.assertFalse(self.replenishment.order_day_ids)

    def test_a_product_is_planned_by_one_method_at_a_time(self):
        self.bom.active, self.replenishment.active = True, False
        self.price.unlink()
        self.week()
        self.applied(horizon=7)
        drafts, self.replenishment.active = self.orders(), True
        self.assertFalse(self.applied(horizon=7).production_ids)
        self.assertEqual(self.orders(), drafts)
        self.assertEqual(self.sent_product("replenishment")["supply"], [])
        self.applied("replenishment", horizon=7)
        self.assertFalse(self.orders())

    def test_a_clash_with_a_reordering_rule_is_shown_on_both(self):
        self.week()
        self.assertFalse(self.replenishment.clash)
        rule = self.env["stock.warehouse.orderpoint"].create({"product_id": self.berries.id})
        self.env.invalidate_all()
        self.assertIn(rule.name, self.replenishment.with_user(self.planner).clash)
        self.assertTrue(rule.perish_clash)
        self.assertIn("Berries", self.proposed("replenishment", horizon=7).clash_note)

    def test_only_planners_keep_policies_and_only_runs_write_schedules(self):
        seller = self.user("seller", "base.group_user,perish_atp.group_salesperson")
        self.assertRaises(AccessError, self.replenishment.with_user(seller).write, {"target": 0.5})
        days = self.env["perish.order.day"].with_user(self.planner)
        self.assertRaises(AccessError, days.create, {"policy_id": self.replenishment.id})
        mine = self.replenishment.with_user(self.planner)
        self.assertRaises(AccessError, mine.write, {"planned_until": day(9)})


@tagged("post_install", "-at_install")
class TestOrdering(ReplenishmentCase):
    """The schedule orders up to 100 on days 1 and 5, and allows 10 for each day."""

    def setUp(self):
        super().setUp()
        self.run_ = self.draft_run("replenishment").sudo()
        self.run_.first_day = day(0)
        self.follow(self.replenishment)

    def follow(self, policy):
        level = {"up_to": 100, "daily_demand": [10] * 6}
        days = [{"date": day(n), "covers_to": day(n + 5), **level} for n in (1, 5)]
        policy._replace_schedule(self.run_, days)

    def night(self, number):
        self.go_to(number)
        self.replenishment.search([("company_id", "=", self.company.id)]).mapped(
            lambda policy: policy._order_due()
        )
        return self.replenishment.order_day_ids

    def test_it_orders_the_level_less_usable_stock_and_open_supply_once(self):
        self.lot("good", -2, 30)
        self.lot("too old tomorrow", -8, 99)
        self.lot("on hold", 0, 99).perish_on_hold = True
        known = self.purchase(15, 2) | self.purchase(5, 3, confirm=False) | self.purchase(99, 7)
        self.night(0)
        self.assertEqual(self.bought(), known)
        self.night(1)
        first, _second = self.night(1)
        expected = {
            "product_qty": 50,
            "price_unit": 3,
            "date_planned": midnight(3),
            "state": "draft",
            "partner_id": self.vendor.id,
        }
        self.assertRecordValues(self.bought() - known, [expected])
        self.assertRecordValues(first, [{"state": "ordered", "position": 50, "quantity": 50}])

    def test_a_promise_for_the_days_covered_is_within_the_level_and_a_later_one_is_not(self):
        self.lot("A", 0, 60)
        self.sell(25, due=4)
        self.sell(10, due=8)
        self.assertEqual(self.night(1)[0].quantity, 50)

    def test_confirmed_orders_beyond_the_level_raise_it_and_overdue_ones_add_to_it(self):
        self.sell_without_lot(130, due=4)
        self.sell_without_lot(7, due=0)
        self.assertEqual(self.night(1)[0].quantity, 137)

    def test_with_enough_in_stock_nothing_is_ordered(self):
        self.lot("A", 0, 100)
        self.assertEqual((self.night(1)[0].state, len(self.bought())), ("enough", 0))

    def test_a_missed_night_is_caught_up_for_the_days_that_are_left(self):
        first, second = self.night(2)
        self.assertEqual((first.quantity, first.placed_on, second.state), (90, day(2), "planned"))

    def test_of_several_missed_order_days_only_the_latest_orders(self):
        self.assertEqual(self.night(5).mapped("state"), ["missed", "ordered"])
        self.assertEqual(self.bought().product_qty, 100)

    def test_a_late_order_waits_for_a_day_on_which_orders_are_possible(self):
        self.replenishment.wed = False
        self.assertEqual(self.night(2)[0].state, "planned")
        self.assertEqual(self.night(3)[0].quantity, 80)

    def test_a_need_of_nine_point_eight_is_one_pack_of_ten(self):
        crate = self.crate(10)
        self.price.write({"product_uom_id": crate.id, "price": 30})
        self.lot("A", 0, 90.2)
        self.night(1)
        expected = {"product_qty": 1, "product_uom_id": crate.id, "price_unit": 30}
        self.assertRecordValues(self.bought(), [expected])

    def test_the_grading_loss_and_the_vendors_minimum_are_allowed_for(self):
        self.large.share = 0.8
        self.assertEqual(self.night(1)[0].quantity, 125)
        self.price.min_qty = 40
        self.bought().product_qty = 120
        self.assertEqual(self.night(5)[1].quantity, 40)

    def test_one_vendor_gets_one_rfq_for_all_products(self):
        plums = self.goods("Plums")
        self.subtype("Red", plums)
        self.vendor_price(plums, 2, delay=1)
        self.follow(self.policy_for(plums))
        self.night(1)
        self.assertEqual(self.bought().mapped("date_planned"), [midnight(3), midnight(2)])
        self.assertEqual(len(self.bought().order_id), 1)

    def test_by_a_manufacturing_route_it_drafts_an_order_in_the_work_centres_free_time(self):
        self.bom.active = True
        route = self.env.ref("mrp.route_warehouse0_manufacture")
        route.product_selectable = True
        self.berries.route_ids = [Command.set(route.ids)]
        self.night(1)
        start = noon(1) - timedelta(hours=4)
        expected = {"product_qty": 100, "state": "draft", "date_start": start}
        self.assertRecordValues(self.orders(), [expected])
        self.applied()
        self.assertEqual((self.ordered(), len(self.bought())), (100, 0))

    def test_a_depot_that_is_resupplied_drafts_a_transfer_and_makes_nothing(self):
        self.bom.active, self.replenishment.active = True, False
        depot = self.second_warehouse()
        depot.resupply_wh_ids = self.warehouse
        self.berries.route_ids = depot.resupply_route_ids
        policy = self.replenishment.create(
            {"product_id": self.berries.id, "warehouse_id": depot.id}
        )
        self.assertIn(f"Moved from {self.warehouse.name}", policy.source)
        self.follow(policy)
        self.night(1)
        first, second = policy.order_day_ids
        expected = {"product_qty": 100, "location_id": self.warehouse.lot_stock_id.id}
        self.assertRecordValues(first.picking_id.move_ids, [expected | {"state": "draft"}])
        self.night(5)
        self.assertEqual((second.state, len(self.orders()), len(self.bought())), ("enough", 0, 0))

    def test_a_failure_tells_the_planner_once_and_is_tried_again(self):
        self.price.date_end = day(0)
        self.night(1)
        self.night(1)
        activity = self.replenishment.activity_ids
        self.assertEqual(
            (activity.user_id, activity.summary), (self.planner, "Nothing was ordered")
        )
        self.assertIn("no vendor's price is valid", html2plaintext(activity.note))
        self.price.date_end = False
        self.assertEqual(self.night(2)[0].state, "ordered")

    def test_the_planner_hears_when_the_schedule_has_run_out(self):
        self.assertEqual(self.night(13).mapped("state"), ["missed", "missed"])
        self.assertEqual(self.replenishment.activity_ids.summary, "The schedule has run out")

    def test_an_archived_policy_orders_no_more(self):
        self.replenishment.with_user(self.planner).action_archive()
        self.assertFalse(self.replenishment.order_day_ids)
