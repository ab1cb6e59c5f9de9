import json
from unittest.mock import patch

from odoo.tests import tagged

from ..planning.promise import planner
from .common import day, noon
from .run_common import RunCase


@tagged("post_install", "-at_install")
class TestPromiseRun(RunCase):
    def fresh_lot_and_quotes(self, *quantities):
        """Quotations made when only old goods, at 8, were there. A fresh lot earns them 10."""
        self.lot("old", -5, 500)
        lines = [self.quote(quantity) for quantity in quantities]
        self.large.waste_cost = 0
        return self.lot("fresh", 0, 100), lines

    def test_a_quotation_moves_and_is_repriced_only_on_applying(self):
        fresh, [line] = self.fresh_lot_and_quotes(10)
        run = self.proposed("promise")
        expected = {"change": "moves", "harvest_date": day(0), "price": 10, "days_left": 10}
        self.assertRecordValues(run.promise_ids, [expected])
        self.assertEqual((line.price_unit, run.income_before, run.income), (8, 80, 100))
        run.action_apply()
        line.order_id.action_confirm()
        self.assertEqual((line.perish_lot_id, line.price_unit), (fresh, 10))

    def test_dear_goods_and_discounts_keep_their_prices(self):
        self.berries.list_price = 2500
        self.lot("A", -4, 100)
        self.quote(1)
        self.quote(1, line={"discount": 10})
        self.quote(1, line={"price_unit": 77})
        self.assertEqual(self.proposed("promise").promise_ids.mapped("price"), [2000, 1800, 77])

    def test_a_confirmed_line_goes_before_a_better_quotation_and_keeps_its_price(self):
        self.customer.perish_min_days = 10
        waiting = self.sell_without_lot(60, line={"price_unit": 1})
        lot = self.lot("A", -4, 100)
        self.customer.perish_min_days = 0
        quote = self.quote(100)
        run = self.applied("promise")
        outcomes = [
            {"status": "applied", "reason": False},
            {"status": "applied", "reason": "taken"},
        ]
        self.assertRecordValues(run.promise_ids.sorted("id"), outcomes)
        self.assertRecordValues(waiting, [{"perish_state": "promised", "price_unit": 1}])
        self.assertEqual(self.reserved(waiting), {lot: 60})
        self.assertEqual(run.promise_ids.sorted("id").mapped("change"), ["gains", "loses"])
        self.assertRecordValues(quote, [{"perish_state": "unserved", "price_unit": 8}])

    def test_picked_pinned_held_and_printed_lines_are_left_alone(self):
        self.warehouse.delivery_steps = "pick_ship"
        lot = self.lot("A", 0, 100)
        self.validate(self.open_picking(self.sell(1)))
        self.sell(2, line={"perish_lot_id": lot.id})
        self.open_picking(self.sell(4)).printed = True
        self.quote(20).order_id.perish_hold_until = noon(1)
        self.quote(5, line={"perish_pinned_date": day(0)})
        request = json.loads(self.sent("promise").request)
        self.assertEqual((request["orders"], request["lots"][0]["quantity"]), ([], 68))

    def test_a_quotation_of_goods_to_be_made_is_left_alone(self):
        self.company.perish_promise_from = "capacity"
        self.assertEqual(self.quote(10, due=3).perish_source, "make")
        self.assertEqual(json.loads(self.sent("promise").request)["orders"], [])

    def test_rows_that_went_stale_are_skipped(self):
        _fresh, lines = self.fresh_lot_and_quotes(10, 10, 10, 10, 10, 10)
        resized, confirmed, cancelled, deleted, declined, untouched = lines
        run = self.proposed("promise")
        resized.product_uom_qty = 11
        confirmed.order_id.action_confirm()
        cancelled.order_id.action_cancel()
        deleted.order_id.unlink()
        rows = run.promise_ids.sorted("id")
        rows[4].accepted = False
        run.action_apply()
        self.assertEqual(rows.mapped("status"), ["changed"] * 4 + ["declined", "applied"])
        prices = (resized | confirmed | declined | untouched).mapped("price_unit")
        self.assertEqual(prices, [8, 8, 8, 10])
        self.assertEqual(run.skipped_ids, rows[:4])

    def test_a_lot_sold_meanwhile_is_not_given_again(self):
        fresh, [line] = self.fresh_lot_and_quotes(10)
        run = self.proposed("promise")
        self.sell(95, line={"perish_lot_id": fresh.id})
        run.action_apply()
        self.assertEqual((run.promise_ids.status, line.perish_harvest_date), ("taken", day(-5)))

    def test_applying_twice_changes_nothing(self):
        _fresh, [line] = self.fresh_lot_and_quotes(10)
        run = self.applied("promise")
        line.product_uom_qty = 200
        run.action_apply()
        self.assertEqual(line.perish_harvest_date, day(-5))

    def test_a_large_run_is_applied_in_parts_of_whole_orders(self):
        self.lot("old", -5, 500)
        lines = self.quote(5, 5) | self.quote(5) | self.quote(5, 5)
        self.large.waste_cost = 0
        self.lot("fresh", 0, 100)
        with patch.object(planner, "ROWS_AT_A_TIME", 3):
            run = self.applied("promise")
            self.assertRecordValues(run, [{"state": "proposed", "applying": True}])
            self.assertEqual(lines.mapped("price_unit"), [10, 10, 10, 8, 8])
            run.action_apply()
        self.assertRecordValues(run, [{"state": "applied", "applying": False}])
        self.assertEqual(lines.mapped("price_unit"), [10] * 5)

    def test_a_line_moves_only_for_the_stated_gain(self):
        self.fresh_lot_and_quotes(10)
        self.assertEqual(self.proposed("promise", min_gain=21).promise_ids.change, "stays")
        self.assertEqual(self.proposed("promise", min_gain=19).promise_ids.change, "moves")

    def test_a_quotation_is_served_whole_unless_it_allows_otherwise(self):
        self.lot("A", 0, 10)
        lines = self.quote(5, 50)
        rows = self.proposed("promise").promise_ids.sorted("id")
        self.assertEqual(rows.mapped("reason"), ["rest_of_order", "too_large"])
        lines.order_id.perish_allows_partial = True
        self.assertEqual(self.proposed("promise").promise_ids.sorted("id")[0].change, "stays")

    def test_leaving_out_a_row_skips_its_whole_quotation(self):
        self.lot("old", -5, 500)
        lines = self.quote(5, 5)
        self.lot("fresh", 0, 100)
        run = self.proposed("promise")
        run.promise_ids[0].accepted = False
        run.action_apply()
        self.assertEqual(run.promise_ids.mapped("status"), ["declined", "rest_of_order"])
        self.assertEqual(lines.mapped("price_unit"), [8, 8])

    def test_the_lowest_priority_loses_first(self):
        key_account = self.customer.create({"name": "Chain", "perish_priority": "2"})
        rich = self.sell_without_lot(10, line={"price_unit": 99})
        important = self.sell_without_lot(10, partner_id=key_account.id)
        self.lot("A", 0, 10)
        self.applied("promise")
        self.assertEqual((rich | important).mapped("perish_state"), ["unserved", "promised"])

    def test_a_valid_promise_is_never_dropped(self):
        self.lot("A", 0, 10)
        humble = self.sell(3, line={"price_unit": 1})
        key_account = self.customer.create({"name": "Chain", "perish_priority": "3"})
        important = self.sell_without_lot(10, partner_id=key_account.id)
        self.applied("promise")
        self.assertEqual((humble | important).mapped("perish_state"), ["promised", "unserved"])

    def test_the_customers_minimum_holds_in_a_run(self):
        self.customer.perish_min_days = 10
        lines = self.quote(10) | self.quote(10)
        ten, _nine = self.lot("Ten", 0, 10), self.lot("Nine", -1, 10)
        self.applied("promise")
        self.assertEqual(sorted(lines.mapped("perish_state")), ["quoted", "unserved"])
        self.assertEqual(lines.perish_lot_id, ten)

    def test_the_nightly_run_repairs_and_serves_if_it_may(self):
        lot = self.lot("A", -2, 10)
        at_risk, unserved = self.sell(8), self.sell_without_lot(20)
        self.scrap(lot, 5)
        self.lot("Too old for the guarantee", -3, 8)
        fresh = self.lot("B", -1, 28)
        self.company.write({"perish_nightly_promise": "apply", "perish_nightly_production": "off"})
        self.env["perish.run"]._start_tonight("promise")
        run = self.env["perish.run"].search([("company_id", "=", self.company.id)])
        run._prepare()
        self.deliver(run)
        self.assertTrue(run.auto_apply)
        run._apply()
        self.assertEqual(
            (self.reserved(at_risk), self.reserved(unserved)), ({fresh: 8}, {fresh: 20})
        )
        self.assertFalse((at_risk | unserved).order_id.activity_ids)


@tagged("post_install", "-at_install")
class TestExchange(RunCase):
    """A line of 10 has no lot, though it would fit if two promises made room."""

    def setUp(self):
        super().setUp()
        self.old, self.middle, self.new = (
            self.lot("O", -5, 10),
            self.lot("M", -2, 6),
            self.lot("N", 0, 4),
        )
        self.six = self.sell(6)
        self.four = self.sell(4, line={"perish_lot_id": self.middle.id})
        self.four.perish_pinned_date = False
        self.ten = self.sell_without_lot(10)
        self.proposal = self.proposed("promise")

    def test_promises_move_together_at_their_price_and_guarantee(self):
        self.proposal.action_apply()
        lines = self.six | self.four | self.ten
        held = [{self.middle: 6}, {self.new: 4}, {self.old: 10}]
        self.assertEqual([self.reserved(line) for line in lines], held)
        self.assertEqual(lines.mapped("price_unit"), [8, 10, 10])
        self.assertEqual(lines.mapped("perish_days_left"), [5, 8, 5])

    def assert_nobody_moves(self):
        self.proposal.action_apply()
        lines = self.six | self.four | self.ten
        self.assertEqual(
            [self.reserved(line) for line in lines], [{self.old: 6}, {self.middle: 4}, {}]
        )
        self.assertEqual(lines.mapped("perish_state"), ["promised", "promised", "unserved"])

    def test_a_row_that_is_left_out_stops_those_that_counted_on_it(self):
        self.proposal.promise_ids.filtered(lambda row: row.line_id == self.four).accepted = False
        self.assert_nobody_moves()
        self.assertEqual(self.proposal.skipped_ids.line_id, self.six | self.ten)

    def test_a_lot_sold_meanwhile_stops_the_whole_chain(self):
        self.sell(1, line={"perish_lot_id": self.new.id})
        self.assert_nobody_moves()
