"""Starts a run over when its Dask worker is lost.

The new attempt gets the time that is left. Past half time it would do worse than the first has, so
the best plan so far is the result. Only a run with no plan at all goes beyond its deadline.
"""

import logging
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING

from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.processes import Crashed
from solver_sidecar.workers.supervisor import POLL_SECONDS, Watch
from solver_sidecar.workers.worker import Result

if TYPE_CHECKING:
    from solver_sidecar.workers.cluster.remote import RemoteWorker

MOST_ATTEMPTS = 3
LEAST_SHARE = 0.5
"""Of the time limit, for an attempt."""

log = logging.getLogger(__name__)


class Lost(Crashed):
    """A Dask worker is gone, and another may do better."""


def solve(watch: Watch, new_worker: Callable[[int | None, int], "RemoteWorker"]) -> Result:
    limit = watch.request.options.time_limit
    least, deadline, attempt = LEAST_SHARE * limit, None, 1
    while True:
        try:
            with closing(new_worker(watch.memory_limit, attempt)) as worker:
                _wait_for_slot(worker, watch, deadline and deadline.later(-least))
                deadline = Deadline.after(max(deadline.remaining, least) if deadline else limit)
                return watch.follow(worker, deadline)
        except Crashed as crash:
            if not isinstance(crash, Lost) or attempt == MOST_ATTEMPTS:
                return watch.salvage("crash", crash)
            log.warning("%s", crash)
            attempt += 1


def _wait_for_slot(worker: "RemoteWorker", watch: Watch, half_time: Deadline | None) -> None:
    while True:
        watch.heed_cancel()
        if watch.best and half_time and half_time.passed:
            raise Crashed("The run's Dask worker was lost, and it is too late to start over.")
        if worker.has_slot(POLL_SECONDS):
            return
