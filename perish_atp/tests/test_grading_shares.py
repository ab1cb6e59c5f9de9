"""Shares learnt from past gradings, and promising only the safe share of goods on order."""

from random import Random

from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import BaseCase, Form, tagged

from ..rules.shares import Estimate, rounded, student_quantile
from .common import PerishCase, day, noon
from .run_common import NetworkCase


def estimate(*shares):
    return Estimate.of([(share, 1.0) for share in shares])


@tagged("post_install", "-at_install")
class TestShareRules(BaseCase):
    def test_students_quantiles_are_those_of_the_tables(self):
        for probability, degrees, value in [(0.9, 2, 1.886), (0.95, 7, 1.895), (0.99, 40, 2.423)]:
            self.assertAlmostEqual(student_quantile(probability, degrees), value, 3)

    def test_the_next_grading_reaches_the_safe_share_nine_times_in_ten(self):
        rng = Random(0)
        for count in (3, 5, 9, 25):
            draws = ([rng.betavariate(24, 16) for _ in range(count + 1)] for _ in range(1000))
            reached = sum(new >= estimate(*past).safe_share(0.9) for new, *past in draws)
            self.assertAlmostEqual(reached, 900, delta=35, msg=count)

    def test_bad_harvests_count_however_the_shares_are_distributed(self):
        self.assertAlmostEqual(estimate(*[0.7] * 16, *[0.2] * 4).safe_share(0.9), 0.2)

    def test_one_or_two_gradings_prove_little(self):
        safe = [estimate(*[0.6] * count).safe_share(0.9) for count in (1, 2, 3)]
        self.assertTrue(0.4 < safe[0] < safe[1] < 0.55)
        self.assertAlmostEqual(safe[2], 0.6)

    def test_more_confidence_never_promises_more(self):
        for past in ([0.3], [0.0, 0.0], [0.1, 0.9, 0.5], [0.5 + n / 100 for n in range(12)]):
            safe = [estimate(*past).safe_share(percent / 100) for percent in range(50, 100)]
            self.assertEqual(safe, sorted(safe, reverse=True))
            self.assertGreaterEqual(safe[-1], 0)

    def test_an_orders_own_share_is_scaled(self):
        learnt = Estimate([0.5] + [0.6] * 8, 0.6)
        for share, usual, promised in [
            (0.7, 0.7, 0.5),
            (0.65, 0.7, 0.5),
            (0.84, 0.7, 0.6),
            (0.3, 0.7, 0.25),
            (0.4, 0.4, 0.4),
            (1.0, 0.7, 1.0),
        ]:
            self.assertAlmostEqual(share - learnt.margin(share, usual, 0.9), promised)

    def test_rounded_shares_fit_the_whole(self):
        self.assertEqual(rounded([0.3335, 0.3335, 0.333], 1), [0.334, 0.333, 0.333])
        self.assertEqual(rounded([0.6, 0.4], 0.5), [0.3, 0.2])


class GradingCase(PerishCase):
    """Berries are typed as 70% Large and 30% Small."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.large.share = 0.7
        cls.small = cls.subtype("Small", share=0.3)

    @classmethod
    def grade(cls, target, *quantities):
        dialog = cls.env["perish.grading"].browse(target.action_perish_grade()["res_id"])
        for row, quantity in zip(dialog.grade_ids, quantities, strict=True):
            row.quantity = quantity
        dialog.action_confirm()

    @classmethod
    def received(cls, *quantities, line=None, backorder=False, **values):
        line = line or cls.purchase(100, 0, **values)
        move = line.move_ids.filtered(lambda move: move.state != "done")
        cls.grade(move, *quantities)
        closed = [] if backorder else move.picking_id.ids
        cls.validate(move.picking_id.with_context(picking_ids_not_to_backorder=closed))
        return line

    def assertLearnt(self, count, *shares):
        self.assertEqual(self.large.grading_count, count)
        learnt = (self.large | self.small).mapped("learnt_share")
        self.assertEqual([round(share, 6) for share in learnt], list(shares))


@tagged("post_install", "-at_install")
class TestLearntShares(GradingCase):
    def made(self, *quantities, backorder=False, **values):
        order = self.manufacture(100, 0, **values)
        self.grade(order, *quantities)
        context = {"mo_ids_to_backorder": order.ids if backorder else []}
        order.with_context(skip_backorder=True, skip_consumption=True, **context).button_mark_done()
        self.assertEqual(order.state, "done")

    def test_orders_and_receipts_teach_the_shares_with_their_loss(self):
        with self.assertRaisesRegex(UserError, "not been graded"):
            self.large.action_use_learnt_shares()
        self.made(50, 40)
        self.received(60, 30)
        self.assertLearnt(2, 0.55, 0.35)
        self.assertAlmostEqual(self.large.share_spread, 0.1 / 2**0.5)
        self.assertLess(self.large.safe_share, 0.5)
        self.assertEqual(self.subtype("New").grading_count, 0)
        rival = self.company.create({"name": "Rival"})
        self.assertEqual(self.large.with_company(rival).grading_count, 0)
        template = self.berries.product_tmpl_id
        self.assertEqual(
            Form(template).perish_graded_subtype_ids.ids, (self.large | self.small).ids
        )
        template.action_perish_use_learnt_shares()
        self.assertEqual((self.large.share, self.small.share), (0.55, 0.35))

    def test_a_part_is_no_loss(self):
        self.made(48, 32, backorder=True)
        self.received(30, 20)
        line = self.received(48, 32, backorder=True)
        self.assertLearnt(3, 0.6, 0.4)
        self.received(12, 8, line=line)
        self.assertLearnt(3, 0.6, 0.4)

    def test_a_cancelled_backorder_or_a_correction_is_learnt(self):
        line = self.received(54, 36, backorder=True)
        line.move_ids.filtered(lambda move: move.state != "done").picking_id.action_cancel()
        self.assertLearnt(1, 0.54, 0.36)
        line.move_ids.move_line_ids.filtered(lambda row: row.quantity == 54).quantity = 50
        self.assertLearnt(1, 0.5, 0.36)

    def test_little_from_all_the_components_is_a_loss(self):
        part = Command.create({"product_id": self.goods("Crop").id, "product_uom_qty": 100})
        order = self.manufacture(100, 0, move_raw_ids=[part])
        self.grade(order, 30, 20)
        order.move_raw_ids.write({"quantity": 100, "picked": True})
        order.with_context(skip_backorder=True, skip_consumption=True).button_mark_done()
        self.assertLearnt(1, 0.3, 0.2)

    def test_named_subtypes_and_regrading_teach_nothing(self):
        lots = self.received(60, 40).move_ids.lot_ids
        lots.perish_subtype_id = self.small
        self.received(90, 10, perish_subtype_id=self.large.id)
        self.received(60, 40)
        self.assertLearnt(2, 0.6, 0.4)

    def test_a_product_with_no_typed_shares_learns_them(self):
        (self.large | self.small).share = 0
        self.received(100, 0)
        self.received(60, 40)
        self.large.action_use_learnt_shares()
        self.received(60, 40)
        self.assertLearnt(2, 0.6, 0.4)


@tagged("post_install", "-at_install")
class TestSafeShares(GradingCase, NetworkCase):
    """At 75%, the safe share of three gradings is their lowest: 50% Large and 30% Small."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        for large in (50, 60, 70):
            cls.received(large, 100 - large).move_ids.lot_ids.perish_on_hold = True
        cls.company.write({"perish_safe_shares": True, "perish_share_confidence": 0.75})

    def switch(self, is_on):
        self.env["res.config.settings"].create({"perish_safe_shares": is_on})

    def test_goods_on_order_are_promised_up_to_the_safe_share_and_whole_once_in(self):
        self.assertFalse(self.company.create({"name": "New"}).perish_safe_shares)
        purchase = self.purchase(100, 1)
        self.assertEqual((self.free(1), self.free(1, self.small)), (50, 30))
        [cell] = self.env["perish.board"].get_cell(self.warehouse.id, self.large.id, str(day(1)))
        self.assertEqual(
            [round(cell[key], 6) for key in ("planned", "margin", "free")], [70, 20, 50]
        )
        seller = self.user("seller", "sales_team.group_sale_salesman")
        with self.assertRaisesRegex(UserError, "safety margin"):
            self.sell(51, due=1, user=seller)
        line = self.sell(50, due=1, user=seller)
        self.go_to(1)
        self.received(65, 35, line=purchase)
        self.assertEqual((line.perish_state, self.free(1)), ("promised", 15))

    def test_standing_promises_and_holds_keep_their_goods(self):
        self.switch(False)
        order = self.manufacture(100, 1)
        line, held = self.sell(60, due=3), self.quote(10, due=3, perish_hold_until=noon(1))
        self.switch(True)
        self.received(10, 90).move_ids.lot_ids.perish_on_hold = True
        self.assertEqual((line.perish_state, held.perish_claimed_qty), ("promised", 10))
        self.assertEqual(self.quote(1, due=3).perish_state, "unserved")
        held.order_id.action_confirm()
        order.date_start = noon(2)
        line.product_uom_qty = 55
        self.applied("promise")
        kept = {"perish_state": "promised", "perish_harvest_date": day(2)}
        self.assertRecordValues(line | held, [kept, kept])
        self.assertFalse(line.order_id.activity_ids)

    def test_a_run_offers_the_safe_share_and_switching_off_serves_who_waits(self):
        self.manufacture(100, 1)
        line = self.sell_without_lot(60, due=1)
        self.applied("promise")
        self.assertEqual(line.perish_state, "unserved")
        self.switch(False)
        self.assertEqual(line.perish_state, "promised")

    def test_own_shares_named_subtypes_and_taking_over(self):
        self.purchase(100, 1)
        self.purchase(100, 2, perish_share_ids=self.shares({self.large: 0.84, self.small: 0.16}))
        self.purchase(100, 3, perish_subtype_id=self.large.id)
        self.large.action_use_learnt_shares()
        self.purchase(100, 4)
        self.assertEqual([self.free(n) for n in (1, 2, 3, 4)], [50, 60, 100, 50])

    def test_plans_count_expected_shares(self):
        self.manufacture(100, 1)
        requests = []
        for is_on in (True, False):
            self.company.perish_safe_shares = is_on
            run = self.sent("production")
            requests.append(run.request)
            run.action_cancel()
        self.assertEqual(*requests)

    def test_a_byproduct_has_its_margin(self):
        juice = self.goods("Juice")
        self.recipe(juice, {}, byproducts={self.berries: 1})
        order = self.manufacture(100, 0, product_id=juice.id)
        self.assertEqual(self.free(0), 50)
        self.grade(order.move_byproduct_ids, 40, 60)
        order.button_mark_done()
        self.assertLearnt(4, 0.55, 0.45)

    def test_a_transfer_takes_the_margin_along(self):
        depot = self.second_warehouse()
        self.switch(False)
        self.manufacture(100, 1)
        move = {
            "product_id": self.berries.id,
            "product_uom_qty": 60,
            "perish_subtype_id": self.large.id,
            "location_id": self.warehouse.lot_stock_id.id,
            "location_dest_id": depot.lot_stock_id.id,
            "date": noon(1),
        }
        self.env["stock.move"].create(move)._action_confirm()
        line = self.sell(55, due=2, warehouse_id=depot.id)
        self.switch(True)
        self.assertEqual((line.perish_state, self.free(1, warehouse=depot)), ("promised", 0))
        line.product_uom_qty = 45
        self.assertEqual((self.free(1), self.free(1, warehouse=depot)), (0, 5))

    def test_a_plans_draft_is_promised_up_to_the_safe_share(self):
        self.company.perish_promise_from = "plan"
        draft = self.manufacture(100, 1, confirm=False)
        draft.perish_run_id = self.env["perish.run"].create({"kind": "production"})
        self.assertEqual(self.quote(51, due=1).perish_state, "unserved")
        self.purchase(100, 1, perish_subtype_id=self.large.id)
        self.sell(100, due=1)
        self.assertEqual(draft.state, "draft")
        self.sell(50, due=1)
        self.assertEqual((draft.state, self.free(1)), ("confirmed", 0))

    def test_a_sale_makes_enough_for_the_safe_share(self):
        self.company.perish_promise_from = "capacity"
        first, second = self.sell(50, due=3), self.sell(10, due=3)
        self.assertEqual((second.perish_state, self.ordered()), ("promised", 120))
        first.order_id._action_cancel()
        self.assertEqual((second.perish_state, self.ordered()), ("promised", 20))

    def test_a_sale_orders_enough_for_the_safe_share_and_gives_it_all_back(self):
        self.company.perish_promise_from = "capacity"
        self.bom.active = False
        self.vendor_price(self.berries, 3)
        line = self.sell(50, due=3)
        bought = self.env["purchase.order.line"].search([("perish_added_qty", ">", 0)])
        self.assertEqual((line.perish_state, bought.product_qty), ("promised", 100))
        line.order_id._action_cancel()
        self.assertEqual(bought.state, "cancel")

    def test_order_entry_needs_no_more_queries(self):
        self.purchase(100, 1)
        counts = []
        for is_on in (True, True, False):  # The first fills Odoo's lasting caches.
            self.company.perish_safe_shares = is_on
            self.env.invalidate_all()
            before = self.cr.sql_log_count
            self.sell(1, due=1)
            self.env.flush_all()
            counts.append(self.cr.sql_log_count - before)
        self.assertLessEqual(counts[1], counts[2])
