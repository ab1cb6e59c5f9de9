"""Periodic-review policies: from demand samples, the best fixed (R, S) and (R, Q) rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver_sidecar.replenishment.bisection import lowest
from solver_sidecar.replenishment.inventory import Inventory
from solver_sidecar.replenishment.ordering import Ordering
from solver_sidecar.replenishment.params import PARAMS
from solver_sidecar.replenishment.schema import Baseline, Order
from solver_sidecar.replenishment.target import Target
from solver_sidecar.replenishment.timetable import Timetable
from solver_sidecar.solving.arrays import FloatArray
from solver_sidecar.solving.deadline import Deadline

Rule = Literal["RS", "RQ"]

RULES: tuple[Rule, ...] = ("RS", "RQ")


@dataclass(frozen=True, order=True)
class Trial:
    excess: float  # How far its worst period falls below the target.
    cost: float
    amount: float
    review: int


def best_rules(
    timetable: Timetable, screening: FloatArray, tuning: FloatArray, deadline: Deadline
) -> list[Baseline]:
    """The review is chosen on the small sample, and the amount is then set on the large one."""
    if not timetable.arrivals:
        return []
    coarse, fine = (RuleTuner(timetable, demand, tuning.shape[1]) for demand in (screening, tuning))
    baselines = []
    for rule in RULES:
        trials = [coarse.screen(rule, each) for each in _reviews(timetable) if not deadline.passed]
        if not deadline.passed:
            best, steps = min(trials), PARAMS.fine_steps
            best = fine.lowest_amount(rule, best.review, best.amount, steps, PARAMS.fine_precision)
            baselines.append(fine.baseline(rule, best))
    return baselines


def _reviews(timetable: Timetable) -> list[int]:
    """Every short review, and of the long ones those that divide the horizon most evenly."""
    longest, span = timetable.longest_cycle, timetable.end - timetable.arrivals[0]
    even = {-(-span // orders) for orders in range(1, span + 1)} | {min(longest, span)}
    long = sorted(
        (review for review in even if PARAMS.max_short_review < review <= longest),
        key=lambda review: abs(review - timetable.economic_cycle),
    )
    short = range(1, min(PARAMS.max_short_review, longest, span) + 1)
    return [*short, *long[: PARAMS.long_reviews]]


class RuleTuner:
    def __init__(self, timetable: Timetable, demand: FloatArray, tuning_replications: int) -> None:
        self.timetable, self.product, self.demand = timetable, timetable.product, demand
        self.target = Target(self.product, demand, tuning_replications)
        self.ordering = Ordering(self.product)

    def first_guess(self, rule: Rule, review: int) -> float:
        """The mean demand of the busiest cycle, and a standard deviation."""
        mean, variance = self.product.demand.mean, self.product.demand.variance
        before = self.product.lead_time if rule == "RS" else 0
        windows = [slice(first - 1 - before, last) for first, last in self._cycles(review).items()]
        return max(sum(mean[days]) + sum(variance[days]) ** 0.5 for days in windows)

    def screen(self, rule: Rule, review: int) -> Trial:
        guess = self.first_guess(rule, review)
        return self.lowest_amount(rule, review, guess, PARAMS.coarse_steps, PARAMS.coarse_precision)

    def lowest_amount(
        self, rule: Rule, review: int, guess: float, steps: tuple[float, ...], precision: float
    ) -> Trial:
        """The smallest amount that meets the target, or else the one that comes nearest."""
        integer = self.product.demand.is_integer

        def meets(amount: float) -> bool:
            return not any(excess for excess, _ in self._periods(rule, review, amount))

        failures: list[Trial] = []
        for step in steps:
            amount = float(np.ceil(guess * step)) if integer else guess * step
            if (trial := self._trial(rule, review, amount)).excess:
                failures.append(trial)
                continue
            lower = failures[-1].amount if failures else amount / steps[1]
            if not failures and meets(lower):
                lower = -1
            found = lowest(meets, lower, amount, integer=integer, precision=precision)
            return trial if found == amount else self._trial(rule, review, found)
        return min(failures, key=lambda trial: (round(trial.excess, 2), trial.cost))

    def baseline(self, rule: Rule, trial: Trial) -> Baseline:
        quantity = float(self.ordering.quantity(np.array(trial.amount))) if rule == "RQ" else None
        amount = trial.amount if quantity is None else quantity
        orders = [
            Order(first - self.product.lead_time, last, amount, quantity)
            for first, last in self._cycles(trial.review).items()
        ]
        return Baseline(rule, trial.review, amount, orders)

    def _cycles(self, review: int) -> dict[int, int]:
        return dict(self.timetable.cycles(self.timetable.every(review)))

    def _trial(self, rule: Rule, review: int, amount: float) -> Trial:
        excesses, costs = zip(*self._periods(rule, review, amount), strict=True)
        return Trial(max(excesses), costs[-1], amount, review)

    def _periods(self, rule: Rule, review: int, amount: float) -> Iterator[tuple[float, float]]:
        """Each period's shortfall, and the cost so far."""
        inventory, cycles = Inventory(self.timetable, self.demand), self._cycles(review)
        fixed = self.ordering.quantity(np.full(inventory.replications, amount))
        for period in range(1, self.timetable.end):
            order = fixed if period in cycles else None
            if period in cycles and rule == "RS":
                level = amount - self.timetable.supply(period, cycles[period])
                order = self.ordering.quantity(level - inventory.position)
            net = inventory.step(order)
            counts = period in self.timetable.reachable
            yield self.target.excess(period, -net) if counts else 0.0, inventory.cost
