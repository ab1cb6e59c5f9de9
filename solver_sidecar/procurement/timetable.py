"""Chooses the periods of setups and orders together, before quantities are settled.

A timetable is valued as if each scenario could buy what it needs within the orders, plus the cost
of the safety stock that makes this nearly true. Setups and orders are improved in turn; then a
part of the timetable is thrown open, and the descent begins again.
"""

from dataclasses import dataclass

import numpy as np

from solver_sidecar.procurement.buying import left_to_buy, open_prices
from solver_sidecar.procurement.need import Need
from solver_sidecar.procurement.ordering import Ordering
from solver_sidecar.procurement.recourse import Recourse
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.setups import SetupSearch, Trial
from solver_sidecar.procurement.tables import Tables
from solver_sidecar.solving.deadline import Deadline

ORDER_KICKS = 15
MOST_ROUNDS = 4
SETUP_SHARE_OF_TIME = 0.4
"""The most of a line's time that setups take where they are thrown open."""


@dataclass(frozen=True)
class Timetable:
    setups: np.ndarray
    orders: np.ndarray
    need: np.ndarray
    cost: float


class TimetableSearch:
    def __init__(self, tables: Tables, sample: Sample, random: np.random.Generator) -> None:
        self._tables, self._random = tables, random
        stocked = np.array([bool(lots) for lots in tables.material_lots], bool)
        self._recourse = Recourse(tables, sample, stocked | tables.firm.any(axis=1))
        self._need, self._ordering = Need(tables, sample), Ordering(tables)
        self._setups = SetupSearch(tables, sample, self._evaluate)

    def run(self, patience: int, deadline: Deadline) -> list[Timetable]:
        """The local optima found, best first, once `patience` descents in a row bring no better."""
        tables = self._tables
        no_orders = np.zeros(tables.price.shape[1:], bool)
        setups = self._opened(np.zeros_like(tables.makeable), tables.makeable)
        best = self._descend(setups, ~no_orders, no_orders, deadline)
        found, stale = [best], 0
        while stale < patience and not deadline.passed:
            found.append(self._descend(*self._kicked(best), deadline))
            stale = 0 if found[-1].cost < best.cost * (1 - 1e-4) else stale + 1
            best = min(best, found[-1], key=lambda timetable: timetable.cost)
        distinct = {each.setups.tobytes() + each.orders.tobytes(): each for each in found}
        return sorted(distinct.values(), key=lambda timetable: timetable.cost)

    def _kicked(self, timetable: Timetable) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Setups, the orders at which to value them first, and those to search from."""
        tables, random = self._tables, self._random
        length = random.integers(2, max(3, tables.periods * 2 // 3 + 1))
        first = random.integers(1 - length // 2, tables.periods - length // 2 + 1)
        window = (np.arange(tables.periods) >= first) & (np.arange(tables.periods) < first + length)
        products = random.random(len(timetable.setups)) < random.choice([0.5, 1])
        setups = self._opened(timetable.setups, tables.makeable & window & products[:, None])
        return setups, timetable.orders | window, timetable.orders & ~window

    def _opened(self, setups: np.ndarray, where: np.ndarray) -> np.ndarray:
        tables, setups = self._tables, setups & ~where
        for product, period in self._random.permutation(np.argwhere(where)):
            time, capacity = tables.setup_time[:, product], tables.capacity[:, period]
            taken = tables.setup_time @ setups[:, period]
            crowded = (time > 0) & (taken > 0) & (taken + time > SETUP_SHARE_OF_TIME * capacity)
            setups[product, period] = not crowded.any()
        return setups

    def _descend(
        self, setups: np.ndarray, wide: np.ndarray, orders: np.ndarray, deadline: Deadline
    ) -> Timetable:
        self._use(wide)
        trial = self._evaluate(setups)
        if self._random.random() < 0.5:
            # Otherwise the orders lead, and the setups fall in with them.
            trial = self._setups.improve(trial, self._allowed, self._random, deadline.share(0.5))
        for round_ in range(MOST_ROUNDS):
            left = left_to_buy(self._tables, self._need(trial.response.made)[0])
            before, orders = (
                orders,
                self._ordering.choose(left, orders, self._random, ORDER_KICKS, deadline),
            )
            if round_ and np.array_equal(orders, before):
                break
            self._use(orders)
            trial = self._evaluate(trial.setups)
            trial = self._setups.improve(trial, self._allowed, self._random, deadline)
            if deadline.passed:
                break
        return Timetable(trial.setups, orders, self._need(trial.response.made)[0], trial.cost)

    def _use(self, orders: np.ndarray) -> None:
        tables, priced_in = self._tables, ~self._recourse.tracked
        prices = open_prices(tables, orders).min(axis=1, initial=np.inf)
        landed = (prices[:, :, None] + tables.carrying).min(axis=1)
        self._landed = np.nan_to_num(landed, posinf=0)
        uses = tables.uses[priced_in].T
        self._allowed = tables.makeable & (uses @ np.isinf(landed[priced_in]) == 0)
        self._order_cost = float((tables.order_cost @ orders).sum())
        self._recourse.buy_as_needed(prices, uses @ self._landed[priced_in])

    def _evaluate(self, setups: np.ndarray) -> Trial:
        tables, recourse = self._tables, self._recourse
        response = recourse.solve(setups, setups & self._allowed)
        _, safety = self._need(response.made)
        waits = np.minimum(np.arange(tables.periods, 0, -1), tables.material_keeps[:, None])
        safety_cost = np.vdot(safety, self._landed + tables.material_holding[:, None] * waits)
        fixed = self._order_cost + (tables.setup_cost @ setups).sum()
        return Trial(
            setups, float(fixed + safety_cost + recourse.sample.mean(response.costs)), response
        )
