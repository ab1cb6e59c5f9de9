"""Parallel simulated annealing with LP polishing, beside a thread that proves bounds.

In: a request and its incumbent. Out: a better incumbent, by the deadline or once within the gap.

One thread proves bounds and then joins the others, which anneal. The calling thread polishes their
best solution, hands the result back, and reports. HiGHS and the kernel both release the GIL.
"""

import threading
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from solver_sidecar.production import plant
from solver_sidecar.production.incumbent import SharedIncumbent
from solver_sidecar.production.mip import bounds
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline, Throttle

if TYPE_CHECKING:
    from solver_sidecar.production.heuristic.annealing import SolutionPool


def improve(request: ProductionRequest, best: SharedIncumbent, deadline: Deadline) -> None:
    search = _ParallelSearch(request, best, deadline)
    try:
        search.run()
    finally:
        search.shut_down()


class _ParallelSearch:
    def __init__(
        self, request: ProductionRequest, best: SharedIncumbent, deadline: Deadline
    ) -> None:
        self._request, self._best, self._deadline = request, best, deadline
        self._finished = threading.Event()
        self._compiled = threading.Event()
        self._errors: list[Exception] = []
        self._threads: list[threading.Thread] = []
        self._throttle = Throttle(PARAMS.polish_share)
        self._pool: SolutionPool | None = None
        self._shared: ProductionPlan | None = None

    def run(self) -> None:
        self._start(self._prove_then_anneal)
        self._start(self._compile_then_anneal)
        for number in range(2, parallel.available_cores()):
            self._start(partial(self._anneal, number))
        while not self._stop():
            self._finished.wait(PARAMS.poll_seconds)
            if self._throttle.due:
                self._exchange(self._deadline)
            self._best.publish()
        self._finished.set()
        if self._errors:
            raise self._errors[0]
        if not self._best.good_enough:
            self._exchange(self._deadline.later(PARAMS.shutdown_seconds))

    def shut_down(self) -> None:
        """A compilation cannot be stopped, so its thread is left to end with the process."""
        self._finished.set()
        self._best.publish(now=True)
        prover, *annealers = self._threads
        prover.join(self._deadline.remaining)
        for annealer in annealers:
            annealer.join(PARAMS.shutdown_seconds)

    def _start(self, work: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                work()
            except Exception as error:  # noqa: BLE001 - raised again in the search's thread
                self._errors.append(error)
                self._finished.set()

        self._threads.append(threading.Thread(target=guarded, daemon=True))
        self._threads[-1].start()

    def _annealing_ends(self) -> Deadline:
        return self._deadline.later(-PARAMS.last_polish_factor * self._throttle.longest)

    def _stop(self) -> bool:
        return self._finished.is_set() or self._annealing_ends().passed or self._best.good_enough

    def _prove_then_anneal(self) -> None:
        bounds.prove(self._request, self._best, self._deadline, self._stop)
        self._anneal(1, whole_plan=False)

    def _compile_then_anneal(self) -> None:
        small = plant.size(self._request) <= PARAMS.max_size_exact_bound
        provable = small and self._request.options.method != "heuristic"
        if provable and self._finished.wait(PARAMS.head_start_share * self._deadline.remaining):
            return
        # Imported here, because only a plant that gets this far should wait for Numba to load.
        from solver_sidecar.production.heuristic.annealing import SolutionPool

        self._pool = SolutionPool(self._request, self._best.plan.runs)
        self._compiled.set()
        self._anneal(0)

    def _anneal(self, number: int, *, whole_plan: bool = True) -> None:
        while not self._compiled.wait(PARAMS.poll_seconds):
            if self._stop():
                return
        assert self._pool
        annealer = self._pool.annealer(number)
        for moves, share in PARAMS.coolings if whole_plan else ():
            annealer.anneal_plan(moves, self._annealing_ends().share(share), self._stop)
        while not self._stop():
            annealer.reanneal_subproblem()

    def _exchange(self, deadline: Deadline) -> None:
        """Polish the annealers' solution if it is new, and give them the incumbent if that is."""
        if self._pool is None:
            return
        with self._throttle:
            if plan := self._pool.new_plan():
                if polished := self._best.polish(plan, deadline):
                    self._pool.offer_runs(polished.runs)
                else:
                    self._best.offer(plan)
            if self._best.plan is not self._shared:
                self._shared = self._best.plan
                self._pool.offer_runs(self._shared.runs)
