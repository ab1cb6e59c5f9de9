from datetime import datetime

from odoo.tests import BaseCase, tagged

from ..rules.choice import Need, Obstacle, SubtypeStock
from ..rules.days import end_of, local_day
from ..rules.freshness import Band, ShelfLife
from ..rules.sublot import Flow, Sublot
from .common import TODAY, day

LIFE = ShelfLife(10, (Band(0.3, 1), Band(0.6, 0.8), Band(0.8, 0.5)))


def stock_of(*supplies):
    result = SubtypeStock(LIFE, TODAY)
    for harvested, quantity in supplies:
        result.sublot(day(harvested)).add(Flow.ON_HAND, quantity)
    return result


def need(quantity, due=0, **terms):
    return Need(quantity, day(due), day(due), **terms)


@tagged("post_install", "-at_install")
class TestRules(BaseCase):
    def test_band_limits_are_inclusive_and_exact(self):
        self.assertEqual(ShelfLife(5, (Band(0.6, 1),)).last_sellable_age, 3)
        self.assertEqual(ShelfLife(100, (Band(0.29, 1),)).last_sellable_age, 29)
        bands = [LIFE.band_on(TODAY, day(age)) for age in (3, 4, 8, 9)]
        self.assertEqual(bands, [*LIFE.bands, None])

    def test_days_are_those_of_the_time_zone(self):
        self.assertEqual(local_day(datetime(2026, 3, 2, 22), "Europe/Moscow"), day(1))
        self.assertEqual(end_of(TODAY, "America/Lima"), datetime(2026, 3, 3, 4, 59, 59))

    def test_stock_that_a_later_promise_needs_is_not_free_today(self):
        sublot = Sublot(TODAY, TODAY)
        sublot.add(Flow.ON_HAND, 50)
        sublot.add(Flow.PLANNED, 100, day(3))
        sublot.add(Flow.PROMISED, 120, day(4))
        self.assertEqual([sublot.available(day(n)) for n in (0, 3, 5)], [30, 30, 30])
        sublot.add(Flow.PLANNED, 40, day(6))
        self.assertEqual(sublot.tranches(), [(TODAY, 30), (day(6), 40)])

    def test_nothing_is_available_before_its_harvest(self):
        self.assertEqual(stock_of((2, 10)).offer(need(1, 1), day(2)).obstacle, Obstacle.NOT_READY)

    def test_each_policy_takes_the_oldest_or_freshest_that_fits(self):
        stock = stock_of((-9, 10), (-5, 10), (-2, 10), (0, 3))
        self.assertEqual(stock.choose(need(5), "oldest").harvested, day(-5))
        self.assertEqual(stock.choose(need(5), "freshest").harvested, day(-2))

    def test_a_split_is_made_of_whole_boxes(self):
        stock = stock_of((-2, 27), (-1, 18))
        parts = stock.split(need(30, step=10), "oldest")
        self.assertEqual([quantity for _offer, quantity in parts], [20, 10])
        self.assertEqual(stock.split(need(40, step=10), "oldest"), [])

    def test_another_day_is_sought_later_and_earlier(self):
        self.assertEqual(stock_of((4, 10)).earliest(need(5), "oldest").arrives, day(4))
        self.assertEqual(stock_of((-5, 10)).latest(need(5, 9), "oldest").arrives, day(3))
