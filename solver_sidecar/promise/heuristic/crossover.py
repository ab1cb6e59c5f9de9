"""Partition crossover (GPX).

In: two plans. Out: the better of the two in each connected component of their differences. The
components share no lot, so each can be chosen alone.
"""

from collections import defaultdict
from collections.abc import Iterable

from solver_sidecar.promise.problem import Assignment, Bundle, Problem
from solver_sidecar.solving.disjoint_sets import DisjointSets


def partition_crossover(problem: Problem, one: Assignment, other: Assignment) -> Assignment:
    """A plan that is at least as good as either, and that overdraws no lot if they do not."""
    child = dict(one)
    levels = {tier: level for level, tier in enumerate(problem.tiers)}

    def score(component: list[Bundle], plan: Assignment) -> list[float]:
        goals = [0.0] * (len(levels) + 1)
        for bundle in component:
            if bundle.lines[0].id in plan:
                goals[-1] += sum(problem.value(line.id, plan[line.id]) for line in bundle.lines)
                if bundle.rank in levels:
                    goals[levels[bundle.rank]] += 1
        return goals

    for component in _components(problem, one, other):
        if score(component, other) > score(component, one):
            for line in (line.id for bundle in component for line in bundle.lines):
                child.pop(line, None)
                if line in other:
                    child[line] = other[line]
    return child


def _components(problem: Problem, one: Assignment, other: Assignment) -> Iterable[list[Bundle]]:
    groups, differing = DisjointSets(), []
    for bundle in problem.bundles:
        pairs = ((one.get(line.id), other.get(line.id)) for line in bundle.lines)
        if lots := [lot for pair in pairs if pair[0] != pair[1] for lot in pair if lot]:
            groups.join(lots)
            differing.append((lots[0], bundle))
    components = defaultdict(list)
    for lot, bundle in differing:
        components[groups.find(lot)].append(bundle)
    return components.values()
