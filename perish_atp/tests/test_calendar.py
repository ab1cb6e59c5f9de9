import json
from datetime import datetime, time

from odoo import Command
from odoo.exceptions import AccessError, UserError
from odoo.tests import Form, tagged

from ..planning.forecast.regions import region_of
from .common import day
from .estimate_common import EstimateCase

GOOD_FRIDAY = 32
PROMOTED, SHUT = (-24, -17, -9), -12


@tagged("post_install", "-at_install")
class TestCalendar(EstimateCase):
    """Plums sell 10 a day, but 30 on three days and none on one. Day 0 is period 1."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.warehouse.perish_tz = cls.company.resource_calendar_id.tz = "UTC"
        cls.company.country_id = False
        cls.fruit = cls.env["product.category"].create({"name": "Fruit"})
        cls.plums.categ_id = cls.fruit.create({"name": "Stone fruit", "parent_id": cls.fruit.id})
        cls.past_sales(dict.fromkeys(range(-28, 0), 10) | dict.fromkeys(PROMOTED, 30) | {SHUT: 0})
        cls.subtype("Red", cls.plums)

    def events(self, **which):
        return self.sent_series(**which).get("events", {})

    def time_off(self, on, since=time.min, **values):
        hours = {"date_from": since, "date_to": time(23, 59, 59)}
        hours = {name: datetime.combine(day(on), clock) for name, clock in hours.items()}
        usual = {"name": "Feast", "calendar_id": self.company.resource_calendar_id.id}
        return self.env["resource.calendar.leaves"].create({**usual, **hours, **values})

    def in_madrid(self):
        self.company.write(
            {"country_id": self.ref("base.es"), "state_id": self.ref("base.state_es_m")}
        )

    def public(self, on):
        entries = self.entries.with_context(active_test=False)
        return entries.search([("country_id", "!=", False), ("date_from", "=", day(on))])

    def test_a_promotion_gets_the_lift_of_past_ones_and_a_closed_day_nothing(self):
        for on in (*PROMOTED, 3):
            self.entry("promotion", on)
        self.entry("closed", SHUT)
        self.entry("closed", 5)
        run = self.applied("forecast", horizon=7)
        self.assertEqual(json.loads(run.request)["first_day"], str(day(0)))
        means = self.forecasts().mapped("mean")
        self.assertAlmostEqual(means[0], 10, delta=1.5)
        self.assertAlmostEqual(means[3], 30, delta=5)
        self.assertEqual(means[5], 0)

    def test_an_entry_counts_for_its_products_categories_and_warehouses(self):
        depot, other = self.second_warehouse(), self.fruit.create({"name": "Dairy"})
        self.entry("promotion", 0, 1, product_ids=self.plums.ids)
        self.entry("promotion", 2, category_ids=self.fruit.ids, product_ids=self.berries.ids)
        self.entry("promotion", 3, category_ids=other.ids)
        self.entry("promotion", 4, product_ids=self.berries.ids)
        self.entry("promotion", 5, warehouse_ids=depot.ids)
        self.entry("promotion", 6, active=False)
        self.entry("holiday", -90, -27, warehouse_ids=self.warehouse.ids)
        self.berries.active = False
        self.env.invalidate_all()
        self.assertEqual(self.events(), {"promotion": [1, 2, 3], "holiday": [-27, -26]})

    def test_a_day_that_had_sales_was_not_closed(self):
        self.entry("closed", SHUT - 1, SHUT + 1)
        self.assertEqual(self.events(), {"closed": [SHUT + 1]})

    def test_time_off_is_closed_unless_the_warehouse_sells_on_such_days(self):
        coming = self.time_off(3)
        self.time_off(4, since=time(13))
        self.time_off(5, resource_id=self.workcenter.resource_id.id)
        self.time_off(6, calendar_id=self.calendar.id)
        self.assertEqual(self.events(), {"closed": [4], "holiday": [4]})
        for on in (SHUT, *PROMOTED):
            self.time_off(on)
        self.assertEqual(self.events(), {"closed": [-11], "holiday": [-23, -16, -11, -8, 4]})
        self.entries.search([("leave_id", "=", coming.id)]).kind = "closed"
        coming.date_from = datetime.combine(day(2), time.min)
        self.assertEqual(self.events()["closed"], [-11, 3, 4])
        coming.unlink()
        self.assertEqual(self.events()["closed"], [-11])

    def test_the_region_is_the_warehouses_or_else_the_companys(self):
        self.in_madrid()
        depot = self.second_warehouse()
        depot.partner_id = address = self.env["res.partner"].create({"name": "Depot"})
        self.assertEqual(region_of(depot), "ES-MD")
        address.country_id = self.env.ref("base.de")
        self.assertEqual(region_of(depot), "DE")
        address.state_id = address.state_id.search([("code", "=", "DE-BY")])
        self.assertEqual(region_of(depot), "DE-BY")

    def test_public_holidays_come_by_themselves_and_can_be_closed_or_switched_off(self):
        self.in_madrid()
        run = self.proposed("forecast", horizon=35)
        self.assertFalse(run.note)
        friday, thursday = self.public(GOOD_FRIDAY), self.public(GOOD_FRIDAY - 1)
        self.assertRecordValues(friday, [{"kind": "holiday", "warehouse_ids": self.warehouse.ids}])
        self.assertRaises(UserError, friday.write, {"date_to": day(40)})
        friday.kind = "closed"
        thursday.unlink()
        run = self.applied("forecast", horizon=35)
        plums, holidays = json.loads(run.request)["series"]
        self.assertEqual(plums["events"], {"closed": [33], "holiday": [33]})
        self.assertEqual((plums.get("region"), holidays["region"]), (None, "ES-MD"))
        self.assertEqual(run.estimate_ids.product_id, self.plums)
        self.assertEqual(self.forecasts()[GOOD_FRIDAY].mean, 0)
        self.assertRecordValues(self.public(GOOD_FRIDAY - 1), [{"active": False}])

    def test_a_move_to_another_country_takes_its_holidays_away(self):
        self.in_madrid()
        self.proposed("forecast", horizon=35)
        self.company.write({"country_id": self.ref("base.us"), "state_id": False})
        self.proposed("forecast", horizon=35)
        entries = self.entries.search([])
        self.assertEqual(entries.country_id.code, "US")

    def test_the_run_says_what_it_leaves_out(self):
        self.entry("promotion", 2)
        note = self.applied("forecast", horizon=7).note
        self.assertIn("Packer has no country", note)
        self.assertIn("no past promotion", note)
        self.company.country_id = self.env["res.country"].create({"name": "Atlantis", "code": "XA"})
        self.assertIn("of Atlantis are unknown", self.proposed("forecast", horizon=7).note)

    def test_an_adjustment_outlasts_estimates_and_can_be_undone(self):
        self.applied("forecast", horizon=4)
        usual = self.forecasts().read(["mean", "spread"])
        entry = self.entry("adjustment", 1, 2, percent=50, category_ids=self.fruit.ids)
        for _estimate in range(2):
            for row, old, factor in zip(self.forecasts(), usual, (1, 1.5, 1.5, 1), strict=True):
                self.assertAlmostEqual(row.mean, old["mean"] * factor, delta=0.011)
                self.assertAlmostEqual(row.spread, old["spread"] * factor, delta=0.011)
                self.assertEqual((row.base_mean, row.estimated), (old["mean"], True))
            self.applied("forecast", horizon=4)
        entry.unlink()
        self.assertEqual(self.forecasts().mapped("mean"), [old["mean"] for old in usual])

    def test_adjustments_multiply_and_follow_their_entry(self):
        rows = self.forecast(100, -1) | self.forecast(100, 1) | self.forecast(100, 2)
        entry = self.entry("adjustment", -1, 1, percent=-100)
        self.assertEqual(rows.mapped("mean"), [100, 0, 100])
        entry.write({"percent": 20, "date_to": day(2)})
        self.entry("adjustment", 2, percent=-50)
        self.assertEqual(rows.mapped("mean"), [100, 120, 60])
        entry.active = False
        self.assertEqual(rows.mapped("mean"), [100, 100, 50])

    def test_a_figure_typed_after_an_adjustment_stands(self):
        row = self.forecast(100, 1)
        entry = self.entry("adjustment", 1, 2, percent=20)
        row.with_user(self.planner).mean = 90
        rows = row | self.forecast(70, 2)
        entry.percent = 30
        self.assertEqual(rows.mapped("mean"), [90, 70])
        entry.unlink()
        self.assertEqual(rows.mapped("mean"), [90, 70])

    def test_the_list_adjusts_the_selected_rows(self):
        rows = self.forecast(100, 1) | self.forecast(100, 2)
        others = self.forecast(100, 3) | self.forecast(100, 1, product_id=self.plums.id)
        opened = {"active_model": rows._name, "active_ids": rows.ids, "default_kind": "adjustment"}
        with Form(self.entries.with_context(**opened)) as form:
            form.name, form.percent = "Warm spell", 10
        self.assertEqual((rows | others).mapped("mean"), [110, 110, 100, 100])
        self.assertEqual(rows.adjustment_ids.display_name, "Warm spell +10%")

    def test_the_calendar_is_the_planners_and_their_companys(self):
        rival = self.company.create({"name": "Rival"})
        row = self.forecast(100, 1)
        theirs = {"name": "Theirs", "kind": "adjustment", "percent": 50, "date_from": day(1)}
        self.entries.sudo().create({**theirs, "company_id": rival.id})
        self.entries.sudo().create({**theirs, "company_id": rival.id, "kind": "closed"})
        self.assertEqual((row.mean, self.events(), len(self.entries.search([]))), (100, {}, 0))
        seller = self.user("seller", "sales_team.group_sale_salesman")
        ours = {**theirs, "product_ids": [Command.link(self.berries.id)]}
        self.assertRaises(AccessError, self.entries.with_user(seller).create, ours)
        self.entries.create(ours)
        self.env.invalidate_all()
        self.assertEqual(row.with_user(seller).adjustment_ids.display_name, "Theirs +50%")
