"""When goods can be ordered, when they arrive, and how long they last."""

import math
from bisect import bisect_right
from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from solver_sidecar.replenishment.schema import Product

Schedule = tuple[int, ...]  # The periods in which orders arrive.


class Lot(NamedTuple):
    expires: int  # Its last usable period; at most the one just after the horizon.
    quantity: float


class Timetable:
    def __init__(self, product: Product) -> None:
        self.product = product
        self.end = product.periods + 1
        closed = set(product.closed_periods)
        self.arrivals = [
            period
            for period in range(1 + product.lead_time, self.end)
            if period - product.lead_time not in closed and product.life > 0
        ]
        """The periods in which an order can arrive."""
        self.reachable = set(filter(self._is_reachable, range(1, self.end)))
        self.lots = self._supply_lots()  # Opening stock and open supply, by period of arrival.

    def expiry(self, arrives: int) -> int:
        return min(arrives + self.product.life - 1, self.end)

    def latest_arrival(self, period: int) -> int | None:
        position = bisect_right(self.arrivals, period)
        return self.arrivals[position - 1] if position else None

    def supply(self, first: int, last: int) -> float:
        return sum(
            lot.quantity
            for period, lots in self.lots.items()
            if first <= period <= last
            for lot in lots
        )

    def cycles(self, schedule: Schedule) -> list[tuple[int, int]]:
        """The first and last period that each order has to cover."""
        following = (*schedule, self.end)[1:]
        return [(first, after - 1) for first, after in zip(schedule, following, strict=True)]

    def every(self, review: int) -> Schedule:
        """An order every `review` periods: earlier if that one is closed, or else later."""
        schedule = self.arrivals[:1]
        while schedule and schedule[-1] + review < self.end and schedule[-1] < self.arrivals[-1]:
            in_time = bisect_right(self.arrivals, schedule[-1] + review) - 1
            schedule.append(self.arrivals[max(in_time, bisect_right(self.arrivals, schedule[-1]))])
        return tuple(schedule)

    @property
    def longest_cycle(self) -> int:
        return max(1, min(self.product.life, self.product.periods))

    @property
    def economic_cycle(self) -> int:
        """The economic order interval, as in the EOQ model, capped at the shelf life."""
        holding = self.product.holding_cost * fmean(self.product.demand.mean)
        balanced = math.sqrt(2 * self.product.setup_cost / holding) if holding else math.inf
        return max(1, round(min(balanced, self.longest_cycle)))

    def _is_reachable(self, period: int) -> bool:
        """Whether some order can serve the period."""
        arrives = self.latest_arrival(period)
        return arrives is not None and period <= self.expiry(arrives)

    def _supply_lots(self) -> dict[int, list[Lot]]:
        rows = [(1, row.age, row.quantity) for row in self.product.opening_stock]
        rows += [(row.period, row.age, row.quantity) for row in self.product.supply]
        lots = defaultdict(list)
        for period, age, quantity in rows:
            expires = period + self.product.usable_periods - age - 1
            if expires >= period and quantity:
                lots[period].append(Lot(min(expires, self.end), quantity))
        return dict(lots)
