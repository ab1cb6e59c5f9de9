"""What a promise run does to the prices and the quotes of quotations."""

import json

from odoo import Command
from odoo.tests import tagged

from .common import day, noon
from .run_common import RunCase


@tagged("post_install", "-at_install")
class TestRunPrices(RunCase):
    def test_a_sent_quotation_is_never_dearer_and_the_rows_show_the_real_prices(self):
        self.large.waste_cost = 0
        old = self.lot("Old", -7, 100)
        crates = {"product_uom_id": self.crate(5).id, "discount": 10}
        sent, draft, later = self.quote(10), self.quote(2, line=crates), self.quote(10)
        sent.order_id.action_quotation_sent()
        self.count(old, 0)
        fresh = self.lot("Fresh", 0, 100)
        run = self.proposed("promise")
        rows = run.change_ids.sorted("id")
        prices = [(row.old_price_unit, row.price_unit, row.price) for row in rows]
        self.assertEqual(prices, [(5, 5, 5), (25, 50, 9), (5, 10, 10)])
        self.assertEqual((run.income, draft.price_unit), (240, 25))
        later.order_id.action_quotation_sent()
        run.action_apply()
        self.assertEqual(rows.mapped("status"), ["applied", "applied", "changed"])
        self.assertEqual((sent | draft | later).mapped("price_unit"), [5, 50, 5])
        sent.order_id.action_confirm()
        self.assertEqual((sent.perish_lot_id, sent.price_unit), (fresh, 5))

    def test_three_short_lines_of_fourteen_leave_the_others_their_quotes(self):
        self.lot("A", 0, 100)
        lines = self.quote(*[5] * 11, *[200] * 3)
        run = self.applied("promise")
        self.assertEqual(lines.mapped("perish_state"), ["quoted"] * 11 + ["unserved"] * 3)
        self.assertEqual((run.served_count_before, run.served_count, run.income), (11, 11, 550))

    def test_a_quotation_loses_only_the_goods_that_another_gets(self):
        small = self.subtype("Small")
        self.lot("A", 0, 10)
        self.lot("B", 0, 10, small)
        loser = self.quote(10)
        loser.order_id.order_line = [
            Command.create({"product_id": self.berries.id, "perish_subtype_id": small.id})
        ]
        lines = loser.order_id.order_line | self.quote(10, line={"price_unit": 20})
        run = self.proposed("promise")
        self.assertEqual(run.promise_ids.sorted("id").mapped("change"), ["loses", "stays", "stays"])
        self.assertEqual((run.served_count, run.income), (2, 210))
        with self.env.cr.savepoint() as trial:
            lines[2].order_id.action_cancel()
            run.action_apply()
            self.assertEqual(loser.perish_state, "quoted")
            trial.rollback()
        run.action_apply()
        self.assertEqual(lines.mapped("perish_state"), ["unserved", "quoted", "quoted"])

    def test_no_quote_is_given_up_to_fetch_more_for_another(self):
        self.large.waste_cost = 0
        self.lot("Old", -7, 100)
        large = self.quote(100)
        self.lot("Fresh", 0, 100)
        fussy = self.customer.create({"name": "Hotel", "perish_min_days": 9})
        small = self.quote(1, partner_id=fussy.id)
        self.applied("promise")
        self.assertEqual((large | small).mapped("perish_harvest_date"), [day(-7), day(0)])

    def test_a_later_day_gets_no_older_goods_for_a_customer_who_refuses_them(self):
        self.customer.perish_refuses_older = True
        lines = self.quote(10, 10)
        lines[0].perish_due_date, lines[1].perish_due_date = day(1), day(3)
        # The other way round, they would fetch 10 and 8, not 8 and 8.
        old, fresh = self.lot("Old", -3, 10), self.lot("Fresh", -1, 10)
        self.applied("promise")
        self.assertEqual([line.perish_lot_id for line in lines], [old, fresh])

    def test_two_sublots_of_one_day_of_which_one_outlasts_its_shelf_life(self):
        fussy = self.customer.create({"name": "Exporter", "perish_min_days": 12})
        quote = self.quote(5, partner_id=fussy.id)
        usual, lasting = self.lot("Usual", -5, 10), self.lot("Lasting", -5, 10)
        lasting.expiration_date = noon(14)
        promise = self.sell(5, partner_id=fussy.id)
        self.forecast(1, 1)
        run = self.applied("promise")
        self.assertEqual(len(json.loads(run.request)["orders"]), 2)
        served = {"perish_lot_id": lasting.id, "perish_days_left": 14, "price_unit": 10}
        self.assertRecordValues(quote | promise, [served, served])
        bids = self.env["perish.bid"].search([("subtype_id", "=", self.large.id)]).sorted("price")
        self.assertEqual(bids.mapped("own_expiry"), [usual.perish_own_expiry, day(14)])
