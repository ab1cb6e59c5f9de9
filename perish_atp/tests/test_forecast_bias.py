"""A forecast that the last weeks' sales show to be biased is corrected, and the run says so."""

import json

from odoo.tests import BaseCase, tagged

from ..rules.bias import LIMITS, Day, forecast_factor
from .run_common import RunCase


def days(sold, count=16, spread=20):
    """Over 16 days, 1.5 standard errors are 7.5% of the forecast."""
    return [Day(100, spread**2, sold)] * count


@tagged("post_install", "-at_install")
class TestForecastFactor(BaseCase):
    def test_an_error_that_the_spread_explains_is_left(self):
        for sold in (93, 100, 107):
            self.assertEqual(forecast_factor(days(sold), fill_rate=1), 1)

    def test_a_larger_error_counts_in_part_and_more_with_less_spread(self):
        trusted = (1 - 0.5**2) / (1 + (0.05 / 0.2) ** 2)
        self.assertAlmostEqual(forecast_factor(days(115), None), 1 + 0.15 * trusted)
        self.assertAlmostEqual(forecast_factor(days(85), 1), 1 - 0.15 * trusted)
        self.assertAlmostEqual(forecast_factor(days(115, spread=0.01), None), 1.15)

    def test_low_sales_count_only_beyond_what_the_plans_expected_to_turn_away(self):
        self.assertEqual(forecast_factor(days(68), fill_rate=None), 1)
        self.assertEqual(forecast_factor(days(68), fill_rate=0.5), 1)
        self.assertAlmostEqual(forecast_factor(days(68), 0.8), forecast_factor(days(85), 1))

    def test_the_factor_is_bounded(self):
        self.assertEqual((forecast_factor(days(1), 1), forecast_factor(days(900), 1)), LIMITS)

    def test_it_takes_a_spread_and_enough_days_with_sales(self):
        for history in ([], days(150, 4), days(150, spread=0), days(400, 7) + days(0, 8)):
            self.assertEqual(forecast_factor(history, fill_rate=1), 1)


@tagged("post_install", "-at_install")
class TestForecastBias(RunCase):
    def sell_for_five_days(self, quantity):
        """Against forecasts of 100, and with one more for the day after the next."""
        self.lot("Old", harvested=0, quantity=5 * quantity)
        for number in range(5):
            self.forecast(100, number, spread=1)
            self.sell(quantity, due=number)
        self.go_to(5)
        return self.forecast(100, 7, spread=1)

    def test_a_low_forecast_is_raised_and_the_proposal_says_so(self):
        forecast = self.sell_for_five_days(130)
        run = self.sent(horizon=3)
        request = json.loads(run.request)
        [product] = request["products"]
        self.assertEqual((product["demand"], product["spread"]), ([0, 0, 130], [0, 0, 1.3]))
        self.deliver(run)
        self.assertEqual((run.outlook_ids.demand, forecast.mean), (130, 100))
        self.assertAlmostEqual(run.outlook_ids.forecast_correction, 0.3)
        self.assertIn("Berries +30%", run.forecast_note)

    def test_a_high_forecast_is_lowered_once_an_applied_plan_expected_to_serve_it(self):
        expected = self.forecast(100, 1)
        earlier = self.applied(horizon=2)
        self.assertFalse(earlier.forecast_note)
        self.orders().unlink()
        expected.unlink()
        self.sell_for_five_days(80)
        self.assertEqual(self.sent_product(horizon=3)["demand"], [0, 0, 80])
        earlier.outlook_ids.sudo().sales = 80
        self.assertEqual(self.sent_product(horizon=3)["demand"], [0, 0, 100])

    def test_applying_todays_plan_says_nothing_of_the_past_days(self):
        self.sell_for_five_days(80)
        self.assertTrue(self.applied(horizon=3).order_ids)
        self.assertEqual(self.sent_product(horizon=3)["demand"], [0, 0, 100])

    def test_a_forecast_with_no_spread_is_taken_as_it_is(self):
        self.sell_for_five_days(130).spread = 0
        self.assertEqual(self.sent_product(horizon=3)["demand"], [0, 0, 100])
