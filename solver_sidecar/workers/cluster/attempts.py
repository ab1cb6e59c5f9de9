"""Starts a run over when its Dask worker is lost.

The new attempt gets the time that is left. Past half time it would do worse than the first has, so
the best plan so far is the result. Only a run with no plan at all goes beyond its deadline.
"""

import logging
from collections.abc import Callable
from contextlib import closing
from typing import Protocol

from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.processes import Crashed
from solver_sidecar.workers.supervisor import POLL_SECONDS, Supervisor, Worker
from solver_sidecar.workers.worker import Result

MAX_ATTEMPTS = 3
MIN_SHARE = 0.5  # Of the time limit, for an attempt.

log = logging.getLogger(__name__)


class Lost(Crashed):
    """A Dask worker is gone, so the run may succeed on another."""


class QueuedWorker(Worker, Protocol):
    def has_slot(self, seconds: float) -> bool: ...

    def close(self) -> None: ...


def solve(supervisor: Supervisor, new_worker: Callable[[int | None, int], QueuedWorker]) -> Result:
    limit = supervisor.request.options.time_limit
    shortest, deadline, attempt = MIN_SHARE * limit, None, 1
    while True:
        try:
            with closing(new_worker(supervisor.memory_limit, attempt)) as worker:
                _wait_for_slot(worker, supervisor, deadline and deadline.later(-shortest))
                deadline = Deadline.after(max(deadline.remaining, shortest) if deadline else limit)
                return supervisor.follow(worker, deadline)
        except Crashed as crash:
            if not isinstance(crash, Lost) or attempt == MAX_ATTEMPTS:
                return supervisor.best_or_raise("crash", crash)
            log.warning("%s", crash)
            attempt += 1


def _wait_for_slot(
    worker: QueuedWorker, supervisor: Supervisor, half_time: Deadline | None
) -> None:
    while True:
        supervisor.raise_if_cancelled()
        if supervisor.best and half_time and half_time.passed:
            raise Crashed("The run's Dask worker was lost, and it is too late to start over.")
        if worker.has_slot(POLL_SECONDS):
            return
