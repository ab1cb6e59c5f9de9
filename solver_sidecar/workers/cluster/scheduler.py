"""Asks Dask's scheduler for slots. No wait here is endless, except that for a busy cluster."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any
from uuid import uuid4

from distributed import Client, Future

from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.processes import Crashed
from solver_sidecar.workers.cluster import hosting, slots
from solver_sidecar.workers.cluster.attempts import Lost

ANSWER_SECONDS = 15.0
QUICK_ANSWER_SECONDS = 3.0
SECONDS_WITHOUT_WORKERS = 30.0
"""Long enough for a Dask worker to restart."""
GLANCE_SECONDS = 0.5
PARTING_SECONDS = 1.0
ADVICE = "Every Dask process needs the sidecar's versions of perish-solver, Python and Dask."


class Scheduler:
    def __init__(self, address: str, client: Client) -> None:
        self._address, self._client = address, client
        self._starts: dict[str, asyncio.Future[str]] = {}
        client.subscribe_topic(hosting.TOPIC, self._note_start)

    async def threads(self) -> dict[str, int]:
        """By Dask worker."""
        return await self._ask(self._client.nthreads)

    async def free_slots(self) -> int:
        threads, tasks = await self.threads(), await self._ask(self._client.processing)
        return max(0, sum(threads.values()) - sum(map(len, tasks.values())))

    @asynccontextmanager
    async def slot(
        self, target: Callable[..., None], *, daemon: bool, priority: int
    ) -> AsyncIterator[slots.Slot]:
        """Wait for a slot, and run `target` in a child process there until the block is left."""
        key = f"perish-{uuid4().hex}"
        self._starts[key] = asyncio.get_running_loop().create_future()
        task = self._client.submit(
            hosting.occupy, key, hosting.edition(), target, daemon, key=key, priority=priority
        )
        try:
            address = await self._start_of(task, self._starts[key])
            async with slots.called(address, key, self._client.connection_args) as slot:
                yield slot
        finally:
            del self._starts[key]
            task.release()

    async def _start_of(self, task: Future, start: asyncio.Future[str]) -> str:
        patience = Deadline.after(SECONDS_WITHOUT_WORKERS)
        while True:
            await asyncio.wait([start], timeout=GLANCE_SECONDS)
            if start.done():
                return start.result()
            if task.status == "error":
                raise _refusal("A Dask worker", await self._ask(task.exception))
            if task.done():
                raise self._lost()
            if await self.threads():
                patience = Deadline.after(SECONDS_WITHOUT_WORKERS)
            elif patience.passed:
                raise Crashed(_no_workers(self._address))

    async def _note_start(self, event: tuple[float, dict[str, str]]) -> None:
        _, started = event
        start = self._starts.get(started["key"])
        if start and not start.done():
            start.set_result(started["address"])

    async def _ask(self, question: Callable[[], Any]) -> Any:
        if self._client.status != "running":
            raise self._lost()
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                return await question()
        except OSError:
            raise self._lost() from None

    def _lost(self) -> Lost:
        return Lost(f"The connection to the Dask scheduler at {self._address} was lost.")


@asynccontextmanager
async def connected(address: str, seconds: float) -> AsyncIterator[Scheduler]:
    """Leaving the block gives up every slot that was asked for."""
    client = Client(address, asynchronous=True, set_as_default=False, timeout=ANSWER_SECONDS)
    try:
        await _greet(client, address, seconds)
        yield Scheduler(address, client)
    finally:
        with suppress(OSError):
            await client.close(timeout=PARTING_SECONDS)


async def problem(address: str) -> str | None:
    try:
        async with (
            connected(address, QUICK_ANSWER_SECONDS) as scheduler,
            asyncio.timeout(QUICK_ANSWER_SECONDS),
        ):
            return None if await scheduler.threads() else _no_workers(address)
    except TimeoutError:
        return _unreachable(address)
    except Crashed as trouble:
        return str(trouble)


async def _greet(client: Client, address: str, seconds: float) -> None:
    who = f"The Dask scheduler at {address}"
    try:
        async with asyncio.timeout(seconds):
            await client
            theirs = await client.run_on_scheduler(hosting.edition)
    except OSError:
        raise Crashed(_unreachable(address)) from None
    except Exception as error:  # noqa: BLE001 - another version can fail in any way
        raise _refusal(who, error) from None
    if theirs != hosting.edition():
        raise hosting.mismatch(who, theirs, hosting.edition())


def _refusal(who: str, error: BaseException) -> Crashed:
    if isinstance(error, Crashed):
        return error
    return Crashed(f"{who} cannot take runs ({type(error).__name__}: {error}). {ADVICE}")


def _unreachable(address: str) -> str:
    return f"The Dask scheduler at {address} cannot be reached."


def _no_workers(address: str) -> str:
    return f"The Dask scheduler at {address} has no workers."
