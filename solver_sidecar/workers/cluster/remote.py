"""A run's worker on a cluster, as the supervisor sees it."""

import pickle
from concurrent.futures import FIRST_COMPLETED, Future, wait
from queue import SimpleQueue
from typing import Any

from solver_sidecar.errors import Cancelled
from solver_sidecar.workers.cluster import executor, scheduler
from solver_sidecar.workers.cluster.background import Background

MAX_HELPERS = 32
MEMORY_PER_HELPER = 300 * 2**20  # A run gets only as many as fit within its memory limit.


class RemoteWorker:
    """`_follow` runs in the background; the rest is for the supervisor's thread."""

    def __init__(
        self, background: Background, address: str, memory_limit: int | None, attempt: int
    ) -> None:
        self._background = background
        fitting = memory_limit // MEMORY_PER_HELPER - 1 if memory_limit else MAX_HELPERS
        subtasks = max(0, min(fitting, MAX_HELPERS) - 1)
        self._task: Future[scheduler.RunTask] = Future()
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._following = background.start(self._follow(address, attempt, subtasks))

    def has_slot(self, seconds: float) -> bool:
        either: list[Future[Any]] = [self._task, self._following]
        wait(either, seconds, FIRST_COMPLETED)
        if not self._task.done():
            self._raise_if_over()
        return self._task.done()

    def send(self, message: object) -> None:
        self._background.start(self._task.result().send(pickle.dumps(message)))

    def receive(self, seconds: float) -> Any:
        if self._following.done() and self._inbox.empty():
            self._raise_if_over()
        return self._inbox.get(timeout=seconds)

    def memory(self) -> int:
        return self._task.result().memory

    def close(self) -> None:
        self._following.cancel()

    def _raise_if_over(self) -> None:
        if self._following.cancelled():
            raise Cancelled("The connection to the cluster is closed.")
        if self._following.done():
            self._following.result()

    async def _follow(self, address: str, attempt: int, subtasks: int) -> None:
        """The priority is the attempt, so a run that starts over goes first."""
        async with (
            scheduler.connected(address, scheduler.ANSWER_SECONDS) as dask,
            dask.slot(executor.work, daemon=False, priority=attempt, max_subtasks=subtasks) as task,
        ):
            self._task.set_result(task)
            while True:
                self._inbox.put(pickle.loads(await task.receive()))
