"""Iterated local search over schedules: the periods of setups and orders, without quantities.

In: a sample. Out: the local optima found, best first.

A schedule is valued as if each scenario could buy what it needs within the orders, plus the cost
of the safety stock that makes this nearly true. A descent improves setups and orders in turn.
"""

from dataclasses import dataclass

import numpy as np

from solver_sidecar.procurement.buying import net_requirements, open_prices
from solver_sidecar.procurement.heuristic.ordering import OrderSearch
from solver_sidecar.procurement.heuristic.safety_stock import NewsvendorRule
from solver_sidecar.procurement.heuristic.setups import SetupSearch, Trial
from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.recourse import Recourse
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import Tables
from solver_sidecar.solving.deadline import Deadline


@dataclass(frozen=True)
class Schedule:
    setups: np.ndarray
    orders: np.ndarray
    need: np.ndarray
    cost: float


class ScheduleSearch:
    def __init__(self, tables: Tables, sample: Sample, rng: np.random.Generator) -> None:
        self._tables, self._rng = tables, rng
        stocked = np.array([bool(lots) for lots in tables.material_lots], bool)
        self._recourse = Recourse(tables, sample, stocked | tables.requirements.any(axis=1))
        self._need, self._ordering = NewsvendorRule(tables, sample), OrderSearch(tables)
        self._setups = SetupSearch(tables, sample, self._evaluate)

    def run(self, patience: int, deadline: Deadline) -> list[Schedule]:
        """Stops once `patience` descents in a row bring no improvement."""
        tables = self._tables
        no_orders = np.zeros(tables.price.shape[1:], bool)
        setups = self._filled_with_setups(np.zeros_like(tables.makeable), tables.makeable)
        best = self._descend(setups, ~no_orders, no_orders, deadline)
        found, stale = [best], 0
        while stale < patience and not deadline.passed:
            found.append(self._descend(*self._kicked(best), deadline))
            stale = 0 if found[-1].cost < best.cost * (1 - 1e-4) else stale + 1
            best = min(best, found[-1], key=lambda schedule: schedule.cost)
        distinct = {each.setups.tobytes() + each.orders.tobytes(): each for each in found}
        return sorted(distinct.values(), key=lambda schedule: schedule.cost)

    def _kicked(self, schedule: Schedule) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Reopen a window: new setups, the orders to value them at, and those to search from."""
        tables, rng = self._tables, self._rng
        length = rng.integers(2, max(3, tables.periods * 2 // 3 + 1))
        first = rng.integers(1 - length // 2, tables.periods - length // 2 + 1)
        window = (np.arange(tables.periods) >= first) & (np.arange(tables.periods) < first + length)
        products = rng.random(len(schedule.setups)) < rng.choice([0.5, 1])
        reopened = tables.makeable & window & products[:, None]
        setups = self._filled_with_setups(schedule.setups, reopened)
        return setups, schedule.orders | window, schedule.orders & ~window

    def _filled_with_setups(self, setups: np.ndarray, where: np.ndarray) -> np.ndarray:
        tables, setups = self._tables, setups & ~where
        for product, period in self._rng.permutation(np.argwhere(where)):
            time, capacity = tables.setup_time[:, product], tables.capacity[:, period]
            taken = tables.setup_time @ setups[:, period]
            crowded = (time > 0) & (taken > 0) & (taken + time > PARAMS.max_setup_load * capacity)
            setups[product, period] = not crowded.any()
        return setups

    def _descend(
        self, setups: np.ndarray, open_orders: np.ndarray, orders: np.ndarray, deadline: Deadline
    ) -> Schedule:
        self._set_orders(open_orders)
        trial = self._evaluate(setups)
        if self._rng.random() < 0.5:
            # Half of the descents improve the setups first, and half the orders.
            trial = self._setups.improve(trial, self._allowed, self._rng, deadline.share(0.5))
        for round_ in range(PARAMS.max_rounds):
            net = net_requirements(self._tables, self._need(trial.solution.made)[0])
            before = orders
            orders = self._ordering.choose(net, orders, self._rng, PARAMS.order_kicks, deadline)
            if round_ and np.array_equal(orders, before):
                break
            self._set_orders(orders)
            trial = self._evaluate(trial.setups)
            trial = self._setups.improve(trial, self._allowed, self._rng, deadline)
            if deadline.passed:
                break
        return Schedule(trial.setups, orders, self._need(trial.solution.made)[0], trial.cost)

    def _set_orders(self, orders: np.ndarray) -> None:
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
        solution = recourse.solve(setups, setups & self._allowed)
        _, safety = self._need(solution.made)
        waits = np.minimum(np.arange(tables.periods, 0, -1), tables.material_shelf_life[:, None])
        safety_cost = np.vdot(safety, self._landed + tables.material_holding[:, None] * waits)
        fixed = self._order_cost + (tables.setup_cost @ setups).sum()
        cost = float(fixed + safety_cost + recourse.sample.mean(solution.costs))
        return Trial(setups, cost, solution)
