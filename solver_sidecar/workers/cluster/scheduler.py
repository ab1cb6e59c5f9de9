"""The sidecar's Dask client. Every wait here is bounded, except that for a busy cluster."""

import asyncio
import logging
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any
from uuid import uuid4

from distributed import Client, Future, Queue

from solver_sidecar.solving.deadline import CLOCK, Deadline
from solver_sidecar.solving.processes import Crashed
from solver_sidecar.workers.cluster import hosting, subtasks
from solver_sidecar.workers.cluster.attempts import Lost
from solver_sidecar.workers.cluster.run_task import host_run

ANSWER_SECONDS = 15.0
QUICK_ANSWER_SECONDS = 3.0
SECONDS_WITHOUT_WORKERS = 30.0  # Long enough for a Dask worker to restart.
POLL_SECONDS = 0.05
POLLS_PER_CHECK = 10
CLOSE_SECONDS = 1.0
ADVICE = "Every Dask process needs the sidecar's versions of perish-solver, Python and Dask."

log = logging.getLogger(__name__)


class Scheduler:
    def __init__(self, address: str, client: Client) -> None:
        self.address, self.client = address, client

    async def threads(self) -> dict[str, int]:
        """By Dask worker."""
        return await self.call(self.client.nthreads)

    async def free_slots(self) -> int:
        return len(await self.call(partial(subtasks.free_slots, self.client)))

    @asynccontextmanager
    async def slot(
        self, target: Callable[..., None], *, daemon: bool, priority: int, max_subtasks: int = 0
    ) -> AsyncIterator["RunTask"]:
        """Submit `host_run` and wait until it starts. Leaving the block cancels it."""
        key, placement = f"perish-{uuid4().hex}", await self._placement()
        queues = [Queue(f"{key}-{name}", self.client) for name in ("request", "reports")]
        await self.call(partial(asyncio.gather, *queues))
        arguments = key, hosting.versions(), target, daemon, max_subtasks
        future = self.client.submit(host_run, *arguments, key=key, priority=priority, **placement)
        try:
            task = RunTask(self, future, *queues)
            await task.wait_for_start()
            yield task
        finally:
            future.release()
            for queue in 2 * queues:  # Dask opens a queue again when it is awaited.
                queue.close()

    async def _placement(self) -> dict[str, Any]:
        """Avoid silent Dask workers, which the scheduler takes for idle until minutes later."""
        workers = (await self.call(lambda: self.client.scheduler.identity()))["workers"]
        seen = {address: worker["last_seen"] for address, worker in workers.items()}
        since = max(seen.values(), default=0) - hosting.SILENCE_SECONDS / 2
        alive = [address for address in seen if seen[address] > since]
        return {"workers": alive, "allow_other_workers": True} if len(alive) < len(seen) else {}

    async def call(self, method: Callable[[], Any]) -> Any:
        with suppress(OSError, KeyError):  # A scheduler that has restarted knows no queue.
            if self.client.status == "running":
                async with asyncio.timeout(ANSWER_SECONDS):
                    return await method()
        raise self.lost()

    def lost(self) -> Lost:
        return Lost(f"The connection to the Dask scheduler at {self.address} was lost.")


class RunTask:
    """The sidecar's end of a `host_run` task."""

    def __init__(self, dask: Scheduler, future: Future, requests: Queue, reports: Queue) -> None:
        self._dask, self._future, self._requests, self._reports = dask, future, requests, reports
        self._unread: deque[dict[str, Any]] = deque()
        self._address, self._clock_lead = "", 0.0
        self.memory = 0

    async def wait_for_start(self) -> None:
        give_up = Deadline.after(SECONDS_WITHOUT_WORKERS)
        while not await self._poll(POLLS_PER_CHECK):
            if self._future.status == "error":
                raise _refusal("A Dask worker", await self._dask.call(self._future.exception))
            if self._future.done():
                raise self._dask.lost()
            if await self._dask.threads():
                give_up = Deadline.after(SECONDS_WITHOUT_WORKERS)
            elif give_up.passed:
                raise Crashed(_no_workers(self._dask.address))
        # The report's delay makes the solver's clock a little fast, so it never overruns.
        start = self._unread.popleft()
        self._address, self._clock_lead = start["address"], CLOCK.now() - start["now"]

    async def send(self, message: bytes) -> None:
        """The task takes one message, the request."""
        with suppress(Lost):  # `receive` raises it.
            await self._dask.call(partial(self._requests.put, (message, self._clock_lead)))

    async def receive(self) -> bytes:
        """Raises `Crashed` if the solver process has died, and `Lost` if its Dask worker has."""
        while True:
            report = await self._next_report()
            if "address" in report:  # Dask has started the task again, on another worker.
                raise Lost(hosting.lost(self._address))
            for warning in report["warnings"]:
                log.warning("%s", warning)
            if "crash" in report:
                raise Crashed(report["crash"])
            self.memory = report["memory"]
            if "message" in report:
                return report["message"]

    async def _next_report(self) -> dict[str, Any]:
        give_up = Deadline.after(hosting.SILENCE_SECONDS)
        while not await self._poll(POLLS_PER_CHECK):
            tasks = await self._dask.call(self._dask.client.processing)
            gone = give_up.passed or self._future.key not in tasks.get(self._address, ())
            if gone and not await self._poll(1):  # It may have reported just before it ended.
                raise Lost(hosting.lost(self._address))
        return self._unread.popleft()

    async def _poll(self, times: int) -> bool:
        """Whether there is a report. A `get` that blocked would outlive us in the scheduler."""
        for _ in range(times):
            if not self._unread:
                await asyncio.sleep(POLL_SECONDS)
                self._unread += await self._dask.call(partial(self._reports.get, batch=True))
        return bool(self._unread)


@asynccontextmanager
async def connected(address: str, seconds: float) -> AsyncIterator[Scheduler]:
    """Leaving the block cancels every task that was submitted in it."""
    client = Client(address, asynchronous=True, set_as_default=False, timeout=ANSWER_SECONDS)
    try:
        await _check_versions(client, address, seconds)
        yield Scheduler(address, client)
    finally:
        with suppress(OSError):
            await client.close(timeout=CLOSE_SECONDS)


async def problem(address: str) -> str | None:
    try:
        async with (
            connected(address, QUICK_ANSWER_SECONDS) as scheduler,
            asyncio.timeout(QUICK_ANSWER_SECONDS),
        ):
            return None if await scheduler.threads() else _no_workers(address)
    except TimeoutError:
        return _unreachable(address)
    except Crashed as error:
        return str(error)


async def _check_versions(client: Client, address: str, seconds: float) -> None:
    who = f"The Dask scheduler at {address}"
    try:
        async with asyncio.timeout(seconds):
            await client
            theirs = await client.run_on_scheduler(hosting.versions)
    except OSError:
        raise Crashed(_unreachable(address)) from None
    except Exception as error:  # noqa: BLE001 - another version can fail in any way
        raise _refusal(who, error) from None
    if theirs != hosting.versions():
        raise hosting.mismatch(who, theirs, hosting.versions())


def _refusal(who: str, error: BaseException) -> Crashed:
    if isinstance(error, Crashed):
        return error
    return Crashed(f"{who} cannot take runs ({type(error).__name__}: {error}). {ADVICE}")


def _unreachable(address: str) -> str:
    return f"The Dask scheduler at {address} cannot be reached."


def _no_workers(address: str) -> str:
    return f"The Dask scheduler at {address} has no workers."
