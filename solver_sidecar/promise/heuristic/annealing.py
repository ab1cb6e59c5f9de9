"""Parallel simulated annealing with adaptive penalties; `kernel` has the moves.

In: a task and each line's option. Out: new options, which may still need `repair`.

Gains are taken net of the relaxation's duals, and a lot is penalised for stock that is idle or
overdrawn. The penalties start low, so that orders are chosen as in the relaxation, and rise until
the lots are packed exactly. Each round partitions the lots among the threads anew.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from math import exp

import numpy as np

from solver_sidecar.promise.heuristic import kernel
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.tables import UNSERVED, Tables
from solver_sidecar.solving import parallel
from solver_sidecar.solving.arrays import BoolArray, FloatArray, IntArray
from solver_sidecar.solving.deadline import Deadline

UNIT_LOSSES = -np.log((np.arange(1024) + 0.5) / 1024)
"""Quantiles of −ln(uniform): the losses that Metropolis's rule accepts at temperature 1."""


@dataclass(frozen=True)
class Task:
    """Maximise `gains`. `free` bundles may be dropped, `firm` ones only moved; others stay out."""

    tables: Tables
    gains: FloatArray
    duals: FloatArray
    free: BoolArray
    firm: BoolArray


class Annealer:
    def __init__(
        self, task: Task, choices: IntArray, rng: np.random.Generator, cores: int | None = None
    ) -> None:
        tables = self._tables = task.tables
        self._task, self._rng = task, rng
        self._present = (task.free | task.firm)[tables.bundle]
        choices = np.where(self._present, choices, UNSERVED)
        self._state = _state(tables, task.gains, task.duals, choices, task.free)
        sizes = np.abs(tables.best_by_line(task.gains))  # Transport can make a gain negative.
        self._line_gain = float(sizes[self._present].mean()) or 1.0
        self._unit_gain = self._line_gain / (float(tables.quantity[self._present].mean()) or 1.0)
        self._lines = int(self._present.sum())
        useful_threads = self._lines // PARAMS.lines_per_thread
        self._threads = max(1, min(cores or parallel.available_cores(), useful_threads))
        self._work = tables.by_lot((self._present / tables.options)[tables.line])
        self._longest_move = PARAMS.chain_length * int(np.bincount(tables.bundle).max())
        self._by_harvest = 0.75 if len(tables.level) < len(tables.bundle) else 0.25
        """The share of rounds that partition by harvest day, which keeps orders together."""

    def run(self, sweeps: int, deadline: Deadline) -> IntArray:
        """Cool down within so many sweeps or by the deadline, whichever comes first."""
        batch = max(PARAMS.sweeps_per_round, PARAMS.moves_per_round // self._lines)
        batch = max(1, min(batch, sweeps // PARAMS.min_rounds))
        with ThreadPoolExecutor(self._threads) as pool:
            self._round(pool, self._settings(0), 1)  # Loads the kernel, before the clock starts.
            seconds, done, progress = deadline.remaining, 0, 0.0
            while progress < 1 and not deadline.passed:
                self._round(pool, self._settings(progress), batch)
                done += batch
                progress = max(done / sweeps, 1 - deadline.remaining / max(seconds, 1e-9))
            for share in PARAMS.closing_rounds:
                last = self._settings(1)
                last = last._replace(losses=share * last.losses, penalty_up=2.0, penalty_down=1.0)
                self._state.lots["excess_penalty"] *= 2
                self._round(pool, last, PARAMS.sweeps_per_round)
        return self._state.lines["choice"].astype(int)

    def _settings(self, progress: float) -> kernel.Settings:
        def now(span: tuple[float, float]) -> float:
            return span[0] * (span[1] / span[0]) ** progress

        lots, unit_gain = self._state.lots, self._unit_gain
        lots["idle_penalty"] = np.minimum(self._task.duals, now(PARAMS.idle_penalty) * unit_gain)
        lower, upper = now(PARAMS.min_excess_penalty), PARAMS.max_excess_penalty
        lots["excess_penalty"] = lots["excess_penalty"].clip(lower * unit_gain, upper * unit_gain)
        return kernel.Settings(
            losses=UNIT_LOSSES * now(PARAMS.temperature) * self._line_gain,
            chain_slack=PARAMS.chain_slack * self._line_gain,
            chain_length=PARAMS.chain_length,
            drop_one_in=PARAMS.drop_one_in,
            sweeps_per_penalty_update=PARAMS.sweeps_per_penalty_update,
            penalty_up=exp(PARAMS.penalty_rate * (1 - now(PARAMS.overdrawn_share))),
            penalty_down=exp(-PARAMS.penalty_rate * now(PARAMS.overdrawn_share)),
        )

    def _round(self, pool: ThreadPoolExecutor, settings: kernel.Settings, sweeps: int) -> None:
        lot_owner = self._partition_lots()
        line_owner = self._partition_lines(lot_owner)
        jobs = []
        for thread in range(self._threads):
            lines, lots = np.flatnonzero(line_owner == thread), np.flatnonzero(lot_owner == thread)
            # Padded, so that two threads never write to one cache line.
            rng_state = self._rng.integers(2**62, size=16)
            steps = np.zeros(self._longest_move + 16, kernel.STEP)
            arguments = self._state, settings, thread, lines, lots, sweeps, rng_state, steps
            jobs.append(pool.submit(kernel.anneal, *arguments))
        for job in jobs:
            job.result()

    def _partition_lots(self) -> IntArray:
        """Lay the lots in a ring, and cut it from a random point into arcs of equal work."""
        tables, rng, parts = self._tables, self._rng, self._threads
        if rng.random() < self._by_harvest:
            key, parts = tables.harvested, min(parts, PARAMS.max_harvest_spans)
        else:
            key = rng.permutation(tables.subtype.max() + 1)[tables.subtype]
        ring = np.argsort(key, kind="stable")
        position = np.cumsum(self._work[ring]) / self._lines + rng.random()
        owner = np.empty_like(ring)
        owner[ring] = (position * parts).astype(int) % parts
        self._state.lots["owner"] = owner
        return owner

    def _partition_lines(self, lot_owner: IntArray) -> IntArray:
        """A line goes with its lot, and a free bundle with its lines if they stay together."""
        tables, choices = self._tables, self._state.lines["choice"]
        served = choices != UNSERVED
        any_option = tables.first_option + self._rng.integers(tables.options)
        owner = lot_owner[tables.lot[np.where(served, choices, any_option)]]
        bundle_owner = np.empty(len(tables.level), dtype=int)
        bundle_owner[tables.bundle] = owner
        owner = np.where(served, owner, bundle_owner[tables.bundle])
        together = tables.by_bundle(owner != bundle_owner[tables.bundle]) == 0
        free = together & self._task.free
        self._state.bundles["owner"] = np.where(free, bundle_owner, kernel.NONE)
        return np.where(self._present, owner, kernel.NONE)


def _state(
    tables: Tables, gains: FloatArray, duals: FloatArray, choices: IntArray, free: BoolArray
) -> kernel.State:
    lines = np.zeros(len(tables.quantity), kernel.LINE)
    lines["quantity"], lines["bundle"], lines["choice"] = tables.quantity, tables.bundle, choices
    lines["first"], lines["options"] = tables.first_option, tables.options
    lines["sibling"] = _rings(tables.bundle)

    options = np.zeros(len(tables.lot), kernel.OPTION)
    options["lot"] = tables.lot
    options["net"] = gains - tables.quantity[tables.line] * duals[tables.lot]

    bundles = np.zeros(len(tables.level), kernel.BUNDLE)
    bundles["firm"] = ~free

    taken = tables.taken(choices)
    drawn = taken * tables.quantity[tables.line]
    lots = np.zeros(len(tables.capacity), kernel.LOT)
    lots["excess"] = tables.by_lot(drawn) - tables.capacity
    lots["firm_excess"] = tables.by_lot(drawn * ~free[tables.bundle[tables.line]]) - tables.capacity
    lots["members"] = tables.by_lot(taken)
    places = np.bincount(tables.lot, minlength=len(lots))
    lots["first"] = np.cumsum(places) - places

    # Each lot has a place for every line that could take it; those that do come first.
    by_lot = np.lexsort((~taken, tables.lot))
    members = tables.line[by_lot].astype(np.int32)
    filled = np.flatnonzero(taken[by_lot])
    lines["place"][members[filled]] = filled
    return kernel.State(lines, options, lots, bundles, members)


def _rings(bundle: IntArray) -> IntArray:
    """By line, the next line of its bundle; after the last comes the first."""
    in_order = np.argsort(bundle, kind="stable")
    sizes = np.bincount(bundle)
    ends = np.cumsum(sizes)
    following = np.arange(1, len(bundle) + 1)
    following[ends - 1] = ends - sizes
    rings = np.empty_like(in_order)
    rings[in_order] = in_order[following]
    return rings
