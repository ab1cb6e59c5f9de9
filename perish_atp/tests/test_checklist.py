import random
from datetime import date
from unittest.mock import patch

from odoo.exceptions import AccessError, UserError
from odoo.tests import BaseCase, Form, tagged

from ..demo import catalogue
from ..demo.season import Season
from ..planning.sidecar import Sidecar, SidecarRefused
from .common import PerishCase, day


@tagged("post_install", "-at_install")
class TestChecklist(PerishCase):
    def step(self, code):
        self.env.invalidate_all()
        return self.env.ref(f"perish_atp.step_{code}")

    def form(self, code, **context):
        action = self.step(code).with_context(**context).action_do()
        return Form(self.env[action["res_model"]].with_context(**action["context"]))

    def test_units_are_switched_on_by_the_button(self):
        self.env.ref("base.group_user")._remove_group(self.env.ref("uom.group_uom"))
        self.assertFalse(self.step("units").done)
        administrator = self.user("administrator", "base.group_system")
        self.step("units").with_user(administrator).action_do()
        self.assertTrue(administrator.has_group("uom.group_uom"))
        self.assertTrue(self.step("units").done)

    def test_utc_counts_as_a_zone_once_it_is_confirmed(self):
        self.warehouse.perish_tz = False
        self.assertRecordValues(self.step("zone"), [{"done": False, "detail": "Packer: UTC"}])
        self.warehouse.action_perish_confirm_zone()
        self.assertTrue(self.step("zone").done)

    def test_starter_policies_come_only_on_request_and_once(self):
        policies = self.env["perish.price.policy"]
        self.assertEqual(policies.search([]), self.policy)
        for _ in range(2):
            self.step("policies").action_do()
        starters = policies.search([]) - self.policy
        self.assertEqual([len(policy.band_ids) for policy in starters], [3, 3, 3])

    def test_a_new_product_is_stocked_and_promised(self):
        with Form(self.env[self.step("product").action_do()["res_model"]]) as form:
            form.name, form.list_price, form.shelf_life = "Figs & <b>", 4, 6
        form.record.action_confirm()
        self.assertFalse(self.step("stock").done)
        with self.form("stock") as form:
            form.quantity, form.harvest_date = 30, day(-2)
        form.record.action_confirm()
        figs = form.record.product_id
        self.assertRecordValues(figs, [{"name": "Figs & <b>", "qty_available": 30}])
        self.assertEqual((self.step("stock").done, self.step("promise").done), (True, False))
        with self.form("promise") as order:
            order.partner_id = self.customer
            with order.order_line.new() as line:
                line.product_id = figs
        order.record.action_confirm()
        self.assertRecordValues(
            order.record.order_line, [{"perish_days_left": 4, "price_unit": 3.2}]
        )
        self.assertTrue(self.step("promise").done)

    def test_list_prices_are_right_in_a_company_with_its_own_currency(self):
        crowns = self.env["res.currency"].create({"name": "CRN", "symbol": "c"})
        abroad = self.env["res.company"].create({"name": "Abroad", "currency_id": crowns.id})
        env = self.step("product").with_company(abroad).env
        rate = {"name": day(-9), "rate": 4, "currency_id": self.berries.currency_id.id}
        env["res.currency.rate"].create(rate)
        env["perish.checklist.product"].create({"name": "Figs", "list_price": 6}).action_confirm()
        figs = env["product.product"].search([("name", "=", "Figs")])
        self.assertEqual(figs.currency_id, crowns)
        calls = [{"product_id": product.id, "quantity": 2} for product in (figs, self.berries)]
        self.assertEqual(env["perish.lost.sale"].create(calls).mapped("value"), [12, 5])

    def test_opening_stock_needs_a_quantity_and_a_past_harvest(self):
        stock = self.form("stock").save()
        self.assertRaisesRegex(UserError, "Enter the quantity", stock.action_confirm)
        stock.write({"quantity": 1, "harvest_date": day(1)})
        self.assertRaisesRegex(UserError, "in the future", stock.action_confirm)

    def test_a_bill_or_a_vendors_price_is_a_way_to_get_the_product(self):
        self.assertFalse(self.step("source").done)
        bill = self.form("source", perish_make=True).save()
        self.assertTrue(self.step("source").done)
        bill.unlink()
        with self.form("source") as price:
            price.partner_id = self.vendor
        self.assertTrue(self.step("source").done)

    def test_the_solver_counts_only_while_it_answers(self):
        self.env["ir.config_parameter"].set_param("perish_atp.sidecar_url", "http://127.0.0.1:1")
        with patch.object(Sidecar, "_call", side_effect=SidecarRefused("Wrong token.")):
            self.assertRecordValues(
                self.step("solver"), [{"done": False, "detail": "Wrong token."}]
            )

    def test_another_companys_work_ticks_nothing(self):
        self.lot("A", -1, 10)
        self.sell(1)
        self.berries.company_id = self.company
        steps = self.step("product") | self.step("stock") | self.step("promise")
        other = self.env["res.company"].create({"name": "Dairy"})
        self.assertEqual(steps.mapped("done"), [True, True, True])
        self.assertEqual(steps.with_company(other).mapped("done"), [False, False, False])
        plan = self.step("plan").with_company(other)
        self.assertRaisesRegex(UserError, "First add a perishable product", plan.action_do)

    def test_a_clerk_sees_every_step_and_does_only_their_own(self):
        clerk = self.user("clerk", "stock.group_stock_user")
        steps = self.env["perish.checklist.step"].with_user(clerk).search([])
        self.assertIn("product", steps.filtered("done").mapped("code"))
        self.assertEqual(steps.filtered("allowed").mapped("code"), ["stock"])
        self.assertRaises(AccessError, steps[0].action_do)

    def test_every_screen_with_a_menu_says_what_to_do_when_it_is_empty(self):
        root = self.env.ref("perish_atp.menu_root")
        menus = self.env["ir.ui.menu"].search(
            [("id", "child_of", root.id), ("action", "!=", False)]
        )
        windows = [menu.action for menu in menus if menu.action._name == "ir.actions.act_window"]
        self.assertGreater(len(windows), 10)
        self.assertEqual([w.name for w in windows if w.view_mode != "form" and not w.help], [])


@tagged("post_install", "-at_install")
class TestDemoSeason(BaseCase):
    def test_it_rests_on_holidays_and_its_lots_add_up_on_any_date(self):
        closed = {date(2026, 11, 26), date(2026, 12, 25), date(2027, 1, 1), date(2027, 1, 18)}
        for today in (*sorted(closed), date(2026, 12, 27), date(2027, 1, 20)):
            with self.subTest(today):
                season = Season(catalogue.ITEMS[0], today, random.Random(0))
                ready = {lot.ready for lot in season.lots}
                self.assertFalse(closed & (ready | {line.day for line in season.lines}))
                self.assertNotIn(6, {day.weekday() for day in ready})
                for lot in season.lots:
                    sold = sum(line.quantity for line in season.lines if line.lot is lot)
                    self.assertEqual(lot.quantity, sold + lot.wasted + lot.left)
                self.assertEqual(sum(lot.left for lot in season.lots), 650)
