"""Block coordinate descent on the true recourse: quantities, setups and purchases in turn.

In: a schedule and a sample. Out: a first stage in whole packs, with its cost on the sample.
"""

import copy
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver_sidecar.procurement.buying import buy, net_requirements, required_part, round_to_packs
from solver_sidecar.procurement.heuristic.quantities import l_shaped, stochastic_gradient
from solver_sidecar.procurement.heuristic.schedule import Schedule
from solver_sidecar.procurement.heuristic.setups import SetupSearch, Trial
from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.recourse import Recourse
from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.tables import QUANTITY_TOLERANCE, FirstStage, Tables
from solver_sidecar.solving.deadline import Deadline

Change = tuple[tuple[np.ndarray, ...], np.ndarray]  # Some purchases, and their new quantities.


class Refinement:
    """The best plan so far for one schedule, by its cost on the recourse's sample."""

    def __init__(self, recourse: Recourse, schedule: Schedule, deadline: Deadline) -> None:
        self._recourse, self._tables = recourse, recourse.tables
        self.plan = FirstStage(schedule.setups, first_purchases(self._tables, schedule, deadline))
        self.cost = recourse.cost(self.plan)

    def size_by_gradient(self, pool: Sample, deadline: Deadline) -> None:
        if self.plan.bought.any():
            self._offer_in_packs(stochastic_gradient(self._tables, pool, self.plan, deadline))

    def finish(self, rng: np.random.Generator, deadline: Deadline, *, exact_sample: bool) -> None:
        while not deadline.passed:
            needed = PARAMS.scenarios_per_purchase * np.count_nonzero(self.plan.bought)
            if needed and (exact_sample or len(self._recourse.sample) >= needed):
                self._offer_in_packs(l_shaped(self._recourse, self.plan, deadline.share(0.5)))
            before = self.cost
            self._move_setups(rng, deadline.share(0.6))
            self._change_purchases(deadline)
            if before - self.cost <= PARAMS.min_refinement_gain * before:
                return

    def _offer_in_packs(self, plan: FirstStage) -> None:
        for tolerance in (0.2, 0.5) if self._tables.pack_size.any() else (0,):
            self._offer(replace(plan, bought=round_to_packs(self._tables, plan.bought, tolerance)))

    def _offer(self, plan: FirstStage) -> bool:
        cost = self._recourse.cost(plan)
        if better := cost < self.cost:
            self.plan, self.cost = plan, cost
        return better

    def _move_setups(self, rng: np.random.Generator, deadline: Deadline) -> None:
        recourse, tables = self._recourse, self._tables

        def evaluate(setups: np.ndarray) -> Trial:
            plan = replace(self.plan, setups=setups)
            solution = recourse.solve_for(plan)
            cost = tables.first_stage_cost(plan) + float(recourse.sample.mean(solution.costs))
            return Trial(setups, cost, solution)

        search = SetupSearch(tables, recourse.sample, evaluate)
        best = search.improve(evaluate(self.plan.setups), tables.makeable, rng, deadline)
        made = (best.solution.made > QUANTITY_TOLERANCE).any(axis=0)
        self.plan, self.cost = replace(self.plan, setups=best.setups & made), best.cost

    def _change_purchases(self, deadline: Deadline) -> None:
        """Try the moves that gain by the dual prices. The recourse is convex, so no other can."""
        tables, start = self._tables, self.plan.bought
        margins = self._recourse.sample.mean(self._recourse.solve_for(self.plan).arrival_cost)
        rates = np.where(start > 0, tables.price + margins[:, None], 0)
        lower = required_part(tables, start)
        moves = [
            (saved + rates[keys] @ (start[keys] - quantities), keys, quantities)
            for saved, (keys, quantities) in _changes(tables, start)
            if (quantities >= lower[keys]).all()
        ]
        sample = self._recourse.sample
        at_the_mean = Recourse(tables, Sample.equiprobable(sample.mean(sample.demand)[None]))
        failures = 0
        for max_gain, keys, quantities in sorted(moves, key=lambda each: -each[0]):
            negligible = max_gain <= PARAMS.min_refinement_gain * self.cost / 10
            if deadline.passed or negligible or failures > PARAMS.max_failed_moves:
                return
            bought = self.plan.bought.copy()
            bought[keys] = quantities
            plan = replace(self.plan, bought=bought)
            # The cost at mean demand is a quick lower bound (Jensen's inequality).
            if at_the_mean.cost(plan) < self.cost:
                failures = 0 if self._offer(plan) else failures + 1


def _changes(tables: Tables, bought: np.ndarray) -> Iterator[tuple[float, Change]]:
    """A pack more or less, or a purchase or order dropped; each with the order cost it saves."""
    materials, suppliers, arrivals = keys = np.nonzero(bought)
    for index, (material, supplier) in enumerate(zip(materials, suppliers, strict=True)):
        key = tuple(axis[index : index + 1] for axis in keys)
        pack = tables.pack_size[material, supplier]
        minimum = tables.min_quantity[material, supplier]
        if pack:
            yield 0, (key, bought[key] + pack)
        if pack or minimum:
            fewer = pack * np.round(bought[key] / pack - 1) if pack else np.zeros(1)
            yield 0, (key, fewer * (fewer >= minimum))
    ordered = arrivals - tables.lead_time[materials, suppliers]
    for supplier, period in np.argwhere(tables.orders(bought)):
        within = (suppliers == supplier) & (ordered == period)
        dropped = tuple(axis[within] for axis in keys)
        yield tables.order_cost[supplier], (dropped, np.zeros(within.sum()))


def first_purchases(tables: Tables, schedule: Schedule, deadline: Deadline) -> np.ndarray:
    """Greedy purchases; or, where packs and minimums make those costly, a purchasing MIP's."""
    bought = buy(tables, schedule.need, schedule.orders)
    relaxed = copy.copy(tables)
    relaxed.min_quantity = relaxed.pack_size = np.zeros_like(tables.pack_size)
    plan = FirstStage(np.zeros_like(schedule.setups), bought)
    unrounded = replace(plan, bought=buy(relaxed, schedule.need, schedule.orders))
    rounding_cost = tables.first_stage_cost(plan) - tables.first_stage_cost(unrounded)
    if rounding_cost <= PARAMS.max_rounding_cost * schedule.cost:
        return bought
    from solver_sidecar.procurement.mip import full_mip  # Pyomo is slow to import.

    purchasing = copy.copy(tables)
    purchasing.makeable = plan.setups
    purchasing.requirements = net_requirements(tables, schedule.need)
    purchasing.material_lots = [[] for _ in tables.material_lots]
    no_demand = Sample.equiprobable(np.zeros((1, *plan.setups.shape)))
    return full_mip.solve(purchasing, no_demand, plan, deadline, PARAMS.purchasing_gap)[0].bought
