from collections import Counter, defaultdict
from datetime import timedelta
from itertools import combinations

from odoo.exceptions import AccessError
from odoo.tests import new_test_user, tagged

from .common import day
from .results_common import Season


def share(part, whole):
    return part / whole if whole else 0


SUMS = ["delivered_qty", "used_qty", "waste_qty", "revenue", "markdown", "cost", "waste_cost"]
SUMS += ["lines_served", "lines_overdue", "lines_lost", "lost_qty", "lost_value"]
DERIVED = {
    "margin:sum": lambda t: t["revenue"] - t["cost"] - t["waste_cost"],
    "markdown_share:avg": lambda t: share(t["markdown"], t["revenue"] + t["markdown"]),
    "waste_share:avg": lambda t: share(
        t["waste_qty"], t["waste_qty"] + t["delivered_qty"] + t["used_qty"]
    ),
    "served_share:avg": lambda t: share(
        t["lines_served"], t["lines_served"] + t["lines_overdue"] + t["lines_lost"]
    ),
    "days_left:avg": lambda t: share(t["days"], t["sent"]),
}
PLAN_SUMS = ["forecast_qty", "demand_qty", "planned_qty", "actual_qty"]
PLAN_DERIVED = {
    "error:avg": lambda t: share(t["off"], t["demand_qty"]),
    "bias:avg": lambda t: share(t["forecast_qty"] - t["demand_qty"], t["demand_qty"]),
    "attainment:avg": lambda t: share(t["met"], t["planned_qty"]),
}


@tagged("post_install", "-at_install")
class TestResults(Season):
    def test_a_season(self):
        """One test, since the season takes long to live."""
        self.live()
        self.results = self.env["perish.result"].with_user(self.planner)
        self.plans = self.env["perish.plan.result"].with_user(self.planner)
        for check in (self.check_books, self.check_plans, self.check_documents, self.check_rights):
            with self.subTest(check.__name__):
                check()

    def check_books(self):
        by = ("date:week", "product_id", "partner_id")
        self.assert_agrees(self.results, self.books, by, SUMS, DERIVED)
        ids = [row["id"] for row in self.results.search_read([], ["id"])]
        self.assertEqual(len(set(ids)), self.results.search_count([]))

    def check_plans(self):
        by = ("date:week", "product_id")
        self.assert_agrees(self.plans, self.plan_books(), by, PLAN_SUMS, PLAN_DERIVED)
        # The season did have days that were planned again, missed and supplied late.
        proposed = self.env["perish.run.production"].search([("product_id", "=", self.salad.id)])
        self.assertGreater(len(proposed), len(set(proposed.mapped("date"))))
        self.assertTrue(proposed.filtered("lapsed"))
        self.assertGreater(self.planned[1, self.yoghurt], self.actual[1, self.yoghurt])

    def assert_agrees(self, report, books, by, sums, derived):
        """In total, by day, and by every combination of the groupings, as a pivot reads them."""
        sets = [own for size in range(len(by) + 1) for own in combinations(by, size)]
        sets.append(("date:day", "product_id"))
        measures = [*(f"{name}:sum" for name in sums), *derived]
        for groupby, rows in zip(sets, report._read_grouping_sets([], sets, measures), strict=True):
            totals = defaultdict(Counter)
            for on, product, customer, figures in books:
                sunday = on - timedelta(on.isoweekday() % 7)
                keys = {"date:day": on, "date:week": sunday}
                keys |= {"product_id": product, "partner_id": customer}
                totals[tuple(keys[name] for name in groupby)].update(figures)
            shown = {tuple(row[: len(groupby)]): row[len(groupby) :] for row in rows}
            self.assertCountEqual(shown, totals)
            for key, total in totals.items():
                booked = [*(total[name] for name in sums), *(f(total) for f in derived.values())]
                for measure, value, expected in zip(measures, shown[key], booked, strict=True):
                    self.assertAlmostEqual(value, expected, 5, f"{measure} of {key}")

    def check_documents(self):
        def opened(report, on, *domain):
            action = report.search([("date", "=", day(on)), *domain], limit=1).action_open()
            records = report.env[action["res_model"]]
            return records.browse(action.get("res_id")) or records.search(action["domain"])

        def of(kind, product=self.berries):
            return ("kind", "=", kind), ("product_id", "=", product.id)

        self.assertEqual(opened(self.results, 1, *of("delivery")), self.first_part)
        self.assertEqual(opened(self.results, 1, *of("served")), self.in_parts.order_id)
        self.assertEqual(opened(self.results, 3, *of("scrap")).scrap_qty, 20)
        self.assertEqual(opened(self.results, 6, *of("count")).quantity, 7)
        self.assertEqual(opened(self.results, 4, *of("too_old")), self.a)
        self.assertEqual(opened(self.results, 2, *of("lost")).quantity, 15)
        self.assertEqual(opened(self.plans, 0, *of("plan", self.salad)), self.made()[0])
        self.assertEqual(opened(self.plans, 1, *of("plan", self.salad))._name, "perish.run")
        self.assertEqual(opened(self.plans, 1, *of("forecast")).order_id, self.in_parts.order_id)

    def check_rights(self):
        own = self.results.with_user(self.seller)
        measures = ["revenue:sum", "lines_served:sum", "lines_lost:sum", "waste_qty:sum"]
        self.assertEqual(own._read_group([], [], measures), [(80, 1, 0, 0)])
        for cost in ("cost", "waste_cost", "margin"):
            with self.assertRaises(AccessError):
                own._read_group([], [], [f"{cost}:sum"])
        self.assertFalse(self.plans.with_user(self.seller).has_access("read"))
        rival = self.env["res.company"].create({"name": "Rival"})
        stranger = new_test_user(self.env, "x", "perish_atp.group_planner", company_id=rival.id)
        for report in (self.results, self.plans):
            self.assertFalse(report.with_env(self.env(user=stranger, context={})).search([]))
