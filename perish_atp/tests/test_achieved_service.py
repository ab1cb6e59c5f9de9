from odoo.tests import Form, tagged

from ..rules.service import PastDay, achieved
from .common import day
from .test_replenishment import ReplenishmentCase


@tagged("post_install", "-at_install")
class TestAchievedService(ReplenishmentCase):
    def trade(self, days):
        """10 kg are sold and shipped on each day."""
        for number in days:
            self.go_to(number)
            self.validate(self.open_picking(self.sell(10, due=number)))

    def shown(self, on):
        self.go_to(on)
        form = Form(self.replenishment.with_user(self.planner))
        in_stock = round(form.achieved, 3)
        form.target_kind = "fill_rate"
        return form.achieved_days, in_stock, round(form.achieved, 3)

    def test_lost_sales_and_sold_out_days_count_once_there_are_seven_days(self):
        self.lot("A", 0, 70)
        self.trade(range(6))
        self.assertEqual(self.shown(6), (0, 0, 0))
        self.trade([6])
        self.assertEqual(self.shown(7), (7, round(6 / 7, 3), 1))

        lost = {"product_id": self.berries.id, "quantity": 20}
        self.env["perish.lost.sale"].create(
            [lost | {"date": day(2)}, lost | {"date": day(3), "active": False}]
        )
        self.forecast(10, 7)
        unseen = (80 / 6 - 10) + 10  # Day 6 goes by the days in stock, and day 7 by its forecast.
        self.assertEqual(self.shown(8), (8, 5 / 8, round(70 / (90 + unseen), 3)))

    def test_an_order_that_waited_for_goods_counts_and_a_late_validation_does_not(self):
        self.lot("A", 0, 90)
        self.trade(range(5))
        self.go_to(5)
        slow = self.sell(10, due=5)
        self.go_to(6)
        self.validate(self.open_picking(slow))
        self.customer.perish_transport_days = 1
        waiting = self.sell_without_lot(40, due=7)
        expected = (7, round(6 / 7, 3), 0.6)
        self.assertEqual(self.shown(7), expected)
        self.lot("B", 7, 100)
        self.assertEqual(waiting.perish_state, "promised")
        self.assertEqual(self.shown(7), expected)
        self.validate(self.open_picking(waiting))
        self.assertEqual(self.shown(7), expected)

    def test_closed_days_and_those_out_of_season_are_left_out_and_quiet_days_count(self):
        def past(number):
            is_closed = number % 7 == 6 or number == 9
            sells = 2 <= number < 20 and not is_closed and number != 10
            return PastDay(day(number), 5.0 * sells, 0.0, is_closed, 0.0 if number == 9 else None)

        service = achieved([past(number) for number in range(26)])
        self.assertEqual((service.days, service.in_stock, service.fill_rate), (15, 1, 1))
