"""The search for large requests: anneal each tier that falls short, and then profit."""

import time
from collections import Counter

import numpy as np

from solver_sidecar.promise.blending import blend, linked_subtypes
from solver_sidecar.promise.market import Assignment, Bundle, Market, Standing
from solver_sidecar.promise.relaxation import relax
from solver_sidecar.promise.rules import opening
from solver_sidecar.promise.schema import Line, Lot
from solver_sidecar.promise.tables import Flags, Floats, Tables
from solver_sidecar.promise.tidying import tidy
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Incumbent

SHARE_FOR_TIERS = 0.4
SHARE_FOR_PRICES = 0.25
FIRST_SWEEPS = 300
"""A short run comes first, so that a good plan is in hand early."""
HANDOVERS_FOR_TWO_RUNS = 15
HANDOVER_OVER_TABLES = 3
LEAST_SWEEPS = 2000
SWEEPS_A_LINKED_LINE = 60
PATIENCE = 20
"""Runs in a row that may gain nothing before the search ends."""
PATIENCE_IN_A_TIER = 2


class Heuristic:
    def __init__(self, market: Market, best: Incumbent[Assignment]) -> None:
        started = time.monotonic()
        self._market, self._best = market, best
        self._tables = Tables(market)
        self._random = np.random.default_rng(market.request.options.seed)
        self._sweeps = max(LEAST_SWEEPS, SWEEPS_A_LINKED_LINE * _most_linked_lines(market))
        self._annealed = False
        self._handover = HANDOVER_OVER_TABLES * (time.monotonic() - started)
        """The seconds that it takes to tidy, check and report a plan; at first, a guess."""

    def improve(self, deadline: Deadline) -> None:
        tiers = len(self._market.tiers)
        for level in range(tiers):
            if self._falls_short(level) and deadline.remaining > self._handover:
                short = sum(map(self._falls_short, range(level, tiers)))
                # A tier's share is for annealing; handing its plan over comes on top.
                share = deadline.later(-self._handover).share(SHARE_FOR_TIERS / short)
                self._serve_tier(level, share.later(self._handover))
        self._seek_profit(deadline)

    def _serve_tier(self, level: int, deadline: Deadline) -> None:
        tables = self._tables
        free, firm = self._roles(level)
        # With this bonus, any two bundles outweigh any one.
        bonus = tables.by_bundle(tables.best_by_line(tables.merit))[free].max() or 1.0
        by_line = (bonus * free / np.bincount(tables.bundle))[tables.bundle]
        gains = tables.merit + by_line[tables.line]
        self._anneal(level, gains, self._prices(gains, free, firm, deadline), deadline)

    def _seek_profit(self, deadline: Deadline) -> None:
        level = len(self._market.tiers)
        prices = self._prove(deadline.share(SHARE_FOR_PRICES))
        free, firm = self._roles(level)
        if not (free | firm).any():
            return
        if any(map(self._falls_short, range(level))):
            prices = self._prices(self._tables.merit, free, firm, deadline)
        if not (self._is_met(level) or self._annealed):
            self._offer(_follow_prices(self._market, self._tables, prices))
        self._anneal(level, self._tables.merit, prices, deadline)

    def _offer(self, draft: Assignment) -> None:
        market, started = self._market, time.monotonic()
        self._best.offer(tidy(market, blend(market, self._best.plan, tidy(market, draft))))
        self._handover = max(self._handover, time.monotonic() - started)

    def _prove(self, deadline: Deadline) -> Floats:
        """Bound the plans that serve as many of each tier. Returns the prices that do so."""
        tables, best = self._tables, self._best
        counts = best.score[:-1]
        quotas = [(np.flatnonzero(tables.level == n), int(count)) for n, count in enumerate(counts)]
        found = relax(tables, tables.merit, np.full(len(tables.level), True), quotas, deadline)
        best.priorities_proven |= not any(map(self._falls_short, range(len(counts))))
        best.tighten(found.bound - self._market.waste_if_idle)
        return found.prices

    def _prices(self, gains: Floats, free: Flags, firm: Flags, deadline: Deadline) -> Floats:
        quota = (np.flatnonzero(firm), int(firm.sum()))
        return relax(self._tables, gains, free, [quota], deadline.share(SHARE_FOR_PRICES)).prices

    def _anneal(self, level: int, gains: Floats, prices: Floats, deadline: Deadline) -> None:
        """Run after run, each blended into the best plan, until the level's goal is met."""
        if self._is_met(level) or deadline.passed:
            return
        # Imported here, since Numba is slow to load and many requests are done by now.
        from solver_sidecar.promise.annealing import Annealer, Task

        market, tables, best = self._market, self._tables, self._best
        patience = PATIENCE if level == len(market.tiers) else PATIENCE_IN_A_TIER
        sweeps, fruitless = FIRST_SWEEPS, 0
        while fruitless < patience and not self._is_met(level):
            until, before = deadline.later(-self._handover), best.score[: level + 1]
            if until.passed or (self._annealed and until.remaining <= self._handover / 10):
                return
            if until.remaining < HANDOVERS_FOR_TWO_RUNS * self._handover:
                sweeps = self._sweeps
            task = Task(tables, gains, prices, *self._roles(level))
            choices = Annealer(task, tables.choices(best.plan), self._random).run(sweeps, until)
            self._offer(tables.assignment(choices))
            self._annealed = True
            fruitless = 0 if best.score[: level + 1] > before else fruitless + 1
            sweeps = self._sweeps
            if best.bound is None and level == len(market.tiers):
                self._prove(deadline.share(SHARE_FOR_PRICES))

    def _roles(self, level: int) -> tuple[Flags, Flags]:
        """A level's own bundles are free; those that are served above it are firm."""
        tables = self._tables
        served = tables.served(tables.choices(self._best.plan))
        return tables.level == level, served & (tables.level < level)

    def _falls_short(self, level: int) -> bool:
        return self._best.score[level] < int((self._tables.level == level).sum())

    def _is_met(self, level: int) -> bool:
        if level < len(self._market.tiers):
            return not self._falls_short(level)
        return self._best.within(self._market.request.options.gap)


def _follow_prices(market: Market, tables: Tables, prices: Floats) -> Assignment:
    """A plan that needs no compiler: those who net most at the relaxation's prices choose first."""
    price = dict(zip(tables.lot_ids, prices.tolist(), strict=True))

    def net(line: Line, lot: str) -> float:
        return market.merit(line.id, lot) - line.quantity * price[lot]

    def claim(bundle: Bundle) -> tuple[Standing, float]:
        nets = ([net(line, lot) for lot in market.prices[line.id]] for line in bundle.lines)
        return bundle.standing, sum(max(each, default=0) for each in nets)

    def choose(line: Line, lots: list[Lot]) -> Lot | None:
        return max(lots, key=lambda lot: net(line, lot.id), default=None)

    ledger, waiting = opening(market)
    for bundle in sorted(waiting, key=claim, reverse=True):
        ledger.serve(bundle, choose)
    return ledger.lot_of


def _most_linked_lines(market: Market) -> int:
    """Subtypes that no order links are problems apart, and small ones need only short runs."""
    return max(map(Counter.total, linked_subtypes(market)), default=0)
