"""Multi-start simulated annealing: first for each tier that falls short, and then for profit.

In: a problem and its incumbent. Out: better plans and a Lagrangian bound, on the incumbent.
"""

import time
from collections import Counter

import numpy as np

from solver_sidecar.promise.heuristic.crossover import partition_crossover
from solver_sidecar.promise.heuristic.relaxation import relax
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.problem import Assignment, Bundle, Problem, Rank, linked_subtypes
from solver_sidecar.promise.records import Line, Lot
from solver_sidecar.promise.repair import repair
from solver_sidecar.promise.rules import initial_allocation
from solver_sidecar.promise.tables import Tables
from solver_sidecar.solving import parallel
from solver_sidecar.solving.arrays import BoolArray, FloatArray
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Incumbent


class Heuristic:
    """A level is a tier's position. The level after the last tier is that of profit."""

    def __init__(self, problem: Problem, best: Incumbent[Assignment]) -> None:
        started = time.monotonic()
        self._problem, self._best = problem, best
        self.tables = Tables(problem)
        self.cores = parallel.available_cores()
        self._rng = np.random.default_rng(problem.request.options.seed)
        # Subtypes that no order links are separate problems, and small ones need only short runs.
        linked_lines = max(map(Counter.total, linked_subtypes(problem)), default=0)
        self._sweeps = max(PARAMS.min_sweeps, PARAMS.sweeps_per_linked_line * linked_lines)
        self._duals = np.zeros(len(problem.lots))
        self._annealed = False
        self._report_time = PARAMS.report_time_factor * (time.monotonic() - started)
        """The seconds that it takes to repair, check and report a plan; at first, an estimate."""

    def improve(self, deadline: Deadline) -> None:
        if self.prepare(deadline):
            self.anneal(deadline)

    def prepare(self, deadline: Deadline) -> bool:
        """Serve the tiers, find the bound and offer a greedy plan. Is there more to be gained?"""
        tiers = len(self._problem.tiers)
        for level in range(tiers):
            if self._falls_short(level) and deadline.remaining > self._report_time:
                short = sum(map(self._falls_short, range(level, tiers)))
                # A tier's share is for annealing; reporting its plan comes on top.
                share = deadline.later(-self._report_time).share(PARAMS.tier_share / short)
                self._serve_tier(level, share.later(self._report_time))

        self._duals = self._bound(deadline.share(PARAMS.relaxation_share))
        free, firm = self._roles(tiers)
        if not (free | firm).any():
            return False
        if any(map(self._falls_short, range(tiers))):
            self._duals = self._find_duals(self.tables.value, free, firm, deadline)
        if not (self._is_met(tiers) or self._annealed):
            self._offer(_greedy(self._problem, self.tables, self._duals))
        return not (self._is_met(tiers) or deadline.passed)

    def anneal(self, deadline: Deadline) -> bool:
        """Seek profit, after `prepare`. Returns whether the search ended before its time did."""
        return self._anneal(len(self._problem.tiers), self.tables.value, self._duals, deadline)

    def _serve_tier(self, level: int, deadline: Deadline) -> None:
        tables = self.tables
        free, firm = self._roles(level)
        # With this bonus, any two bundles outweigh any one, even if they are served at a loss.
        best = tables.by_bundle(tables.best_by_line(tables.value))[free].max(initial=0)
        worst_loss = tables.by_bundle(tables.best_by_line(np.maximum(-tables.value, 0))).max()
        bonus = best + 2 * worst_loss or 1.0
        by_line = (bonus * free / np.bincount(tables.bundle))[tables.bundle]
        gains = tables.value + by_line[tables.line]
        self._anneal(level, gains, self._find_duals(gains, free, firm, deadline), deadline)

    def _offer(self, draft: Assignment) -> None:
        problem, started = self._problem, time.monotonic()
        child = partition_crossover(problem, self._best.plan, repair(problem, draft))
        self._best.offer(repair(problem, child))
        self._report_time = max(self._report_time, time.monotonic() - started)

    def _bound(self, deadline: Deadline) -> FloatArray:
        """Bound the plans that serve as many of each tier. Returns the duals that do so."""
        tables, best = self.tables, self._best
        counts = best.score[:-1]
        quotas = [(np.flatnonzero(tables.level == n), int(count)) for n, count in enumerate(counts)]
        found = relax(tables, tables.value, np.full(len(tables.level), True), quotas, deadline)
        best.priorities_proven |= not any(map(self._falls_short, range(len(counts))))
        best.tighten(found.bound - self._problem.waste_if_unsold)
        return found.duals

    def _find_duals(
        self, gains: FloatArray, free: BoolArray, firm: BoolArray, deadline: Deadline
    ) -> FloatArray:
        quota = (np.flatnonzero(firm), int(firm.sum()))
        until = deadline.share(PARAMS.relaxation_share)
        return relax(self.tables, gains, free, [quota], until).duals

    def _anneal(self, level: int, gains: FloatArray, duals: FloatArray, deadline: Deadline) -> bool:
        """Cross each run's plan with the best. Returns False if it is cut short by the deadline."""
        if self._is_met(level) or deadline.passed:
            return self._is_met(level)
        # Imported here, since Numba is slow to load and many requests are done by now.
        from solver_sidecar.promise.heuristic.annealing import Annealer, Task

        problem, tables, best = self._problem, self.tables, self._best
        patience = PARAMS.patience if level == len(problem.tiers) else PARAMS.tier_patience
        sweeps, runs_without_gain = PARAMS.first_sweeps, 0
        while runs_without_gain < patience and not self._is_met(level):
            until, before = deadline.later(-self._report_time), best.score[: level + 1]
            if until.passed or (self._annealed and until.remaining <= self._report_time / 10):
                return False
            if until.remaining < PARAMS.min_reports_for_short_run * self._report_time:
                sweeps = self._sweeps
            task = Task(tables, gains, duals, *self._roles(level))
            annealer = Annealer(task, tables.choices(best.plan), self._rng, self.cores)
            self._offer(tables.assignment(annealer.run(sweeps, until)))
            self._annealed = True
            runs_without_gain = 0 if best.score[: level + 1] > before else runs_without_gain + 1
            sweeps = self._sweeps
            if best.bound is None and level == len(problem.tiers):
                self._bound(deadline.share(PARAMS.relaxation_share))
        return True

    def _roles(self, level: int) -> tuple[BoolArray, BoolArray]:
        """A level's own bundles are free; those that are served above it are firm."""
        tables = self.tables
        served = tables.served(tables.choices(self._best.plan))
        return tables.level == level, served & (tables.level < level)

    def _falls_short(self, level: int) -> bool:
        return self._best.score[level] < int((self.tables.level == level).sum())

    def _is_met(self, level: int) -> bool:
        if level < len(self._problem.tiers):
            return not self._falls_short(level)
        return self._best.within(self._problem.request.options.gap)


def _greedy(problem: Problem, tables: Tables, duals: FloatArray) -> Assignment:
    """A plan that needs no compiler: the bundles with the best value net of the duals go first."""
    dual = dict(zip(tables.lot_ids, duals.tolist(), strict=True))

    def net(line: Line, lot: str) -> float:
        return problem.value(line.id, lot) - line.quantity * dual[lot]

    def precedence(bundle: Bundle) -> tuple[Rank, float]:
        nets = ([net(line, lot) for lot in problem.prices[line.id]] for line in bundle.lines)
        return bundle.rank, sum(max(each, default=0) for each in nets)

    def choose(line: Line, lots: list[Lot]) -> Lot | None:
        return max(lots, key=lambda lot: net(line, lot.id), default=None)

    allocator, waiting = initial_allocation(problem)
    for bundle in sorted(waiting, key=precedence, reverse=True):
        allocator.serve(bundle, choose)
    return allocator.lot_of
