"""Auckland is 13 hours ahead of UTC in March. Madrid's clocks go forward on 29 March, day 27."""

import runpy
from datetime import datetime

from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import Form, new_test_user, tagged
from odoo.tools import file_path

from ..hooks import post_init_hook
from ..planning.capable.workload import work_day
from .common import day, noon
from .run_common import RunCase

AUCKLAND, MADRID, TOKYO = "Pacific/Auckland", "Europe/Madrid", "Asia/Tokyo"


@tagged("post_install", "-at_install")
class TestTimeZones(RunCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.manager = cls.user("manager", "stock.group_stock_manager")
        cls.admin = cls.env.ref("base.user_admin")

    def choose(self, zone):
        with Form(self.warehouse.with_user(self.manager)) as form:
            form.perish_tz = zone

    def forget_zones(self):
        """As before the addon had the field."""
        self.env.flush_all()
        self.env.cr.execute("UPDATE stock_warehouse SET perish_tz = NULL, perish_tz_chosen = NULL")
        self.env.invalidate_all()

    def test_auckland_receives_todays_harvest_at_eight(self):
        self.clock.move_to(datetime(2026, 3, 2, 19))
        line = self.purchase(10, 1)
        with self.assertRaises(UserError):
            self.receive(line, "A", perish_harvest_date=day(1))
        self.choose(AUCKLAND)
        lot = self.receive(line, "A", perish_harvest_date=day(1))
        self.assertEqual((lot.perish_harvest_date, lot.perish_days_left), (day(1), 10))
        self.assertEqual(self.env["perish.forecast"].default_get(["date"]), {"date": day(1)})

    def test_a_new_warehouse_takes_its_creators_zone(self):
        system = self.env.ref("base.group_system")
        self.manager.write({"tz": AUCKLAND, "group_ids": [Command.link(system.id)]})
        warehouses = self.env["stock.warehouse"].with_user(self.manager)
        self.assertEqual(Form(warehouses).perish_tz, AUCKLAND)
        self.assertEqual(warehouses.create({"name": "North", "code": "N"}).perish_tz, AUCKLAND)
        founder = new_test_user(self.env, "founder", groups="base.group_system", tz=MADRID)
        companies = self.env(user=founder, context={}, su=True)["res.company"]
        own = [("company_id", "=", companies.create({"name": "Dairy"}).id)]
        self.assertEqual(self.env["stock.warehouse"].search(own).perish_tz, MADRID)

    def test_the_address_sets_the_zone_until_one_is_chosen(self):
        self.warehouse.partner_id.tz = TOKYO
        self.assertEqual(self.warehouse.perish_tz, TOKYO)
        self.vendor.tz = AUCKLAND
        depot = self.warehouse.create({"name": "Far", "code": "F", "partner_id": self.vendor.id})
        self.choose(MADRID)
        self.warehouse.partner_id.tz = "America/Lima"
        self.assertEqual((self.warehouse | depot).mapped("perish_tz"), [MADRID, AUCKLAND])

    def test_an_upgrade_keeps_the_zone_and_asks_where_it_was_utc_by_accident(self):
        depot = self.second_warehouse()
        depot.partner_id = self.vendor.copy({"tz": TOKYO})
        self.company.partner_id.tz, self.admin.tz = False, MADRID
        self.forget_zones()
        script = file_path("perish_atp/migrations/19.0.1.3.0/post-time-zones.py")
        runpy.run_path(script)["migrate"](self.env.cr, "19.0.1.0.0")
        self.assertEqual((self.warehouse | depot).mapped("perish_tz"), ["UTC", TOKYO])
        activity = (self.warehouse | depot).perish_tz_activity_id
        self.assertEqual(
            (activity.user_id, activity.summary), (self.admin, "Set the time zone of Packer")
        )
        self.assertIn("UTC", activity.with_env(self.env(user=self.admin, context={})).note)
        self.choose(MADRID)
        self.assertFalse(activity.exists())

    def test_installing_takes_the_administrators_zone(self):
        self.company.partner_id.tz, self.admin.tz = False, MADRID
        self.forget_zones()
        post_init_hook(self.env)
        self.assertRecordValues(
            self.warehouse, [{"perish_tz": MADRID, "perish_tz_activity_id": False}]
        )

    def test_a_new_zone_moves_stored_dates_and_revalidates(self):
        lot = self.lot("A", -2, 30)
        self.customer.perish_min_days = 7
        evening = datetime(2026, 3, 3, 20)  # Day 1 in UTC, and day 2 in Auckland.
        late, early = self.sell(10, commitment_date=evening), self.sell(10, due=-1)
        by_day = self.sell(10, line={"perish_due_date": day(1)})
        bought = self.purchase(5, 0, date_planned=evening)
        self.choose(AUCKLAND)
        self.assertEqual(lot.expiration_date, datetime(2026, 3, 10, 10, 59, 59))
        self.assertEqual(set(lot.quant_ids.mapped("removal_date")), {lot.removal_date})
        self.assertEqual(lot.removal_date, datetime(2026, 3, 8, 10, 59, 59))
        self.assertEqual(bought.perish_harvest_date, day(2))
        self.assertEqual((late.perish_ship_date, late.perish_days_left), (day(2), 6))
        self.assertEqual((early | by_day).mapped("perish_state"), ["promised", "promised"])
        self.assertEqual(by_day.move_ids.date, datetime(2026, 3, 2, 23))

    def test_a_promise_that_the_new_zone_makes_too_old_is_at_risk(self):
        self.lot("A", -2, 10)
        self.customer.perish_min_days = 7
        line = self.sell(10, commitment_date=datetime(2026, 3, 3, 20))
        self.choose(AUCKLAND)
        self.assertEqual(line.perish_state, "at_risk")
        self.assertIn("time zone", line.perish_alert_id.note)

    def test_a_lot_is_dated_in_the_warehouse_that_it_comes_to(self):
        depot = self.second_warehouse()
        depot.perish_tz = AUCKLAND
        lot = self.lot("A", -2, 10, location=depot.lot_stock_id)
        self.assertEqual(lot.expiration_date, datetime(2026, 3, 10, 10, 59, 59))

    def test_the_nightly_jobs_keep_their_hour(self):
        job = self.env.ref("perish_atp.cron_nightly")
        job.nextcall = datetime(2026, 3, 3, 2)
        self.choose(AUCKLAND)
        self.assertEqual(job.nextcall, datetime(2026, 3, 2, 13))

    def test_a_late_promise_is_reviewed_by_its_warehouses_day(self):
        self.choose(AUCKLAND)
        self.lot("A", -2, 10)
        self.customer.perish_min_days = 7
        line = self.sell(10, line={"perish_due_date": day(1)})
        self.clock.move_to(noon(1))  # 01:00 on day 2.
        line._perish_review_late()
        self.assertEqual(line.perish_state, "at_risk")

    def test_lead_times_count_calendar_days_when_the_clocks_change(self):
        self.choose(MADRID)
        self.clock.move_to(datetime(2026, 3, 27, 22, 30))  # 23:30 on day 25.
        self.lot("A", 25, 20)
        self.berries.sale_delay = 3
        self.assertEqual(self.sell(10, due=None).perish_ship_date, day(28))

        self.customer.perish_transport_days = 2
        line = self.sell(10, commitment_date=datetime(2026, 3, 29, 22, 30))  # 00:30 on day 28.
        self.assertEqual(line.perish_ship_date, day(26))
        self.assertEqual(line.move_ids.date, datetime(2026, 3, 27, 23, 30))

        self.bom.produce_delay = 2
        order = self.manufacture(10, 0, confirm=False, date_start=datetime(2026, 3, 27, 22, 45))
        self.assertEqual(work_day(order), day(27))

    def test_a_plan_starts_an_order_on_its_day_when_the_clocks_change(self):
        self.choose(MADRID)
        self.workcenter.resource_calendar_id = False  # Work begins at midnight.
        self.bom.produce_delay = 2
        self.go_to(25)
        self.forecast(100, 28)
        self.applied(horizon=4)
        order = self.orders()
        self.assertEqual(order.date_start, datetime(2026, 3, 27, 23))
        self.assertEqual(self.warehouse._perish_day(order.date_finished), day(28))
