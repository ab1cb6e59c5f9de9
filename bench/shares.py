"""A packhouse whose shares vary: promises broken and profit, with safe shares off and on."""

import argparse
import math
import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from random import Random
from statistics import fmean, stdev

from bench.support.addon_rules import choice, freshness, shares, sublot
from bench.support.columns import Columns

ORDERED = 1000.0  # Graded each morning, at a cost of 1 a unit.
GRADES = ((0.55, 2.4), (0.30, 1.5), (0.10, 0.9))  # Mean share and price. The rest is grading loss.
LIFE = freshness.ShelfLife(1, (freshness.Band(0.0, 1.0), freshness.Band(1.0, 0.8)))
LINE_SIZES = (10.0, 70.0)
AHEAD = 0.8  # The share of lines that are ordered before the grading.
PENALTY = 0.5
SPREADS, DEMANDS, CONFIDENCES = (0.03, 0.07, 0.12), (0.9, 1.1, 1.3), (0.8, 0.9, 0.95)

COLUMNS = Columns(
    ["reached", "served", "broken", "± ", "profit", "gain", "±  ", "net", "net gain", "±"],
    first_width=26,
    width=9,
)
LEGEND = """\
Means of {seasons} seasons of {days} days, each starting with no past gradings. `spread` is the
standard deviation of the main grade's share, and `demand` is of the expected yield. `reached` is
how often a grade came up to what could be promised. `served` is by quantity, and `broken` by
count, of the lines promised before the grading. `profit` is for a day. `net` also charges a broken
promise {penalty:.0%} of its value, which is an assumption. Gains are on the same days with the
setting off, and ± is the standard error."""

Flow = sublot.Flow


@dataclass(frozen=True)
class Day:
    """One subtype's day. Subtypes never stand in for each other."""

    graded: float
    ahead: list[float]
    after: list[float]


def draw(spread: float, demand: float, rng: Random) -> list[Day]:
    """Dirichlet shares, and a Poisson number of lines."""
    means = [share for share, _price in GRADES]
    concentration = means[0] * (1 - means[0]) / spread**2 - 1
    weights = [rng.gammavariate(concentration * mean, 1) for mean in (*means, 1 - sum(means))]
    days = []
    for mean, weight in zip(means, weights, strict=False):
        day, rate = Day(ORDERED * weight / sum(weights), [], []), demand * mean * ORDERED
        clock = 0.0
        while (clock := clock + rng.expovariate(rate / fmean(LINE_SIZES))) < 1:
            (day.ahead if clock < AHEAD else day.after).append(rng.uniform(*LINE_SIZES))
        days.append(day)
    return days


class Grade:
    """One subtype's season. Goods that are left sell on the next day at a markdown."""

    def __init__(self, typed: float, price: float, books: dict[str, float]) -> None:
        self.typed, self.price, self.books = typed, price, books
        self.gradings: list[tuple[float, float]] = []
        self.left, self.today = 0.0, date(2026, 1, 1)

    def simulate(self, day: Day, confidence: float | None) -> None:
        self.today += timedelta(1)
        margin = 0.0
        if confidence and self.gradings:
            estimate = shares.Estimate.of(self.gradings[-shares.HISTORY :])
            margin = estimate.margin(self.typed, self.typed, confidence)
        stock = self._stock(Flow.PLANNED, ORDERED * self.typed, ORDERED * margin)
        promises = [(size, offer) for size in day.ahead if (offer := self._promise(stock, size))]

        stock = self._stock(Flow.ON_HAND, day.graded)
        at_risk = []
        for size, offer in promises:  # As revalidation does, the earliest first.
            real = stock.sublot(offer.harvested)
            if real.covers(size, self.today, sublot.FOR_PROMISE):
                real.add(Flow.PROMISED, size)
                self._ship(size, offer)
            else:
                at_risk.append((size, offer))
        for size, offer in at_risk:
            if other := self._promise(stock, size):
                self._ship(size, other)
            else:
                self._book(broken=1, broken_value=self._value(size, offer))
        for size in day.after:
            if found := self._promise(stock, size):
                self._ship(size, found)

        self.left = stock.sublot(self.today).available(self.today)
        self.gradings.append((day.graded, ORDERED))
        self._book(
            promises=len(promises),
            demand=sum(day.ahead) + sum(day.after),
            gradings=1,
            reached=day.graded >= ORDERED * (self.typed - margin),
        )

    def _stock(self, flow: sublot.Flow, quantity: float, margin: float = 0) -> choice.SubtypeStock:
        stock = choice.SubtypeStock(LIFE, self.today)
        if self.left >= LINE_SIZES[0]:
            stock.sublot(self.today - timedelta(1)).add(Flow.ON_HAND, self.left)
        stock.sublot(self.today).add(flow, quantity, margin=margin)
        return stock

    def _promise(self, stock: choice.SubtypeStock, size: float) -> choice.Offer | None:
        if offer := stock.choose(choice.Need(size, self.today, self.today), "oldest"):
            offer.sublot.add(Flow.PROMISED, size)
        return offer

    def _value(self, size: float, offer: choice.Offer) -> float:
        assert offer.band
        return size * self.price * offer.band.price_factor

    def _ship(self, size: float, offer: choice.Offer) -> None:
        self._book(sold=size, income=self._value(size, offer))

    def _book(self, **amounts: float) -> None:
        for name, amount in amounts.items():
            self.books[name] += amount


def simulate(
    season: Sequence[list[Day]], confidence: float | None, penalty: float
) -> dict[str, float]:
    books: dict[str, float] = defaultdict(float)
    grades = [Grade(share, price, books) for share, price in GRADES]
    for days in season:
        for grade, day in zip(grades, days, strict=True):
            grade.simulate(day, confidence)
    profit = books["income"] / len(season) - ORDERED
    return {
        "reached": books["reached"] / books["gradings"],
        "served": books["sold"] / (books["demand"] or 1),
        "broken": books["broken"] / (books["promises"] or 1),
        "profit": profit,
        "net": profit - penalty * books["broken_value"] / len(season),
    }


def _error(values: Sequence[float]) -> float:
    return stdev(values) / math.sqrt(len(values))


def _cells(on: Sequence[dict[str, float]], off: Sequence[dict[str, float]]) -> dict[str, str]:
    mean = {name: fmean(season[name] for season in on) for name in on[0]}
    cells = {name: f"{mean[name]:.1%}" for name in ("reached", "served")}
    cells |= {"broken": f"{mean['broken']:.2%}", "± ": f"{_error([s['broken'] for s in on]):.2%}"}
    for name, gain, error in (("profit", "gain", "±  "), ("net", "net gain", "±")):
        cells[name] = f"{mean[name]:,.0f}"
        if on is not off:
            gains = [a[name] - b[name] for a, b in zip(on, off, strict=True)]
            cells |= {gain: f"{fmean(gains):+.1f}", error: f"{_error(gains):.1f}"}
    return cells


def main(argv: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(prog="./dev bench shares", description=__doc__)
    parser.add_argument("--seasons", type=int, default=8)
    parser.add_argument("--days", type=int, default=60, help="of a season")
    parser.add_argument("--seed", type=int, default=1, help="of the first season")
    parser.add_argument(
        "--penalty", type=float, default=PENALTY, help="for a broken promise, as a share of it"
    )
    options = parser.parse_args(argv)
    if options.seasons < 2 or options.days < 1 or not options.penalty >= 0:
        parser.error("--seasons is at least 2, --days at least 1, and --penalty at least 0")
    print(LEGEND.format(**vars(options)))
    for spread in SPREADS:
        for demand in DEMANDS:
            rngs = map(Random, range(options.seed, options.seed + options.seasons))
            seasons = [[draw(spread, demand, rng) for _day in range(options.days)] for rng in rngs]
            print()
            COLUMNS.heading(f"spread {spread:.0%}, demand {demand:.0%}")
            off = [simulate(season, None, options.penalty) for season in seasons]
            COLUMNS.row("off", _cells(off, off))
            for confidence in CONFIDENCES:
                on = [simulate(season, confidence, options.penalty) for season in seasons]
                COLUMNS.row(f"on, {confidence:.0%}", _cells(on, off))


if __name__ == "__main__":
    main(sys.argv[1:])
