"""Improves and bounds a plan on all cores.

One thread proves bounds, and then joins the others, which anneal. The search's own thread polishes
their best draft by LP, hands the result back to them, and reports. HiGHS and the kernel both let
go of the interpreter's lock.
"""

import threading
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from solver_sidecar.production import bounds, plant
from solver_sidecar.production.best import Best
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline, Throttle

if TYPE_CHECKING:
    from solver_sidecar.production.annealing import Drafts

COOLINGS = ((150, 0.1), (1_500, 0.15), (1_000_000, 0.8))
"""The most moves of each, and its share of the time left. The quick ones give early plans."""
HEAD_START = 0.03
"""The share of the time for which a MIP that may end with a proof runs before Numba is loaded."""
SHARE_FOR_POLISH = 0.15
LAST_POLISH = 1.5
"""Annealing ends in time for this many times the longest polish so far."""
GLANCE_SECONDS = 0.05
PARTING_SECONDS = 0.3


def improve(request: ProductionRequest, best: Best, deadline: Deadline) -> None:
    team = _Team(request, best, deadline)
    try:
        team.lead()
    finally:
        team.dismiss()


class _Team:
    def __init__(self, request: ProductionRequest, best: Best, deadline: Deadline) -> None:
        self._request, self._best, self._deadline = request, best, deadline
        self._over = threading.Event()
        self._compiled = threading.Event()
        self._errors: list[Exception] = []
        self._threads: list[threading.Thread] = []
        self._pace = Throttle(SHARE_FOR_POLISH)
        self._drafts: Drafts | None = None
        self._taken_up: ProductionPlan | None = None

    def lead(self) -> None:
        self._start(self._prove_then_anneal)
        self._start(self._compile_then_anneal)
        for number in range(2, parallel.available_cores()):
            self._start(partial(self._anneal, number))
        while not self._stop():
            self._over.wait(GLANCE_SECONDS)
            if self._pace.due:
                self._exchange(self._deadline)
            self._best.publish()
        self._over.set()
        if self._errors:
            raise self._errors[0]
        if not self._best.good_enough:
            self._exchange(self._deadline.later(PARTING_SECONDS))

    def dismiss(self) -> None:
        """A compilation cannot be stopped, so its thread is left to end with the process."""
        self._over.set()
        self._best.publish(now=True)
        prover, *annealers = self._threads
        prover.join(self._deadline.remaining)
        for annealer in annealers:
            annealer.join(PARTING_SECONDS)

    def _start(self, work: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                work()
            except Exception as error:  # noqa: BLE001 - raised again in the search's thread
                self._errors.append(error)
                self._over.set()

        self._threads.append(threading.Thread(target=guarded, daemon=True))
        self._threads[-1].start()

    def _annealing_ends(self) -> Deadline:
        return self._deadline.later(-LAST_POLISH * self._pace.longest)

    def _stop(self) -> bool:
        return self._over.is_set() or self._annealing_ends().passed or self._best.good_enough

    def _prove_then_anneal(self) -> None:
        bounds.prove(self._request, self._best, self._deadline, self._stop)
        self._anneal(1, whole=False)

    def _compile_then_anneal(self) -> None:
        provable = plant.size(self._request) <= bounds.LARGEST_FOR_EXACT_MIP
        if provable and self._over.wait(HEAD_START * self._deadline.remaining):
            return
        # Imported here, because only a plant that gets this far should wait for Numba to load.
        from solver_sidecar.production.annealing import Drafts

        self._drafts = Drafts(self._request, self._best.plan.runs)
        self._compiled.set()
        self._anneal(0)

    def _anneal(self, number: int, *, whole: bool = True) -> None:
        while not self._compiled.wait(GLANCE_SECONDS):
            if self._stop():
                return
        assert self._drafts
        annealer = self._drafts.annealer(number)
        for moves, share in COOLINGS if whole else ():
            annealer.cool_everything(moves, self._annealing_ends().share(share), self._stop)
        while not self._stop():
            annealer.rework_a_piece()

    def _exchange(self, deadline: Deadline) -> None:
        """Polish the best draft if it is new, and give the annealers the best plan if that is."""
        if self._drafts is None:
            return
        with self._pace:
            if plan := self._drafts.news():
                if polished := self._best.polish(plan, deadline):
                    self._drafts.take_up(polished.runs)
                else:
                    self._best.offer(plan)
            if self._best.plan is not self._taken_up:
                self._taken_up = self._best.plan
                self._drafts.take_up(self._taken_up.runs)
