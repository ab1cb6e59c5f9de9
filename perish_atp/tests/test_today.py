from odoo import Command
from odoo.exceptions import AccessError
from odoo.tests import tagged

from .common import day, noon
from .run_common import RunCase

SALES = ["at_risk", "no_lot", "expiring"]


@tagged("post_install", "-at_install")
class TestToday(RunCase):
    def cards(self, user=None):
        self.env.invalidate_all()
        rows = self.env["perish.today"].with_user(user or self.planner).search([])
        return {row.topic: row for row in rows}

    def check(self, topic, count, value, user=None):
        """Returns the records that the card opens, which are those that it counts."""
        card = self.cards(user)[topic]
        self.assertEqual((card.count, card.value), (count, value))
        if not count:
            self.assertTrue(card.details["note"])
            return None
        action = card.action_open()
        opened = card.env[action["res_model"]]
        opened = opened.browse(action["res_id"]) or opened.search(action["domain"])
        self.assertEqual(len(opened), count)
        return opened

    def failed(self, kind="production", **values):
        run = self.draft_run(kind, **values)
        run.action_start()
        run.sudo()._fail("The solver is away.")
        return run

    def test_promises_at_risk_are_valued_in_the_companys_currency(self):
        rate = Command.create({"name": day(-9), "rate": 4, "company_id": self.company.id})
        crowns = self.env["res.currency"].create({"name": "CRN", "symbol": "c", "rate_ids": [rate]})
        abroad = self.env["product.pricelist"].create({"name": "Abroad", "currency_id": crowns.id})
        lot = self.lot("A", -1, 30)
        home, away = self.sell(10), self.sell(20, pricelist_id=abroad.id)
        self.assertEqual(away.price_subtotal, 800)
        self.check("at_risk", 0, 0)
        self.assertIn("by today: 2", self.cards()["at_risk"].details["note"])
        lot.perish_on_hold = True
        self.assertEqual(self.check("at_risk", 2, 300), home | away)
        largest, _other = self.cards()["at_risk"].details["items"]
        self.assertEqual(largest["name"], f"{away.order_id.name} · Grocer")
        self.assertIn("20 kg Berries", largest["detail"])

    def test_a_line_with_no_lot_counts_while_it_can_still_be_served(self):
        confirmed, quoted = self.sell_without_lot(5, due=2), self.quote(3, due=1)
        self.quote(7, due=None, validity_date=day(-1))
        self.sell_without_lot(9).order_id.picking_ids.action_cancel()
        self.assertEqual(self.check("no_lot", 2, 80), confirmed | quoted)
        self.go_to(3)
        self.assertEqual(self.check("no_lot", 1, 50), confirmed)

    def test_unsold_goods_show_three_days_before_they_are_too_old(self):
        self.lot("Old", -9, 50)
        self.lot("Last", -6, 10)
        self.lot("Later", -5, 99)
        self.sell(4)
        opened = self.check("expiring", 2, 560)
        self.assertEqual(opened.mapped("harvest_date"), [day(-9), day(-6)])
        savable, too_old = self.cards()["expiring"].details["items"]
        self.assertIn("6 kg", savable["detail"])
        self.assertIn("too old", too_old["detail"])

    def test_a_failure_ends_with_a_later_run_of_its_kind_or_after_a_week(self):
        self.failed()
        plan, forecast = self.failed(), self.failed("forecast")
        self.assertEqual(self.check("failed", 2, 0), plan | forecast)
        self.draft_run(warehouse_id=self.second_warehouse().id).action_start()
        self.check("failed", 2, 0)
        self.draft_run().action_start()
        self.assertEqual(self.check("failed", 1, 0), forecast)
        self.assertIn("solver is away", self.cards()["failed"].details["items"][0]["detail"])
        self.go_to(8)
        self.check("failed", 0, 0)

    def test_only_the_latest_plan_waits_and_its_materials_until_they_are_ordered(self):
        box = self.goods("Box", standard_price=0.5)
        self.bom.bom_line_ids = self.uses({box: 2})
        self.proposed()
        self.check("proposals", 0, 0)  # It has nothing to apply.
        self.forecast(100, 3)
        self.proposed()
        run = self.proposed()
        self.assertGreater(run.profit, 0)
        self.assertEqual(self.check("proposals", 1, run.profit), run)
        missing = self.check("materials", 1, 10)
        self.assertRecordValues(missing, [{"product_id": box.id, "quantity": 20, "run_id": run.id}])
        self.purchase(20, run.horizon, product_id=box.id)  # After the plan's last day.
        self.purchase(12, 1, confirm=False, product_id=box.id)
        self.check("materials", 1, 4)
        self.failed()
        self.check("failed", 1, run.profit)
        self.go_to(8)
        self.check("proposals", 0, 0)
        self.check("materials", 0, 0)

    def test_confirmed_orders_lack_materials_without_any_plan(self):
        box = self.goods("Box")
        self.vendor_price(box, 3)
        self.bom.bom_line_ids = self.uses({box: 2})
        self.stock(box, 5)
        self.manufacture(100, 1)
        maker = self.user("maker", "mrp.group_mrp_user")
        self.assertEqual(self.check("materials", 1, 45, maker).date, day(1))
        self.purchase(15, 0, confirm=False, product_id=box.id)
        self.check("materials", 0, 0, maker)

    def test_a_receipt_that_comes_too_late_leaves_the_materials_missing(self):
        box = self.goods("Box", standard_price=1)
        self.bom.bom_line_ids = self.uses({box: 2})
        self.purchase(20, 0, product_id=box.id)
        for starts in (1, 3, 4, 6):
            self.manufacture(100, starts)
        late = self.purchase(60, 5, product_id=box.id)
        self.assertEqual(self.check("materials", 1, 40).date, day(3))
        late.move_ids.date = noon(3)
        self.check("materials", 0, 0)

    def test_users_see_only_what_they_may_read(self):
        seller = self.user("seller", "sales_team.group_sale_salesman")
        clerk = self.user("clerk", "stock.group_stock_user")
        own = self.quote(3, user=seller)
        self.sell_without_lot(5, user_id=self.planner.id)
        self.lot("Old", -9, 1)
        for user in (seller, clerk):
            self.assertEqual(list(self.cards(user)), SALES)
            self.check("expiring", 1, 10, user)
        self.assertEqual(self.check("no_lot", 1, 30, seller), own)
        self.check("no_lot", 2, 80, clerk)
        self.assertRaises(AccessError, self.cards()["failed"].with_user(seller).action_open)

    def test_each_company_has_its_own_cards(self):
        self.quote(3)
        rival = self.env["res.company"].create({"name": "Rival"})
        self.planner.company_ids |= rival
        both = self.env["perish.today"].with_user(self.planner)
        both = both.with_context(allowed_company_ids=[self.company.id, rival.id])
        cards = both.search([("topic", "=", "no_lot")])
        shown = [(card.details["company"], card.count) for card in cards]
        self.assertEqual(shown, [("Packer", 1), ("Rival", 0)])
        rival._perish_first_warehouse().action_archive()
        self.assertEqual(both.search([("topic", "=", "setup")]).company_id, rival)

    def test_a_company_with_no_subtype_is_led_to_the_checklist(self):
        self.env["perish.subtype"].search([]).action_archive()
        [card] = self.cards().values()
        checklist = self.env.ref("perish_atp.action_checklist")
        self.assertEqual(card.action_open()["id"], checklist.id)
