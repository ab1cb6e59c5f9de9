"""Turns a timetable into a plan, and improves it against the true recourse."""

import copy
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver_sidecar.procurement.buying import buy, firm_share, in_whole_packs, left_to_buy
from solver_sidecar.procurement.quantities import by_cuts, by_gradient
from solver_sidecar.procurement.recourse import Recourse
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.setups import SetupSearch, Trial
from solver_sidecar.procurement.tables import NOISE, Decisions, Tables
from solver_sidecar.procurement.timetable import Timetable
from solver_sidecar.solving.deadline import Deadline

WORTHWHILE = 1e-4
COSTLY_ROUNDING = 0.02
PURCHASING_GAP = 0.005
MOST_FAILURES = 12
SCENARIOS_A_PURCHASE = 4

Change = tuple[tuple[np.ndarray, ...], np.ndarray]
"""Some purchases, and their new quantities."""


class Refinement:
    """The best plan so far for one timetable, by the recourse's sample."""

    def __init__(self, recourse: Recourse, timetable: Timetable, deadline: Deadline) -> None:
        self._recourse, self._tables = recourse, recourse.tables
        self.plan = Decisions(timetable.setups, first_purchases(self._tables, timetable, deadline))
        self.cost = recourse.cost(self.plan)

    def size_by_gradient(self, pool: Sample, deadline: Deadline) -> None:
        if self.plan.bought.any():
            self._offer_in_packs(by_gradient(self._tables, pool, self.plan, deadline))

    def finish(
        self, random: np.random.Generator, deadline: Deadline, *, sample_is_all: bool
    ) -> None:
        while not deadline.passed:
            # Fitted closely to too few scenarios, quantities do worse on others.
            needed = SCENARIOS_A_PURCHASE * np.count_nonzero(self.plan.bought)
            if needed and (sample_is_all or len(self._recourse.sample) >= needed):
                self._offer_in_packs(by_cuts(self._recourse, self.plan, deadline.share(0.5)))
            before = self.cost
            self._move_setups(random, deadline.share(0.6))
            self._change_purchases(deadline)
            if before - self.cost <= WORTHWHILE * before:
                return

    def _offer_in_packs(self, plan: Decisions) -> None:
        for tolerance in (0.2, 0.5) if self._tables.pack.any() else (0,):
            self._offer(replace(plan, bought=in_whole_packs(self._tables, plan.bought, tolerance)))

    def _offer(self, plan: Decisions) -> bool:
        cost = self._recourse.cost(plan)
        if better := cost < self.cost:
            self.plan, self.cost = plan, cost
        return better

    def _move_setups(self, random: np.random.Generator, deadline: Deadline) -> None:
        recourse, tables = self._recourse, self._tables

        def evaluate(setups: np.ndarray) -> Trial:
            plan = replace(self.plan, setups=setups)
            response = recourse.respond(plan)
            return Trial(
                setups,
                tables.early_cost(plan) + float(recourse.sample.mean(response.costs)),
                response,
            )

        search = SetupSearch(tables, recourse.sample, evaluate)
        best = search.improve(evaluate(self.plan.setups), tables.makeable, random, deadline)
        made = (best.response.made > NOISE).any(axis=0)
        self.plan, self.cost = replace(self.plan, setups=best.setups & made), best.cost

    def _change_purchases(self, deadline: Deadline) -> None:
        """Try the changes that gain at the margin. Costs are convex, so no other can gain."""
        tables, start = self._tables, self.plan.bought
        margins = self._recourse.sample.mean(self._recourse.respond(self.plan).arrival_cost)
        rates = np.where(start > 0, tables.price + margins[:, None], 0)
        floor = firm_share(tables, start)
        hopes = [
            (saved + rates[slots] @ (start[slots] - quantities), slots, quantities)
            for saved, (slots, quantities) in _changes(tables, start)
            if (quantities >= floor[slots]).all()
        ]
        sample = self._recourse.sample
        at_the_mean, failures = Recourse(tables, Sample.even(sample.mean(sample.demand)[None])), 0
        for hope, slots, quantities in sorted(hopes, key=lambda each: -each[0]):
            if deadline.passed or hope <= WORTHWHILE * self.cost / 10 or failures > MOST_FAILURES:
                return
            bought = self.plan.bought.copy()
            bought[slots] = quantities
            plan = replace(self.plan, bought=bought)
            # Mean demand is quick to try, and understates the cost.
            if at_the_mean.cost(plan) < self.cost:
                failures = 0 if self._offer(plan) else failures + 1


def _changes(tables: Tables, bought: np.ndarray) -> Iterator[tuple[float, Change]]:
    """A pack more or less, or a purchase or order dropped; each with the order cost it saves."""
    materials, suppliers, arrivals = slots = np.nonzero(bought)
    for place, (material, supplier) in enumerate(zip(materials, suppliers, strict=True)):
        slot = tuple(axis[place : place + 1] for axis in slots)
        pack, least = tables.pack[material, supplier], tables.least[material, supplier]
        if pack:
            yield 0, (slot, bought[slot] + pack)
        if pack or least:
            fewer = pack * np.round(bought[slot] / pack - 1) if pack else np.zeros(1)
            yield 0, (slot, fewer * (fewer >= least))
    ordered = arrivals - tables.lead[materials, suppliers]
    for supplier, period in np.argwhere(tables.orders(bought)):
        within = (suppliers == supplier) & (ordered == period)
        yield (
            tables.order_cost[supplier],
            (tuple(axis[within] for axis in slots), np.zeros(within.sum())),
        )


def first_purchases(tables: Tables, timetable: Timetable, deadline: Deadline) -> np.ndarray:
    """Timetables take no heed of packs and minimums. Where those cost much, a MIP buys instead."""
    bought = buy(tables, timetable.need, timetable.orders)
    loose = copy.copy(tables)
    loose.least = loose.pack = np.zeros_like(tables.pack)
    plan = Decisions(np.zeros_like(timetable.setups), bought)
    ideal = replace(plan, bought=buy(loose, timetable.need, timetable.orders))
    if tables.early_cost(plan) - tables.early_cost(ideal) <= COSTLY_ROUNDING * timetable.cost:
        return bought
    from solver_sidecar.procurement.exact import solve_exactly  # Pyomo is slow to import.

    purchasing = copy.copy(tables)
    purchasing.makeable = plan.setups
    purchasing.firm = left_to_buy(tables, timetable.need)
    purchasing.material_lots = [[] for _ in tables.material_lots]
    no_demand = Sample.even(np.zeros((1, *plan.setups.shape)))
    return solve_exactly(purchasing, no_demand, plan, deadline, PURCHASING_GAP)[0].bought
