import json

from odoo.exceptions import UserError
from odoo.tests import Form, tagged

from ..planning.forecast import planner, request
from ..planning.sidecar import TOKEN_PARAMETER, URL_PARAMETER
from .estimate_common import EstimateCase
from .run_common import solve

WEEK = (10, 10, 10, 10, 40, 20, 0)


@tagged("post_install", "-at_install")
class TestEstimates(EstimateCase):
    """Plums sold the same every week for five weeks, before they had a subtype."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.pears = cls.goods("Pears")
        cls.past_sales({past: WEEK[past % 7] for past in range(-35, 0)})
        cls.subtype("Red", cls.plums)

    def night(self):
        self.env["perish.run"]._start_nightly()
        return self.env["perish.run"].search([("company_id", "=", self.company.id)], order="id")

    def test_the_weeks_pattern_is_estimated_and_its_errors_shown(self):
        run = self.applied("forecast", horizon=7)
        self.assertEqual([round(mean) for mean in self.forecasts().mapped("mean")], list(WEEK))
        row = run.estimate_ids
        self.assertTrue(row.tested_days)
        self.assertEqual((round(row.error, 2), row.naive_error), (0, 0))
        self.assertEqual(self.chart_values(row.figures[0])["Sold"][-7:], list(WEEK))

    def test_typed_forecasts_stay_unless_the_run_replaces_them(self):
        self.forecast(77, 1, product_id=self.plums.id)
        self.applied("forecast", horizon=7)
        self.forecasts()[2].mean = 88
        run = self.applied("forecast", horizon=7)
        self.assertEqual(run.estimate_ids.typed_days, 2)
        self.assertEqual(self.forecasts().mapped("mean")[:4], [10, 77, 88, 10])
        self.applied("forecast", horizon=7, replace_typed=True)
        self.assertEqual(self.forecasts().mapped("mean"), list(WEEK))

    def test_history_is_what_was_confirmed_by_day_of_dispatch_in_the_products_unit(self):
        self.customer.perish_transport_days = 1
        grams = {"product_uom_id": self.ref("uom.product_uom_gram")}
        self.sell_without_lot(2500, due=2, line=grams)
        self.sell_without_lot(9, due=2).order_id.action_cancel()  # A lost sale.
        self.quote(9, due=2)
        self.go_to(3)
        series = json.loads(self.sent("forecast", history_days=7).request)["series"]
        histories = [one["history"] for one in series]
        self.assertEqual(histories, [[0, 0, 0, 0, 0, 11.5, 0], [10, 40, 20, 0, 0, 0, 0]])

    def test_with_no_sales_the_run_says_so(self):
        self.go_to(400)
        with self.assertRaisesRegex(UserError, "No perishable goods were sold in the last 400"):
            self.sent("forecast")

    def test_all_history_is_sent_from_each_products_first_sale(self):
        self.past_sales({-1600: 9, -900: 5, -3: 7}, self.pears)
        self.subtype("Green", self.pears)
        histories = [series["history"] for series in self.series().values()]
        self.assertCountEqual([(len(days), days[0]) for days in histories], [(35, 10), (900, 5)])
        self.assertEqual({len(s["history"]) for s in self.series(history_days=60).values()}, {60})
        self.patch(request, "MAX_FIGURES", 500)
        histories = [series["history"] for series in self.series().values()]
        self.assertTrue(400 < sum(map(len, histories)) <= 500)
        self.assertCountEqual([days[-3] for days in histories], [40, 7])

    def test_a_forecast_has_a_longer_time_limit_unless_one_is_given(self):
        runs = self.draft_run("forecast") | self.draft_run("forecast", time_limit=60)
        self.assertEqual((runs | self.draft_run()).mapped("time_limit"), [600, 60, 60])
        with Form(self.env["perish.run"].with_user(self.planner)) as form:
            form.kind = "forecast"
        self.assertEqual(form.record.time_limit, 600)

    def test_skew_and_correlation_are_stored_if_the_result_has_them(self):
        for demand in ({"skew": 1.5, "correlation": 0.25}, None):
            run = self.sent("forecast", horizon=7)
            result = json.loads(solve(run.request))
            [series] = result["series"]
            series["demand"] = demand
            if not demand:  # As a run from before the upgrade has it.
                del series["demand"]
                run.sudo().basis = {series["id"]: [self.plums.id, self.warehouse.id]}
            self.deliver(run, json.dumps(result))
            run.action_apply()
            self.assertRecordValues(self.forecasts(), [demand or {"skew": 0, "correlation": 0}] * 7)

    def test_a_large_proposal_is_applied_in_parts(self):
        self.past_sales({-3: 7}, self.pears)
        self.subtype("Green", self.pears)
        self.patch(planner, "DAYS_IN_PART", 7)
        run, forecasts = self.applied("forecast", horizon=7), self.env["perish.forecast"]
        ours = [("company_id", "=", self.company.id)]
        self.assertEqual((run.applying, forecasts.search_count(ours)), (True, 7))
        run.sudo()._apply()
        self.assertEqual((run.state, forecasts.search_count(ours)), ("applied", 14))

    def test_by_default_the_night_estimates_first_and_replans_the_policies_last(self):
        self.env["perish.replenishment"].create({"product_id": self.plums.id})
        runs = self.night()
        self.assertEqual(
            [(run.kind, run.auto_apply) for run in runs],
            [
                ("forecast", True),
                ("promise", False),
                ("production", False),
                ("replenishment", True),
            ],
        )
        self.assertEqual([run._waits_for_another() for run in runs], [False, True, True, True])

    def test_a_night_with_only_old_sales_is_no_failure(self):
        self.go_to(400)
        run = self.night()[0]
        run._fail_on_error(run._prepare)
        self.assertEqual((run.kind, run.state, len(run.activity_ids)), ("forecast", "cancelled", 0))
        self.assertIn("No perishable goods were sold", run.note)

    def test_nights_are_quiet_until_a_solver_has_been_used(self):
        for name in (URL_PARAMETER, TOKEN_PARAMETER):
            self.env["ir.config_parameter"].set_param(name, False)
        for _night in range(2):
            for run in (runs := self.night()):
                run._fail_on_error(run._send_in_turn)
        self.assertEqual(runs.mapped("state"), ["cancelled"] * 3)
        self.assertIn("not set in Settings", runs[0].note)
        self.assertFalse(runs.activity_ids)
        self.sent("forecast").sudo().state = "applied"
        run = self.night().filtered(lambda run: run.state == "queued")[0]
        run._fail_on_error(run._send_in_turn)
        self.assertEqual((run.state, run.activity_ids.user_id), ("failed", self.planner))
