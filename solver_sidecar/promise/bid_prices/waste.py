"""Expected waste, by simulating the orders of customer classes under the lot choice.

The bid prices' own equilibrium takes every line to choose by bid price. Here, as in a network
plan, a line takes the oldest or the freshest harvest that holds all of it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import ceil

import numpy as np

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.promise.bid_prices.demand import by_day, open_demand, planned_lots
from solver_sidecar.promise.classes import CustomerClass
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.pricing import PriceBands
from solver_sidecar.promise.records import Forecast, Lot
from solver_sidecar.promise.schema import Bid
from solver_sidecar.solving.arrays import FloatArray
from solver_sidecar.solving.customers import MAX_OCCURRENCE_SHARE, MAX_WHOLE_LINES, by_age


def with_simulated_waste(
    bids: list[Bid],
    bands: PriceBands,
    lots: list[Lot],
    remaining: Mapping[str, float],
    forecast: Forecast,
    period: int,
) -> list[Bid]:
    """A lot that expires too far ahead to simulate keeps the equilibrium's estimate."""
    near = [lot for lot in lots if bands.last_day(lot) < period + PARAMS.unpooled_days]
    if not (forecast.classes and near):
        return bids
    left = [lot.model_copy(update={"quantity": max(remaining[lot.id], 0)}) for lot in lots]
    stock = _Stock([*left, *planned_lots(forecast)], bands.band_ends[-1], forecast.lot_choice)
    _simulate(stock, forecast, period, max(map(bands.last_day, near)))
    waste = {lot.id: stock.unsold(lot.harvested) * max(remaining[lot.id], 0) for lot in near}
    return [replace(bid, expected_waste=waste.get(bid.lot, bid.expected_waste)) for bid in bids]


class _Stock:
    """What each stream has sold of each harvest. The lots of one harvest are one sublot."""

    def __init__(self, lots: list[Lot], last_age: int, lot_choice: str) -> None:
        self.last_age, self.oldest_first = last_age, lot_choice == "oldest"
        self.lots: dict[int, list[Lot]] = {}
        for lot in sorted(lots, key=lambda lot: lot.harvested, reverse=not self.oldest_first):
            self.lots.setdefault(lot.harvested, []).append(lot)
        self.sold = {harvest: np.zeros(PARAMS.waste_streams) for harvest in self.lots}

    def unsold(self, harvest: int) -> float:
        """The mean share of the sublot that is left."""
        total = sum(lot.quantity for lot in self.lots[harvest])
        return max(1 - float(self.sold[harvest].mean()) / total, 0) if total else 0

    def offers(self, day: int, max_age: int | None) -> Iterator[tuple[int, float, FloatArray]]:
        """Each usable sublot's age, what is received and what is sold, in the order of choice."""
        oldest = self.last_age if max_age is None else min(max_age, self.last_age)
        for harvest, lots in self.lots.items():
            received = sum(lot.quantity for lot in lots if lot.available <= day)
            if received and day - harvest <= oldest:
                yield max(day - harvest, 0), received, self.sold[harvest]

    def serve_whole(self, day: int, customers: CustomerClass, lines: FloatArray) -> None:
        for _age, received, sold in self.offers(day, customers.max_age):
            for wanted in lines:
                taken = wanted * (sold + wanted <= received + ZERO_TOLERANCE)
                sold += taken
                wanted -= taken

    def serve_split(self, day: int, customers: CustomerClass, demand: FloatArray) -> None:
        """Shoppers who take the freshest never reach the goods behind those that they leave."""
        wanted = demand.copy()
        for age, received, sold in self.offers(day, customers.max_age):
            accepting = demand * by_age(customers.acceptance or [1], age)
            taken = np.clip(np.minimum(wanted, accepting), 0, np.maximum(received - sold, 0))
            sold += taken
            wanted -= taken
            if not self.oldest_first:
                wanted *= sold >= received - ZERO_TOLERANCE


def _simulate(stock: _Stock, forecast: Forecast, period: int, last_day: int) -> None:
    rng = np.random.default_rng(0)
    days = np.arange(period, max(period, last_day) + 1)
    means, totals = open_demand(forecast, days, extend=True), by_day(forecast.demand, days, True)
    squared_cvs = (by_day(forecast.spread, days, True) / np.maximum(totals, ZERO_TOLERANCE)) ** 2
    shares = np.array([customers.share for customers in forecast.classes])
    # In the order in which they are placed.
    slots = sorted(zip(*means.nonzero(), strict=True), key=lambda slot: _placed(forecast, *slot))
    for n, c in slots:
        day, customers = period + int(n), forecast.classes[c]
        # The classes order independently, each with a variance in proportion to its share.
        squared_cv = squared_cvs[n] * shares.sum() / shares[c]
        lines = None if customers.acceptance else customers.lines  # Shoppers buy by the unit.
        if squared_cv and lines and lines <= MAX_WHOLE_LINES:
            stock.serve_whole(day, customers, means[n, c] * _lines(rng, lines, squared_cv))
        else:
            factors = _gamma(rng, squared_cv, (PARAMS.waste_streams,))
            stock.serve_split(day, customers, means[n, c] * factors)


def _placed(forecast: Forecast, day: int, position: int) -> tuple[int, int]:
    return day - forecast.classes[position].lead, (position + day) % len(forecast.classes)


def _lines(rng: np.random.Generator, count: float, squared_cv: float) -> FloatArray:
    """By line and stream, sizes whose sum has a mean of 1 and the variance `squared_cv`."""
    slots = ceil(count)
    probability = max(count / slots, 1 / (1 + MAX_OCCURRENCE_SHARE * squared_cv * slots))
    sizes = _gamma(rng, (1 + squared_cv * slots) * probability - 1, (slots, PARAMS.waste_streams))
    return sizes * (rng.random(sizes.shape) < probability) / (probability * slots)


def _gamma(rng: np.random.Generator, variance: float, shape: tuple[int, ...]) -> FloatArray:
    """With a mean of 1."""
    return rng.gamma(1 / variance, variance, shape) if variance > ZERO_TOLERANCE else np.ones(shape)
