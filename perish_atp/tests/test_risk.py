from odoo.exceptions import UserError
from odoo.tests import Form, tagged

from .common import PerishCase, day, noon


@tagged("post_install", "-at_install")
class TestRisk(PerishCase):
    def states(self, *lines):
        return [line.perish_state for line in lines]

    def test_the_latest_promise_loses_first(self):
        lot = self.lot("A", -1, 10)
        seller = self.user("seller", "sales_team.group_sale_salesman")
        first, last = self.sell(5), self.sell(5, user=seller).sudo()
        self.lot("B", 0, 10)
        self.scrap(lot, 2)
        self.assertEqual(self.states(first, last), ["promised", "at_risk"])
        self.assertEqual(self.reserved(first), {lot: 5})
        alert = last.order_id.activity_ids
        self.assertEqual(alert.user_id, seller)
        self.assertIn("Lot A was scrapped", alert.note)
        self.assertIn("Take the harvest of Mon 2 Mar", alert.note)

    def test_the_lowest_priority_loses_first(self):
        lot = self.lot("A", -1, 10)
        key_account = self.customer.create({"name": "Chain", "perish_priority": "1"})
        usual, important = self.sell(5), self.sell(5, partner_id=key_account.id)
        self.count(lot, 6)
        self.assertEqual(self.states(usual, important), ["at_risk", "promised"])
        self.assertEqual(self.reserved(important), {lot: 5})
        self.assertIn("count", usual.order_id.activity_ids.note)

    def test_a_line_at_risk_keeps_what_is_left_and_recovers(self):
        lot = self.lot("A", -1, 10)
        line = self.sell(8)
        self.count(lot, 6)
        self.scrap(lot, 1)
        self.assertEqual((self.free(-1), len(line.order_id.activity_ids)), (0, 1))
        self.count(lot, 9)
        self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {lot: 8}))
        self.assertFalse(line.order_id.activity_ids)

    def test_cancelling_or_reducing_an_order_rescues_the_next(self):
        lot = self.lot("A", -1, 12)
        first, second, third = self.sell(4), self.sell(4), self.sell(4)
        self.scrap(lot, 5)
        first.product_uom_qty = 3
        self.assertEqual(self.states(second, third), ["promised", "at_risk"])
        first.order_id.action_cancel()
        third.product_uom_qty = 3
        self.assertEqual((third.perish_state, self.reserved(third)), ("promised", {lot: 3}))

    def test_a_quality_hold_and_its_release(self):
        lot = self.lot("A", -1, 10)
        line = self.sell(8)
        lot.with_user(self.user("clerk", "stock.group_stock_user")).perish_on_hold = True
        self.assertEqual((line.perish_state, self.reserved(line)), ("at_risk", {}))
        self.assertIn("quality hold", line.order_id.activity_ids.note)
        lot.perish_on_hold = False
        self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {lot: 8}))

    def test_goods_held_or_scrapped_after_picking(self):
        self.warehouse.delivery_steps = "pick_ship"
        lot = self.lot("A", -1, 10)
        line = self.sell(8)
        self.validate(self.open_picking(line))
        lot.perish_on_hold = True
        self.assertEqual(line.perish_state, "at_risk")
        lot.perish_on_hold = False
        self.assertEqual(line.perish_state, "promised")
        self.scrap(lot, 1, self.warehouse.wh_output_stock_loc_id)
        self.assertEqual(line.perish_state, "at_risk")

    def test_regrading_a_lot(self):
        lot = self.lot("A", -1, 10)
        line = self.sell(8)
        lot.perish_subtype_id = self.subtype("Small")
        self.assertEqual((line.perish_state, self.reserved(line)), ("at_risk", {}))
        self.assertIn("regraded", line.order_id.activity_ids.note)

    def test_a_lot_that_proves_older_than_guaranteed(self):
        lot = self.lot("A", -2, 10)
        line = self.sell(8)
        lot.perish_harvest_date = day(-1)
        self.assertEqual((line.perish_state, line.perish_days_left), ("promised", 9))
        lot.perish_harvest_date = day(-4)
        self.assertEqual(line.perish_state, "at_risk")
        self.assertIn("harvest date of lot A was corrected", line.order_id.activity_ids.note)

    def test_supply_that_shrinks_slips_or_is_cancelled(self):
        def reduce(order):
            wizard = self.env["change.production.qty"]
            wizard.create({"mo_id": order.id, "product_qty": 5}).change_prod_qty()

        def postpone(line):
            with Form(line.order_id) as order:
                order.date_planned = noon(5)

        disruptions = {
            "smaller purchase": (self.purchase, lambda line: line.write({"product_qty": 5})),
            "later purchase": (self.purchase, lambda line: line.write({"date_planned": noon(5)})),
            "later order": (self.purchase, postpone),
            "later receipt": (
                self.purchase,
                lambda line: line.move_ids.picking_id.write({"scheduled_date": noon(5)}),
            ),
            "cancelled purchase": (self.purchase, lambda line: line.order_id.button_cancel()),
            "smaller share": (
                self.purchase,
                lambda line: line.perish_share_ids.write({"share": 0.5}),
            ),
            "smaller production": (self.manufacture, reduce),
            "later production": (
                self.manufacture,
                lambda order: order.write({"date_start": noon(5)}),
            ),
            "cancelled production": (self.manufacture, lambda order: order.action_cancel()),
        }
        for name, (order_supply, disrupt) in disruptions.items():
            with self.subTest(name), self.env.cr.savepoint() as savepoint:
                supply = order_supply(10, 2)
                line = self.sell(8, due=3)
                disrupt(supply)
                self.assertEqual(line.perish_state, "at_risk")
                self.assertIn(supply._perish_name(), line.order_id.activity_ids.note)
                savepoint.rollback()

    def test_supply_that_slips_but_is_still_in_time_keeps_its_promises(self):
        purchase = self.purchase(10, 2)
        line = self.sell(8, due=4)
        purchase.date_planned = noon(3)
        self.assertRecordValues(line, [{"perish_state": "promised", "perish_harvest_date": day(3)}])

    def test_the_nightly_job_flags_goods_that_aged_while_late(self):
        self.lot("A", -5, 10)
        self.customer.perish_min_days = 4
        line = self.sell(8)
        for today, state in ((1, "promised"), (2, "at_risk")):
            self.go_to(today)
            self.env["sale.order.line"]._perish_review_late()
            self.assertEqual(line.perish_state, state)

    def test_a_customer_who_raises_its_minimum(self):
        self.lot("A", -5, 10)
        line = self.sell(8)
        self.customer.perish_min_days = 6
        self.assertEqual(line.perish_state, "at_risk")
        self.assertIn("terms were changed", line.order_id.activity_ids.note)

    def test_a_promised_subtype_cannot_be_archived(self):
        self.lot("A", -5, 10)
        self.sell(8)
        with self.assertRaisesRegex(UserError, "still promised"):
            self.large.active = False

    def test_names_in_an_alert_stay_text(self):
        lot = self.lot("<img src=x>", -1, 10)
        line = self.sell(8)
        self.scrap(lot, 5)
        self.assertIn("&lt;img src=x&gt;", line.order_id.activity_ids.note)
