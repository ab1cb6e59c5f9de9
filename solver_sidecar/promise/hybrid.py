"""An algorithm portfolio: annealing and fix-and-optimise, beside the full MIP if a core is free.

In: a problem and its incumbent. Out: better plans and a bound, on the incumbent.

Annealing packs lots well, but seldom swaps one long order for another. HiGHS does that well.
"""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from queue import SimpleQueue

import numpy as np

from solver_sidecar.promise.heuristic.crossover import partition_crossover
from solver_sidecar.promise.heuristic.search import Heuristic
from solver_sidecar.promise.mip import matrix_model
from solver_sidecar.promise.mip.fix_and_optimise import FixAndOptimise
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.problem import Assignment, Problem
from solver_sidecar.promise.repair import repair
from solver_sidecar.promise.tables import Tables
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Incumbent


def improve(problem: Problem, best: Incumbent[Assignment], deadline: Deadline) -> None:
    heuristic = Heuristic(problem, best)
    if not heuristic.prepare(deadline):
        return
    neighbourhoods = FixAndOptimise(problem, heuristic.tables, best)
    long_orders = len(problem.bundles) < len(problem.lines)
    share = PARAMS.annealing_share_with_long_orders if long_orders else PARAMS.annealing_share
    cores = parallel.available_cores()
    if cores == 1:
        converged = heuristic.anneal(deadline.share(share))
    else:
        heuristic.cores = cores - 1
        until = deadline.share(PARAMS.concurrent_mip_share)
        with closing(_ConcurrentMip(problem, heuristic.tables, best, until)) as mip:
            converged = heuristic.anneal(deadline.share(share))
            while not (mip.finished or best.within(problem.request.options.gap)):
                neighbourhoods.improve(until, stop=mip.has_news)
                mip.update_incumbent()
        heuristic.cores = cores
    neighbourhoods.improve(deadline)
    if not converged:
        heuristic.anneal(deadline)


class _ConcurrentMip:
    """Solves the full MIP in a thread until closed. That thread never touches the incumbent."""

    def __init__(
        self, problem: Problem, tables: Tables, best: Incumbent[Assignment], deadline: Deadline
    ) -> None:
        self._problem, self._tables, self._best = problem, tables, best
        self._counts = np.array(best.score[:-1], int)
        self._news: SimpleQueue[list[float] | None] = SimpleQueue()  # Solutions, and then None.
        self._closed = self.finished = False
        everyone = np.full(len(tables.level), True)
        program = matrix_model.build(tables, tables.value, everyone, tables.capacity, self._counts)
        program.offset, program.seed = -problem.waste_if_unsold, problem.request.options.seed
        start = matrix_model.warm_start(tables, everyone, tables.choices(best.plan))
        self._pool = ThreadPoolExecutor(1)
        self._solving = self._pool.submit(
            program.maximise,
            deadline,
            gap=problem.request.options.gap,
            stop_at_bound=lambda _: self._closed,
            start=start if problem.tiers else None,  # Without tiers, a first plan is easy to find.
            on_solution=self._news.put,
            options={},
        )
        self._solving.add_done_callback(lambda _: self._news.put(None))

    def has_news(self) -> bool:
        return not self._news.empty()

    def update_incumbent(self) -> None:
        """Wait for news. Cross the latest plan with the incumbent; at the end, give the bound."""
        problem, tables, best = self._problem, self._tables, self._best
        news = [self._news.get()]
        while self.has_news():
            news.append(self._news.get())
        self.finished = news[-1] is None
        latest = np.array(next(filter(None, reversed(news)), []))
        if draft := tables.assignment(np.flatnonzero(latest[: len(tables.lot)] > 0.5)):
            child = partition_crossover(problem, best.plan, repair(problem, draft))
            best.offer(repair(problem, child), "mip")
        # The bound holds only for plans that serve as many of each tier as the MIP had to.
        if self.finished and (self._counts <= best.score[:-1]).all():
            best.tighten(self._solving.result().bound)

    def close(self) -> None:
        self._closed = True
        self._pool.shutdown()
