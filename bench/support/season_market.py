"""A maker of fresh food and its customers, read from a JSON file, and the orders of a season.

Day 0 is a Monday. The line is closed on Sundays. The first week is not counted.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from bench.support.addon_rules import classes, freshness

WEEK = 7
DAYS = 5 * WEEK
COUNTED = range(WEEK, DAYS)
DISPOSAL = 0.05  # What it costs to throw goods away, as a share of their list price.

Levels = tuple[float, float, float]


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Item(Spec):
    name: str
    life: int
    price: float
    cost: float
    setup: float
    daily: float
    per_hour: float
    grades: list[tuple[float, float]]  # Shares of the output and of the price.
    uses: float = 0  # Of the scarce component, whose cost is in `cost`.


class Customer(Spec):
    name: str
    share: float  # Of the volume.
    chance: float  # Of ordering a grade on a day.
    life: float  # The share of the shelf life that must be left.
    fixed: bool
    lead: int
    count: int = 1  # So many alike, who divide the share.


class Component(Spec):
    """It comes on each working day, and no more can be had."""

    daily: float
    usable_days: int


class Line(NamedTuple):
    placed: int
    due: int
    customer: int
    item: int
    grade: int
    quantity: float


class Market(Spec):
    bands: list[tuple[float, float]]
    weekday: list[float]
    size_cv: float
    hours: float
    setup_minutes: float
    items: list[Item]
    customers: list[Customer]
    component: Component | None = None
    forecast_bias: list[float] = []  # By item, the forecast over the true mean.
    levels: dict[str, list[Levels]] = {}  # By rule and item.

    @cached_property
    def lives(self) -> list[freshness.ShelfLife]:
        bands = tuple(freshness.Band(*band) for band in self.bands)
        return [freshness.ShelfLife(item.life, bands) for item in self.items]

    @cached_property
    def terms(self) -> list[list[classes.Customer]]:
        """By item and customer."""
        return [
            [
                classes.Customer(item.price, round(c.life * item.life), fixed_price=c.fixed)
                for c in self.customers
            ]
            for item in self.items
        ]

    @cached_property
    def prices(self) -> list[list[list[float]]]:
        """By item, customer and each age that the customer takes, before the grade's factor."""

        def price(terms: classes.Customer, life: freshness.ShelfLife, age: int) -> float:
            band = life.bands[sum(end < age for end in life.band_ends)]
            return terms.price * (1 if terms.fixed_price else band.price_factor)

        return [
            [[price(terms, life, age) for age in range(terms.max_age(life) + 1)] for terms in row]
            for life, row in zip(self.lives, self.terms, strict=True)
        ]

    def works_on(self, day: int) -> bool:
        return day % WEEK != WEEK - 1

    def forecast(self, item: int, day: int) -> float:
        bias = self.forecast_bias[item] if self.forecast_bias else 1
        return self.items[item].daily * self.weekday[day % WEEK] * bias

    def variation(self, item: int) -> float:
        """The coefficient of variation of a day's demand."""
        second_moment = 1 + self.size_cv**2
        buyers = sum(c.share**2 / c.count * (second_moment / c.chance - 1) for c in self.customers)
        return math.sqrt(buyers * sum(share**2 for share, _ in self.items[item].grades))

    def orders(self, seed: int) -> list[list[Line]]:
        """For each day, the lines in the order in which they are placed."""
        rng = np.random.default_rng(seed)
        buyers = [n for n, customer in enumerate(self.customers) for _ in range(customer.count)]
        goods = [
            (i, grade, item.daily * share)
            for i, item in enumerate(self.items)
            for grade, (share, _) in enumerate(item.grades)
        ]
        days: list[list[Line]] = [[] for _ in range(DAYS)]
        for today, lines in enumerate(days):
            for n in rng.permutation(buyers).tolist():
                buyer = self.customers[n]
                due = today + buyer.lead
                part = self.weekday[due % WEEK] * buyer.share / buyer.count / buyer.chance
                sizes = rng.gamma(1 / self.size_cv**2, part * self.size_cv**2, len(goods))
                sizes *= rng.random(len(goods)) < buyer.chance
                for (item, grade, daily), size in zip(goods, sizes.tolist(), strict=True):
                    if (quantity := round(size * daily)) and due < DAYS:
                        lines.append(Line(today, due, n, item, grade, quantity))
        return days
