"""Simulated annealing on all cores, guided by the relaxation's prices.

Gains are taken net of those prices, and a lot is charged for stock that is idle or overdrawn. The
charges start low, so that orders are chosen as in the relaxation, and rise until the lots are
packed exactly. Each round deals the lots out to the threads anew, by subtype or by harvest day.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from math import exp

import numpy as np

from solver_sidecar.promise import kernel
from solver_sidecar.promise.tables import UNSERVED, Flags, Floats, Indices, Tables
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline

# Each pair is a value at the start and at the end of a run.
TEMPERATURE = (0.025, 0.003)
"""As a share of a line's mean gain."""
IDLE_COST = (0.07, 1.0)
"""As a share of a unit's mean gain; never more than the lot's price."""
OVERDRAWN = (0.3, 0.002)
"""The share of the time for which a lot is allowed to be overdrawn."""
LEAST_EXCESS_COST = (0.05, 1.0)
MOST_EXCESS_COST = 100.0
"""Limits on the cost of overdrawing a lot, as shares of a unit's mean gain."""
PACE = 0.15
"""How fast the cost of overdrawing a lot follows its use."""
HOPE = 0.05
CLOSING_ROUNDS = (1.0, 1.0, 0.5, 0.1)
"""Shares of the last temperature, for the rounds in which no lot may stay overdrawn."""

LEAST_ROUNDS = 50
SWEEPS_A_ROUND = 64
MOVES_A_ROUND = 200_000
LINES_A_THREAD = 200
MOST_SEASONS = 4
"""With harvests cut into more spans than this, few orders would lie within one."""
UNIT_LOSSES = -np.log((np.arange(1024) + 0.5) / 1024)


@dataclass(frozen=True)
class Task:
    """Maximise `gains`. `free` bundles come and go, `firm` ones only move, the rest stay out."""

    tables: Tables
    gains: Floats
    prices: Floats
    free: Flags
    firm: Flags


class Annealer:
    def __init__(self, task: Task, choices: Indices, random: np.random.Generator) -> None:
        tables = self._tables = task.tables
        self._task, self._random = task, random
        self._present = (task.free | task.firm)[tables.bundle]
        choices = np.where(self._present, choices, UNSERVED)
        self._state = _state(tables, task.gains, task.prices, choices, task.free)
        self._line_gain = float(tables.best_by_line(task.gains)[self._present].mean()) or 1.0
        self._unit_gain = self._line_gain / (float(tables.quantity[self._present].mean()) or 1.0)
        self._lines = int(self._present.sum())
        self._threads = max(1, min(parallel.available_cores(), self._lines // LINES_A_THREAD))
        self._work = tables.by_lot((self._present / tables.options)[tables.line])
        self._longest_move = kernel.LINKS * int(np.bincount(tables.bundle).max())
        self._seasonal = 0.75 if len(tables.level) < len(tables.bundle) else 0.25

    def run(self, sweeps: int, deadline: Deadline) -> Indices:
        """Cool down within so many sweeps or by the deadline, whichever comes first."""
        batch = max(SWEEPS_A_ROUND, MOVES_A_ROUND // self._lines)
        batch = max(1, min(batch, sweeps // LEAST_ROUNDS))
        with ThreadPoolExecutor(self._threads) as pool:
            self._round(pool, self._climate(0), 1)  # Loads the kernel, before the clock starts.
            seconds, done, progress = deadline.remaining, 0, 0.0
            while progress < 1 and not deadline.passed:
                self._round(pool, self._climate(progress), batch)
                done += batch
                progress = max(done / sweeps, 1 - deadline.remaining / max(seconds, 1e-9))
            for share in CLOSING_ROUNDS:
                last = self._climate(1)
                closing = last._replace(losses=share * last.losses, dearer=2.0, cheaper=1.0)
                self._state.lots["excess_cost"] *= 2
                self._round(pool, closing, SWEEPS_A_ROUND)
        return self._state.lines["choice"].astype(int)

    def _climate(self, progress: float) -> kernel.Climate:
        def now(span: tuple[float, float]) -> float:
            return span[0] * (span[1] / span[0]) ** progress

        lots, unit_gain = self._state.lots, self._unit_gain
        lots["idle_cost"] = np.minimum(self._task.prices, now(IDLE_COST) * unit_gain)
        least, most = now(LEAST_EXCESS_COST), MOST_EXCESS_COST
        lots["excess_cost"] = lots["excess_cost"].clip(least * unit_gain, most * unit_gain)
        return kernel.Climate(
            losses=UNIT_LOSSES * now(TEMPERATURE) * self._line_gain,
            hope=HOPE * self._line_gain,
            dearer=exp(PACE * (1 - now(OVERDRAWN))),
            cheaper=exp(-PACE * now(OVERDRAWN)),
        )

    def _round(self, pool: ThreadPoolExecutor, climate: kernel.Climate, sweeps: int) -> None:
        lot_owner = self._deal_lots()
        line_owner = self._deal_lines(lot_owner)
        jobs = []
        for thread in range(self._threads):
            lines, lots = np.flatnonzero(line_owner == thread), np.flatnonzero(lot_owner == thread)
            # Padded, so that two threads never write to one cache line.
            dice = self._random.integers(2**62, size=16)
            steps = np.zeros(self._longest_move + 16, kernel.STEP)
            jobs.append(
                pool.submit(
                    kernel.anneal, self._state, climate, thread, lines, lots, sweeps, dice, steps
                )
            )
        for job in jobs:
            job.result()

    def _deal_lots(self) -> Indices:
        """Lay the lots in a ring, and cut it from a random point into arcs of equal work."""
        tables, random, parts = self._tables, self._random, self._threads
        if random.random() < self._seasonal:
            key, parts = tables.harvested, min(parts, MOST_SEASONS)
        else:
            key = random.permutation(tables.subtype.max() + 1)[tables.subtype]
        ring = np.argsort(key, kind="stable")
        way_round = np.cumsum(self._work[ring]) / self._lines + random.random()
        owner = np.empty_like(ring)
        owner[ring] = (way_round * parts).astype(int) % parts
        self._state.lots["owner"] = owner
        return owner

    def _deal_lines(self, lot_owner: Indices) -> Indices:
        """A line goes with its lot, and a free bundle with its lines if they stay together."""
        tables, choices = self._tables, self._state.lines["choice"]
        served = choices != UNSERVED
        any_option = tables.first_option + self._random.integers(tables.options)
        owner = lot_owner[tables.lot[np.where(served, choices, any_option)]]
        bundle_owner = np.empty(len(tables.level), dtype=int)
        bundle_owner[tables.bundle] = owner
        owner = np.where(served, owner, bundle_owner[tables.bundle])
        together = tables.by_bundle(owner != bundle_owner[tables.bundle]) == 0
        free = together & self._task.free
        self._state.bundles["owner"] = np.where(free, bundle_owner, kernel.NOBODY)
        return np.where(self._present, owner, kernel.NOBODY)


def _state(
    tables: Tables, gains: Floats, prices: Floats, choices: Indices, free: Flags
) -> kernel.State:
    lines = np.zeros(len(tables.quantity), kernel.LINE)
    lines["quantity"], lines["bundle"], lines["choice"] = tables.quantity, tables.bundle, choices
    lines["first"], lines["options"] = tables.first_option, tables.options
    lines["sibling"] = _rings(tables.bundle)

    options = np.zeros(len(tables.lot), kernel.OPTION)
    options["lot"] = tables.lot
    options["net"] = gains - tables.quantity[tables.line] * prices[tables.lot]

    bundles = np.zeros(len(tables.level), kernel.BUNDLE)
    bundles["firm"] = ~free

    taken = choices[tables.line] == np.arange(len(tables.line))
    drawn = taken * tables.quantity[tables.line]
    lots = np.zeros(len(tables.capacity), kernel.LOT)
    lots["excess"] = tables.by_lot(drawn) - tables.capacity
    lots["firm_excess"] = tables.by_lot(drawn * ~free[tables.bundle[tables.line]]) - tables.capacity
    lots["residents"] = tables.by_lot(taken)
    places = np.bincount(tables.lot, minlength=len(lots))
    lots["first"] = np.cumsum(places) - places

    # Each lot has a place for every line that could take it; those that do come first.
    by_lot = np.lexsort((~taken, tables.lot))
    residents = tables.line[by_lot].astype(np.int32)
    filled = np.flatnonzero(taken[by_lot])
    lines["place"][residents[filled]] = filled
    return kernel.State(lines, options, lots, bundles, residents)


def _rings(bundle: Indices) -> Indices:
    """By line, the next line of its bundle; after the last comes the first."""
    in_order = np.argsort(bundle, kind="stable")
    sizes = np.bincount(bundle)
    ends = np.cumsum(sizes)
    following = np.arange(1, len(bundle) + 1)
    following[ends - 1] = ends - sizes
    rings = np.empty_like(in_order)
    rings[in_order] = in_order[following]
    return rings
