"""Branch and bound on the whole MIP, in a thread, while the caller searches by other means.

In: a problem, and the incumbent's count for each tier. Out: plans, and at the end a bound.
"""

from concurrent.futures import ThreadPoolExecutor
from math import isfinite
from queue import SimpleQueue

import numpy as np

from solver_sidecar.promise.mip import matrix_model
from solver_sidecar.promise.problem import Assignment, Problem
from solver_sidecar.promise.tables import Tables
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.highs import set_options
from solver_sidecar.solving.incumbent import Incumbent


class ConcurrentMip:
    """HiGHS runs within the `with` block. Only the caller's thread touches the incumbent."""

    def __init__(
        self, problem: Problem, tables: Tables, best: Incumbent[Assignment], deadline: Deadline
    ) -> None:
        self._tables, self._best = tables, best
        self._counts = np.array(best.score[:-1], int)
        everyone = np.full(len(tables.level), True)
        solver = matrix_model.build(tables, tables.value, everyone, tables.capacity, self._counts)
        if problem.tiers:  # Otherwise a first plan is easy to find.
            matrix_model.start_from(solver, tables, everyone, tables.choices(best.plan))
        options = problem.request.options
        solver.changeObjectiveOffset(-problem.waste_if_unsold)
        set_options(
            solver,
            time_limit=deadline.remaining,
            mip_rel_gap=float(options.gap),
            random_seed=options.seed,
        )
        self._solutions: SimpleQueue[list[float] | None] = SimpleQueue()
        self._cancelled = self.finished = False
        solver.cbMipImprovingSolution.subscribe(
            lambda event: self._solutions.put(list(event.data_out.mip_solution))
        )
        solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._cancelled))
        self._solver, self._pool = solver, ThreadPoolExecutor(1)

    def __enter__(self) -> "ConcurrentMip":
        self._pool.submit(self._solver.run).add_done_callback(lambda _: self._solutions.put(None))
        return self

    def __exit__(self, *_: object) -> None:
        self._cancelled = True
        self._pool.shutdown()

    def has_news(self) -> bool:
        return not self._solutions.empty()

    def next_plan(self) -> Assignment:
        """Wait for a better plan or for the end. Returns the latest, or none as an empty one."""
        news = [self._solutions.get()]
        while self.has_news():
            news.append(self._solutions.get())
        self.finished = news[-1] is None
        latest = next(filter(None, reversed(news)), [])
        assign = np.array(latest[: len(self._tables.lot)])
        return self._tables.assignment(np.flatnonzero(assign > 0.5))

    def bound(self) -> float | None:
        """Once it has finished, and if the incumbent is still among the plans that it bounds."""
        if not self.finished or (self._counts > self._best.score[:-1]).any():
            return None
        info = self._solver.getInfo()
        usable = info.valid and info.primal_solution_status and isfinite(info.mip_dual_bound)
        return info.mip_dual_bound if usable else None
