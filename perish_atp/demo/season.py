"""Simulates one product's past weeks, with no ORM: what came in, was sold, lost and wasted.

Supply is ordered up to a level. Each line takes the oldest lot that covers it and meets its
customer's terms, and is lost if there is none.
"""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta

from ..rules.freshness import Band, ShelfLife
from . import catalogue
from .calendar import LIFT, PROMOTED, PROMOTED_DAYS
from .catalogue import Item
from .holidays import delivery_day, is_holiday, working_day_by

SAFETY_DAYS, SAFETY_PER_DAY_OF_LIFE = 0.7, 0.07  # In days of demand.
# What comes in as a share of the plan, and how often: a short crop, the usual, a glut.
YIELDS, CHANCES = (0.4, 0.97, 1.6), (0.12, 0.8, 0.08)
GRADING_BIAS = -0.04  # The first class comes out below its usual share.
LINES_A_DAY = (3, 1)  # Of the first grade, and of the second.
TREND_DAYS = 28


@dataclass(eq=False)
class Lot:
    grade: int
    ready: date
    harvested: date
    quantity: int
    left: int
    wasted: int = 0


@dataclass(frozen=True)
class Line:
    day: date  # On which it leaves.
    customer: str
    grade: int
    quantity: int
    lot: Lot | None  # None if the sale was lost.


@dataclass
class Season:
    item: Item
    today: date
    rng: random.Random
    lots: list[Lot] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    planned: dict[date, float] = field(default_factory=dict)
    newest_delivered: dict[str, date] = field(default_factory=dict)

    def __post_init__(self) -> None:
        bands = tuple(Band(*band) for band in catalogue.POLICIES[self.item.policy])
        self.life = ShelfLife(self.item.grades[0].shelf_life, bands)
        self.first_day = self.today - timedelta(catalogue.SALES_DAYS)
        in_stock = self._days_in_stock()
        ready = self._supply_days(in_stock)
        until = dict(zip(ready, [*ready[1:], self.today + timedelta(1)], strict=True))
        for day in _days(ready[0], self.today + timedelta(1)):
            self._throw_away(day)
            if day in until:
                self._supply(day, until[day])
            if self.first_day <= day < self.today:
                self._sell(day)
        self._leave(in_stock)

    def expected(self, day: date) -> float:
        """The day's demand as it was forecast, which misses the trend."""
        is_promoted = self.item.code == PROMOTED and (day - self.today).days in PROMOTED_DAYS
        usual = catalogue.usual_demand(self.item.daily_demand, day)
        return usual * (LIFT if is_promoted else 1) if day >= self.first_day else 0.0

    def thrown_away_on(self, lot: Lot) -> date:
        day = self.life.last_sellable_day(lot.harvested) + timedelta(1)
        return day + timedelta(is_holiday(day))

    def _days_in_stock(self) -> dict[date, float]:
        """The days on which today's lots came in, with their days of demand."""
        found: dict[date, float] = {}
        for lost, days_of_demand in catalogue.LOT_AGES:
            usual = self.today - timedelta(round(lost * self.life.days))
            day = working_day_by(min([usual, *(later - timedelta(1) for later in found)]))
            found[day] = days_of_demand
        return found

    def _supply_days(self, in_stock: dict[date, float]) -> list[date]:
        days, gap = sorted(in_stock), timedelta(max(self.life.days // 5, 2))
        while days[0] > self.first_day:
            days.insert(0, working_day_by(days[0] - gap))
        return days

    def _supply(self, day: date, until: date) -> None:
        safety = self.item.daily_demand * (SAFETY_DAYS + SAFETY_PER_DAY_OF_LIFE * self.life.days)
        level = sum(map(self.expected, _days(day, until))) + safety
        fresh = (lot for lot in self.lots if self.life.last_sellable_day(lot.harvested) >= until)
        self.planned[day] = max(level - sum(lot.left for lot in fresh), self.item.daily_demand / 2)
        luck = self.rng.choices(YIELDS, CHANCES)[0] * self.rng.gauss(1, 0.04)
        shares = [grade.share for grade in self.item.grades]
        if len(shares) > 1:
            first = shares[0] + self.rng.gauss(GRADING_BIAS, 0.04)
            shares = [first, 1 - first]
        harvested = day - timedelta(self.item.harvest_lag)
        for grade, share in enumerate(shares):
            quantity = round(self.planned[day] * luck * share)
            self.lots.append(Lot(grade, day, harvested, quantity, quantity))

    def _sell(self, day: date) -> None:
        trend = catalogue.TRENDS.get(self.item.code, 0)
        trend *= max(1 - (self.today - day).days / TREND_DAYS, 0)
        demand = self.expected(day) * (1 + trend) * self.rng.gauss(1, 0.12)
        for number, grade in enumerate(self.item.grades) if demand else ():
            buyers = self._buyers(number, day)
            sizes = {name: catalogue.BUYERS[name][0] for name in buyers}
            for name, size in sizes.items():
                quantity = max(round(demand * grade.share * size / sum(sizes.values())), 1)
                self._serve(day, name, number, quantity)

    def _buyers(self, grade: int, day: date) -> list[str]:
        names = []
        for name, (_size, grades) in catalogue.BUYERS.items():
            min_days, transport = catalogue.terms(name)
            arrives = day + timedelta(transport)
            takes_it = len(self.item.grades) == 1 or grade in grades
            lasts = min_days + transport <= self.life.days * 2 / 3
            if takes_it and lasts and delivery_day(arrives, transport) == arrives:
                names.append(name)
        return self.rng.sample(names, min(LINES_A_DAY[grade], len(names)))

    def _serve(self, day: date, customer: str, grade: int, quantity: int) -> None:
        min_days, transport = catalogue.terms(customer)
        arrives = day + timedelta(transport)
        fitting = (
            lot
            for lot in self.lots
            if lot.grade == grade and lot.left >= quantity
            if lot.harvested >= self.newest_delivered.get(customer, date.min)
            if self.life.band_on(lot.harvested, arrives)
            if self.life.days_left(lot.harvested, arrives) >= min_days
        )
        if lot := next(fitting, None):
            lot.left -= quantity
            if catalogue.CUSTOMERS[customer].get("perish_refuses_older"):
                self.newest_delivered[customer] = lot.harvested
        self.lines.append(Line(day, customer, grade, quantity, lot))

    def _throw_away(self, day: date) -> None:
        for lot in self.lots:
            if lot.left and self.thrown_away_on(lot) <= day < self.today:
                lot.wasted, lot.left = lot.left, 0

    def _leave(self, in_stock: dict[date, float]) -> None:
        """Size the last lots so that the demo starts with the same stock on any date."""
        for lot in self.lots:
            daily = self.item.daily_demand * self.item.grades[lot.grade].share
            extra = round(daily * in_stock.get(lot.ready, 0)) - lot.left
            if extra:
                lot.quantity, lot.left = lot.quantity + extra, lot.left + extra
                self.planned[lot.ready] = max(self.planned[lot.ready] + extra, lot.quantity)
        self.lots = [lot for lot in self.lots if lot.quantity]


def _days(first: date, end: date) -> list[date]:
    return [first + timedelta(number) for number in range((end - first).days)]
