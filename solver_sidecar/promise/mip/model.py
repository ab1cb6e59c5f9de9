"""The promising MIP in Pyomo: a generalised assignment problem with all-or-nothing bundles.

Prices are worked out beforehand, so only the assignment is left to decide. The numbers are those
of "Formulation" in `docs/models/promise.md`.
"""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from solver_sidecar.promise.problem import Assignment, Problem, Rank


class PromiseModel:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        lots = {line.id: problem.lots_for(line) for line in problem.lines.values()}
        self._bundles = [
            bundle for bundle in problem.bundles if all(lots[line.id] for line in bundle.lines)
        ]
        lines = [line.id for bundle in self._bundles for line in bundle.lines]
        self._lots_of = {line: [lot.id for lot in lots[line]] for line in lines}
        pairs = [(line, lot) for line in lines for lot in self._lots_of[line]]

        self.mip = pyo.ConcreteModel("promise")
        self.mip.assign = pyo.Var(pairs, domain=pyo.Binary)
        self.mip.serve = pyo.Var(range(len(self._bundles)), domain=pyo.Binary)
        self._add_whole_bundle()
        self._add_lot_capacity()
        self.mip.tier_count = pyo.Constraint(range(len(problem.tiers)))

    def value(self) -> Any:
        """(1) Income − waste and transport costs + the bonuses for staying on the current lot."""
        values = (self._problem.value(*pair) * assign for pair, assign in self.mip.assign.items())
        return pyo.quicksum(values) - self._problem.waste_if_unsold

    def _add_whole_bundle(self) -> None:
        """(2) Σ over lots of assign[line, lot] = serve[bundle], for each line of a bundle."""
        self.mip.whole_bundle = pyo.Constraint(list(self._lots_of))
        for bundle, serve in zip(self._bundles, self.mip.serve.values(), strict=True):
            for line in bundle.lines:
                assigned = (self.mip.assign[line.id, lot] for lot in self._lots_of[line.id])
                self.mip.whole_bundle[line.id] = pyo.quicksum(assigned) == serve

    def _add_lot_capacity(self) -> None:
        """(3) Σ over lines of quantity × assign[line, lot] ≤ the lot's quantity."""
        draws = defaultdict(list)
        for (line, lot), assign in self.mip.assign.items():
            if quantity := self._problem.lines[line].quantity:
                draws[lot].append(quantity * assign)
        self.mip.lot_capacity = pyo.Constraint(list(draws))
        for lot, drawn in draws.items():
            self.mip.lot_capacity[lot] = pyo.quicksum(drawn) <= self._problem.lots[lot].quantity

    def keep_served(self, tier: Rank, count: float) -> None:
        """(4) Σ over the bundles of a tier of serve[bundle] ≥ count."""
        if count:
            level = self._problem.tiers.index(tier)
            self.mip.tier_count[level] = pyo.quicksum(self.servable(tier)) >= count

    def servable(self, tier: Rank) -> list[Any]:
        """The `serve` variables of the bundles of one tier."""
        return [self.mip.serve[n] for n, each in enumerate(self._bundles) if each.rank == tier]

    def start_from(self, assignment: Assignment) -> None:
        for (line, lot), assign in self.mip.assign.items():
            assign.value = int(assignment.get(line) == lot)
        for position, bundle in enumerate(self._bundles):
            self.mip.serve[position].value = int(bundle.lines[0].id in assignment)

    def assignment(self) -> Assignment:
        return {line: lot for (line, lot), assign in self.mip.assign.items() if assign.value > 0.5}
