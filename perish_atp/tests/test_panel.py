from odoo.exceptions import UserError
from odoo.tests import tagged

from .common import PerishCase, day


@tagged("post_install", "-at_install")
class TestPanel(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.fresh = cls.lot("Fresh", -1, 20)
        cls.old = cls.lot("Old", -5, 10)
        cls.seller = cls.user("seller", "sales_team.group_sale_salesman")

    def panel(self, line):
        action = line.with_user(self.seller).action_perish_open_panel()
        return self.env["perish.panel"].with_user(self.seller).browse(action["res_id"])

    def take(self, line, kind):
        self.panel(line).alternative_ids.filtered(
            lambda alternative: alternative.kind == kind
        ).action_take()
        return line.order_id.order_line

    def test_it_lists_the_sublots_with_days_band_and_price(self):
        self.purchase(30, 2)
        rows = self.panel(self.quote(5, user=self.seller)).sublot_ids
        self.assertEqual(
            [(r.harvest_date, r.free, r.days_left, r.band, r.price, r.obstacle) for r in rows],
            [
                (day(-5), 10, 5, 0.8, 8, ""),
                (day(-1), 20, 9, 1, 10, ""),
                (day(2), 30, 10, 1, 10, "Not ready until Wed 4 Mar"),
            ],
        )
        self.assertEqual(rows.mapped("free_from"), [False, False, day(2)])

    def test_it_says_when_more_of_a_harvest_comes(self):
        self.purchase(30, 2, perish_harvest_date=day(-1))
        row = self.panel(self.quote(5, user=self.seller)).sublot_ids[1]
        self.assertEqual((row.free, row.source), (20, "Fresh, 30 kg more from Wed 4 Mar"))

    def test_a_pin_outlasts_changes_until_it_is_lifted(self):
        line = self.quote(5, user=self.seller)
        self.panel(line).sublot_ids[1].action_pin()
        line.product_uom_qty = 6
        self.assertRecordValues(line, [{"perish_lot_id": self.fresh.id, "price_unit": 10}])
        self.panel(line).action_unpin()
        self.assertEqual(line.perish_lot_id, self.old)

    def test_a_pin_that_cannot_serve_says_why(self):
        with self.assertRaisesRegex(UserError, "Only 10 kg free"):
            self.quote(15).perish_lot_id = self.old

    def test_each_alternative_works_in_one_click(self):
        self.purchase(40, 2)
        small = self.subtype("Small")
        self.lot("Small", 0, 40, small)
        depot = self.second_warehouse()
        self.lot("Depot", 0, 40, location=depot.lot_stock_id)
        outcomes = {
            "date": [{"perish_due_date": day(2), "product_uom_qty": 25}],
            "quantity": [{"product_uom_qty": 20}],
            "split": [{"product_uom_qty": 10}, {"product_uom_qty": 15}],
            "subtype": [{"perish_subtype_id": small.id}],
            "warehouse": [{"warehouse_id": depot.id}],
        }
        for kind, expected in outcomes.items():
            for state in ("quoted", "promised"):
                with self.subTest(kind=kind, state=state):
                    line = self.quote(25, user=self.seller)
                    if state == "promised":
                        line.order_id.sudo().action_perish_confirm_unserved()
                    lines = self.take(line, kind).sudo()
                    self.assertRecordValues(lines, [{**e, "perish_state": state} for e in expected])
                    self.assertFalse(lines.order_id.activity_ids)
                    lines.order_id.action_cancel()

    def test_over_a_lane_only_the_one_line_changes_warehouse(self):
        depot = self.second_warehouse()
        self.lot("Depot", 0, 40, location=depot.lot_stock_id)
        lane = {"partner_id": self.customer.id, "warehouse_id": depot.id, "days": 1, "unit_cost": 2}
        self.env["perish.transport.lane"].create(lane)
        short = self.quote(5, 35, due=1, user=self.seller)[1]
        names = "\n".join(self.panel(short).alternative_ids.mapped("name"))
        self.assertRegex(names, r"this line from Depot \(transport days: 1, cost: .*70")
        lines = self.take(short, "warehouse").sudo()
        self.assertEqual([line.warehouse_id for line in lines], [self.warehouse, depot])
        self.assertEqual(lines.mapped("perish_state"), ["quoted"] * 2)

    def test_an_alternative_that_is_gone_is_refused(self):
        alternative = self.panel(self.quote(25, user=self.seller)).alternative_ids[0]
        self.sell(20)
        with self.assertRaisesRegex(UserError, "no longer possible"):
            alternative.action_take()

    def test_a_line_at_risk_moves_in_one_click_and_keeps_its_price(self):
        line = self.sell(8, user=self.seller)
        self.scrap(self.old, 5)
        line = self.take(line, "sublot").sudo()
        self.assertEqual((line.perish_state, line.price_unit), ("promised", 8))
        self.assertEqual(self.reserved(line), {self.fresh: 8})
        self.assertFalse(line.order_id.activity_ids)
