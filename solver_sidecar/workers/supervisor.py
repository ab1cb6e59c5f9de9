"""Solves a request in a worker process, and enforces its limits from outside.

HiGHS can overrun its time limit, and two solves in one process can hang. So each run has a
process of its own, which sends every better plan as it finds it and can be killed at any time,
together with any helpers that it has started.
"""

import logging
import threading
from collections.abc import Callable
from queue import Empty
from typing import Any, Literal, Protocol

from solver_sidecar.errors import Cancelled, SolveFailed
from solver_sidecar.formats.schema import Request
from solver_sidecar.solving import cgroup
from solver_sidecar.solving.deadline import CLOCK, Deadline
from solver_sidecar.solving.processes import Crashed
from solver_sidecar.workers.channel import open_channel
from solver_sidecar.workers.worker import Result, empty_result, work

GRACE_SECONDS = 3.0
GRACE_SHARE = 0.05
POLL_SECONDS = 0.1

Stopped = Literal["deadline", "memory", "crash"]

log = logging.getLogger(__name__)


def solve(
    request: Request,
    *,
    started: float | None = None,
    cancel: threading.Event | None = None,
    on_progress: Callable[[Result], None] | None = None,
    memory_limit: int | None = None,
) -> Result:
    """The best checked result within the time limit, counted from `started` (default: now).

    `memory_limit` is in bytes (default: what the container allows). A result that was cut short
    says why, as `stopped`.
    """
    memory_limit = memory_limit or cgroup.memory_per_run()
    started = CLOCK.now() if started is None else started
    supervisor = Supervisor(request, cancel, on_progress, memory_limit, started)
    with open_channel(work, daemon=False) as worker:
        try:
            return supervisor.follow(worker, Deadline(started + request.options.time_limit))
        except Crashed as crash:
            return supervisor.best_or_raise("crash", crash)


class Worker(Protocol):
    """A process that runs `worker.work`, on this machine or another."""

    def send(self, message: object) -> None: ...

    def receive(self, seconds: float) -> Any:
        """Raises `queue.Empty` after so many seconds."""

    def memory(self) -> int:
        """In bytes, with its helpers."""


class Supervisor:
    """One run's limits and its best plan, which outlive any worker."""

    def __init__(
        self,
        request: Request,
        cancel: threading.Event | None,
        on_progress: Callable[[Result], None] | None,
        memory_limit: int | None,
        started: float | None = None,
    ) -> None:
        self.request, self.memory_limit = request, memory_limit
        self._cancel, self._on_progress, self._started = cancel, on_progress, started
        self.best: Result | None = None
        self._searched_for_best = 0.0

    def follow(self, worker: Worker, deadline: Deadline) -> Result:
        """Give a worker the request, and take its plans until it ends or must be stopped."""
        began, latest = CLOCK.now(), None
        self._started = began if self._started is None else self._started
        cutoff = deadline.later(GRACE_SECONDS + GRACE_SHARE * self.request.options.time_limit)
        worker.send((self.request, deadline))
        while not cutoff.passed:
            self.raise_if_cancelled()
            if self.memory_limit and worker.memory() > self.memory_limit:
                megabytes = self.memory_limit / 2**20
                cause = f"The worker went over its memory limit of {megabytes:,.0f} MB."
                return self.best_or_raise("memory", SolveFailed(cause))
            try:
                message = worker.receive(POLL_SECONDS)
            except Empty:
                continue
            if message is None:
                return self._timed(latest or self.best)
            if isinstance(message, SolveFailed):
                raise message
            if isinstance(message, MemoryError):
                return self.best_or_raise("memory", SolveFailed("The worker ran out of memory."))
            self._record(latest := message, CLOCK.now() - began)
        return self._timed(self.best) | {"stopped": "deadline"}

    def raise_if_cancelled(self) -> None:
        if self._cancel and self._cancel.is_set():
            raise Cancelled("The run was cancelled.")

    def best_or_raise(self, stopped: Stopped, cause: SolveFailed) -> Result:
        """The best plan so far. With none, the run has failed."""
        if self.best is None:
            raise cause
        log.warning("%s The best plan so far is kept.", cause)
        return self._timed(self.best) | {"stopped": stopped}

    def _record(self, result: Result, searched: float) -> None:
        """A worker that starts over must search as long as the last before its plans count."""
        if searched >= self._searched_for_best:
            self.best, self._searched_for_best = result, searched
            if self._on_progress:
                self._on_progress(self._timed(result))

    def _timed(self, result: Result | None) -> Result:
        assert self._started is not None
        return (result or empty_result(self.request)) | {"seconds": CLOCK.now() - self._started}
