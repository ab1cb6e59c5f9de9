"""Fix-and-optimise: a large neighbourhood search, with HiGHS solving each neighbourhood.

In: a problem and its incumbent. Out: better plans, on the incumbent. A neighbourhood frees the
bundles that are due at about the same time and whose subtypes are linked; the rest keep their lots.
"""

from collections.abc import Callable

import numpy as np

from solver_sidecar.formats.schema import OPTIMALITY_GAP
from solver_sidecar.promise.mip import matrix_model
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.pricing import TOLERANCE
from solver_sidecar.promise.problem import Assignment, Problem, linked_subtypes
from solver_sidecar.promise.repair import repair
from solver_sidecar.promise.tables import UNSERVED, Tables
from solver_sidecar.solving.arrays import BoolArray, FloatArray, IntArray
from solver_sidecar.solving.deadline import Deadline, Throttle
from solver_sidecar.solving.incumbent import Incumbent, outranks
from solver_sidecar.solving.lp import MIP_OPTIONS


class FixAndOptimise:
    def __init__(self, problem: Problem, tables: Tables, best: Incumbent[Assignment]) -> None:
        self._problem, self._tables, self._best = problem, tables, best
        self._rng = np.random.default_rng(problem.request.options.seed)
        self._reports = Throttle(PARAMS.report_share)
        group = {subtype: n for n, each in enumerate(linked_subtypes(problem)) for subtype in each}
        self._group = np.array([group[each.lines[0].subtype] for each in tables.bundles])
        self._due = np.array([np.mean([x.due for x in each.lines]) for each in tables.bundles])
        self._pairs = tables.by_bundle(tables.options)

    def improve(self, deadline: Deadline, stop: Callable[[], bool] = lambda: False) -> None:
        """Take larger neighbourhoods whenever the smaller gain nothing more."""
        for scale, nodes in PARAMS.subproblem_stages:
            self._run_stage(scale, nodes, deadline, stop)

    def _run_stage(
        self, scale: int, nodes: int, deadline: Deadline, stop: Callable[[], bool]
    ) -> None:
        tables, best, reports = self._tables, self._best, self._reports
        choices = reported = tables.choices(best.plan)
        patience, pairs_without_gain = PARAMS.subproblem_patience * len(tables.lot), 0
        while pairs_without_gain < patience and not best.within(self._problem.request.options.gap):
            until = deadline.later(-reports.longest)
            if until.passed or stop():
                break
            free = self._neighbourhood(scale * int(self._rng.integers(*PARAMS.subproblem_pairs)))
            pairs_without_gain += self._pairs[free].sum()
            found = self._solve(choices, free, nodes, until)
            if outranks(self._score(found), self._score(choices)):
                choices, pairs_without_gain = found, 0
            if choices is not reported and reports.due:
                self._report(reported := choices)
        if choices is not reported:
            self._report(choices)

    def _neighbourhood(self, pairs: int) -> BoolArray:
        """A random bundle, and those of its group that are due nearest to it."""
        centre = self._rng.integers(len(self._due))
        group = np.flatnonzero(self._group == self._group[centre])
        distance = np.abs(self._due[group] - self._due[centre]) + self._rng.random(len(group))
        nearest = group[np.argsort(distance)]
        pairs_before = np.cumsum(self._pairs[nearest]) - self._pairs[nearest]
        free = np.full(len(self._due), False)
        free[nearest[pairs_before < pairs]] = True
        return free

    def _solve(self, choices: IntArray, free: BoolArray, nodes: int, until: Deadline) -> IntArray:
        """The choices with those of the free bundles re-optimised."""
        tables = self._tables
        fixed = np.where(free[tables.bundle], UNSERVED, choices)
        counts = self._tier_counts(tables.served(choices) & free)
        capacity = np.maximum(self._remaining(fixed), 0)
        program = matrix_model.build(tables, tables.value, free, capacity, counts)
        program.seed = int(self._rng.integers(2**31))
        start = matrix_model.warm_start(tables, free, choices)
        settings = MIP_OPTIONS | {"mip_max_nodes": nodes, "mip_allow_restart": False}
        values = program.maximise(until, gap=OPTIMALITY_GAP, start=start, options=settings).values
        if values is None:
            return choices
        options = np.flatnonzero(free[tables.bundle[tables.line]])
        taken = options[np.array(values[: len(options)]) > 0.5]
        fixed[tables.line[taken]] = taken
        # HiGHS's tolerance is wider than ours.
        return fixed if (self._remaining(fixed) >= -TOLERANCE).all() else choices

    def _remaining(self, choices: IntArray) -> FloatArray:
        tables = self._tables
        return tables.capacity - tables.by_lot(tables.taken(choices) * tables.quantity[tables.line])

    def _tier_counts(self, served: BoolArray) -> IntArray:
        tiers = len(self._problem.tiers)
        return np.bincount(self._tables.level[served], minlength=tiers)[:tiers]

    def _score(self, choices: IntArray) -> tuple[float, ...]:
        value = self._tables.value[self._tables.taken(choices)].sum()
        return (*self._tier_counts(self._tables.served(choices)), value)

    def _report(self, choices: IntArray) -> None:
        with self._reports:
            self._best.offer(repair(self._problem, self._tables.assignment(choices)), "mip")
