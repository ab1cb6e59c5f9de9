import json
import random
from unittest.mock import patch

from odoo.exceptions import UserError
from odoo.tests import tagged

from .common import HANG_TIMEOUT, day
from .run_common import RunCase, solve


class BidCase(RunCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.company.perish_time_limit = HANG_TIMEOUT

    def night(self):
        self.env["perish.run"]._start_tonight("promise")
        run = self.env["perish.run"].search(
            [("state", "=", "queued"), ("company_id", "=", self.company.id)]
        )
        run._prepare()
        self.deliver(run)
        self.assertEqual(run.state, "proposed", run.note)

    def bids(self):
        return self.env["perish.bid"].search([("subtype_id", "=", self.large.id)])


@tagged("post_install", "-at_install")
class TestBestProfit(BidCase):
    def setUp(self):
        super().setUp()
        self.company.perish_policy = "best_profit"

    def advice(self, line):
        return self.env["perish.panel"].browse(line.action_perish_open_panel()["res_id"]).advice

    def glut(self):
        """Far more than will sell: whichever lot is left is wasted, so the dearer sale wins."""
        self.old, self.fresh = self.lot("Old", -5, 500), self.lot("Fresh", -1, 500)
        for ahead in range(14):
            self.forecast(5, ahead)

    def test_in_a_glut_the_fresh_lot_goes_at_full_price(self):
        self.glut()
        self.night()
        with patch("requests.request", side_effect=AssertionError("Quotes never call out")):
            line = self.quote(10, user=self.user("seller", "sales_team.group_sale_salesman"))
        self.assertRecordValues(line, [{"perish_lot_id": self.fresh.id, "price_unit": 10}])
        self.assertIn("would otherwise be wasted after Mon 9 Mar", self.advice(line.sudo()))

    def test_fresh_goods_are_kept_for_demand_that_only_they_can_serve(self):
        old, _fresh = self.lot("Old", -7, 20), self.lot("Fresh", 0, 20)
        for ahead in range(2, 8):
            self.forecast(50, ahead)
        self.night()
        line = self.quote(10)
        self.assertEqual(line.perish_lot_id, old)
        self.assertIn("wasted after Tue 3 Mar", self.advice(line))

    def test_goods_too_old_for_every_customer_are_expected_to_be_wasted(self):
        self.lot("Old", -5, 30)
        for ahead in range(14):
            self.forecast(100, ahead, spread=20)
        self.night()
        self.assertLess(self.bids().expected_waste, 10)
        self.env["res.partner"].search([]).write({"perish_min_days": 6})
        self.night()
        self.assertRecordValues(self.bids(), [{"expected_waste": 30, "price": -2}])

    def test_a_draft_takes_demand_from_the_stock_where_the_freshest_goes_first(self):
        self.company.perish_policy = "freshest"
        self.lot("Old", -5, 30)
        for ahead in range(14):
            self.forecast(20, ahead)
        self.sell(5)
        self.night()
        self.assertEqual(self.bids().expected_waste, 0)
        self.manufacture(200, 1, confirm=False)
        self.night()
        self.assertEqual(self.bids().expected_waste, 10)

    def test_without_bid_prices_it_takes_the_oldest_and_says_so(self):
        self.glut()
        line = self.quote(10)
        self.assertEqual(line.perish_lot_id, self.old)
        self.assertIn("no promise run has worked out bid prices", self.advice(line))

    def test_stale_or_missing_bid_prices_are_not_used(self):
        self.glut()
        self.night()
        self.go_to(2)
        line = self.quote(10, due=2)
        self.assertEqual(line.perish_lot_id, self.old)
        self.assertIn("bid prices of Mon 2 Mar are out of date", self.advice(line))
        self.go_to(0)
        self.lot("Unexpected", 0, 50)
        self.assertIn("Mon 2 Mar has no bid price yet", self.advice(self.quote(10)))

    def test_a_planners_run_stores_bid_prices_only_when_it_is_applied(self):
        self.glut()
        run = self.proposed("promise")
        self.assertFalse(self.bids())
        run.action_apply()
        self.assertEqual(self.bids().mapped("harvest_date"), [day(-5), day(-1)])

    def test_an_old_proposal_does_not_replace_newer_bid_prices(self):
        self.glut()
        run = self.proposed("promise")
        self.go_to(1)
        self.night()
        run.action_apply()
        self.assertEqual({moment.date() for moment in self.bids().mapped("made_at")}, {day(1)})


@tagged("post_install", "-at_install")
class TestSameChoices(BidCase):
    """Order entry and the sidecar, given the same stock and the same orders in sequence."""

    def setUp(self):
        super().setUp()
        rng = random.Random(4)
        self.supply = [(harvested, rng.randint(30, 90)) for harvested in (-6, -4, -3, -1, 0, 2, 4)]
        for harvested, quantity in self.supply:
            if harvested > 0:
                self.purchase(quantity, harvested)
            else:
                self.lot(str(harvested), harvested, quantity)
        self.picky = self.customer.create({"name": "Hotel", "perish_min_days": 5})
        self.order_lines = [
            (rng.randint(5, 35), rng.randint(0, 6), rng.random() < 0.3) for _ in range(24)
        ]
        for ahead in range(14):
            self.forecast(35, ahead)
        self.night()

    def in_odoo(self):
        harvests = []
        for quantity, due, is_picky in self.order_lines:
            line = self.quote(
                quantity, due=due, partner_id=(self.picky if is_picky else self.customer).id
            )
            if line.perish_harvest_date:
                line.order_id.action_confirm()
            harvests.append(line.perish_harvest_date and (line.perish_harvest_date - day(0)).days)
        return [None if harvest is False else harvest for harvest in harvests]

    def in_sidecar(self, policy):
        curves = {bid.harvest_date: bid.curve for bid in self.bids()}
        bands = [{"up_to": b.up_to, "price": 10 * b.price_factor} for b in self.policy.band_ids]
        lots = [
            {
                "id": str(n),
                "subtype": "s",
                "quantity": quantity,
                "harvested": n,
                "available": max(n, 0),
                "bid_curve": curves[day(n)],
            }
            for n, quantity in self.supply
        ]
        lines = [
            {
                "id": str(n),
                "subtype": "s",
                "quantity": quantity,
                "due": due,
                "min_remaining": 5 * is_picky,
            }
            for n, (quantity, due, is_picky) in enumerate(self.order_lines)
        ]
        request = {
            "format": 1,
            "model": "promise",
            "policy": policy,
            "horizon": 14,
            "subtypes": [{"id": "s", "shelf_life": 10, "waste_cost": 2, "bands": bands}],
            "lots": lots,
            "orders": [{"id": line["id"], "lines": [line]} for line in lines],
        }
        chosen = {
            p["line"]: int(p["lot"]) for p in json.loads(solve(json.dumps(request)))["promises"]
        }
        return [chosen.get(line["id"]) for line in lines]

    def test_every_online_policy_chooses_the_same_lots(self):
        choices = []
        for policy in ("oldest", "freshest", "best_profit"):
            with self.subTest(policy), self.env.cr.savepoint() as savepoint:
                self.company.perish_policy = policy
                choices.append(tuple(self.in_odoo()))
                self.assertEqual(list(choices[-1]), self.in_sidecar(policy))
                savepoint.rollback()
        self.assertEqual(len(set(choices)), 3, "The case must tell the policies apart.")


@tagged("post_install", "-at_install")
class TestReplay(BidCase):
    def test_past_orders_are_compared_under_each_policy(self):
        """Two lots of 10 and two orders of 10. Only the fresh lot lasts until the second."""
        self.lot("Old", -6, 10)
        self.lot("Fresh", 0, 14)
        self.receive(self.purchase(50, 0), "Only stored", owner_id=self.vendor.id)
        for today in (0, 4):
            self.go_to(today)
            self.validate(self.open_picking(self.sell(10, due=today)))
        self.go_to(10)
        run = self.proposed("replay", horizon=10)
        outcomes = {
            row.policy: (row.served_count, row.income, row.waste_cost) for row in run.replay_ids
        }
        self.assertEqual(outcomes["oldest"], (2, 160, 8))
        self.assertEqual(outcomes["freshest"], (1, 100, 28))
        self.assertEqual(outcomes["optimal"], (2, 160, 8))
        self.assertIn("best_profit", outcomes)
        self.assertEqual(run.replay_ids.filtered("is_current").policy, "oldest")
        with self.assertRaisesRegex(UserError, "only compares"):
            run.action_apply()

    def test_with_no_past_orders_it_says_so(self):
        with self.assertRaisesRegex(UserError, "last 14 days"):
            self.sent("replay")
