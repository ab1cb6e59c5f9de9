"""A run's worker on a cluster, as the supervisor sees it, with the helpers that it borrows."""

import asyncio
import logging
import pickle
from concurrent.futures import FIRST_COMPLETED, Future, wait
from queue import SimpleQueue
from typing import Any

from solver_sidecar.errors import Cancelled
from solver_sidecar.solving import parallel
from solver_sidecar.solving.processes import Crashed
from solver_sidecar.workers.cluster import loans, scheduler
from solver_sidecar.workers.cluster.background import Background
from solver_sidecar.workers.cluster.slots import Slot

MOST_HELPERS = 32
MEMORY_A_HELPER = 300 * 2**20
"""Under a memory limit, a run is offered only as many helpers as should fit."""
HELPER_PRIORITY = 0
"""A run's priority is its attempt: one that starts over goes first, and helpers go last."""

log = logging.getLogger(__name__)


class RemoteWorker:
    """Its coroutines run in the background; the rest is for the supervisor's thread."""

    def __init__(
        self, background: Background, address: str, memory_limit: int | None, attempt: int
    ) -> None:
        self._background = background
        fitting = memory_limit // MEMORY_A_HELPER - 1 if memory_limit else MOST_HELPERS
        self._most_borrowed = max(0, min(fitting, MOST_HELPERS) - 1)
        self._own: Future[Slot] = Future()
        self._borrowed: dict[int, Slot] = {}
        self._loans: list[asyncio.Task[None]] = []
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._life = background.start(self._live(address, attempt))

    def has_slot(self, seconds: float) -> bool:
        either: list[Future[Any]] = [self._own, self._life]
        wait(either, seconds, FIRST_COMPLETED)
        if not self._own.done():
            self._raise_if_over()
        return self._own.done()

    def send(self, message: object) -> None:
        self._background.start(self._own.result().send(pickle.dumps(message)))

    def receive(self, seconds: float) -> Any:
        if self._life.done() and self._inbox.empty():
            self._raise_if_over()
        return self._inbox.get(timeout=seconds)

    def memory(self) -> int:
        return sum(slot.memory for slot in [self._own.result(), *self._borrowed.copy().values()])

    def close(self) -> None:
        self._life.cancel()

    def _raise_if_over(self) -> None:
        if self._life.cancelled():
            raise Cancelled("The connection to the cluster is closed.")
        if self._life.done():
            self._life.result()

    async def _live(self, address: str, attempt: int) -> None:
        async with (
            scheduler.connected(address, scheduler.ANSWER_SECONDS) as dask,
            dask.slot(loans.work, daemon=False, priority=attempt) as own,
        ):
            self._own.set_result(own)
            try:
                while True:
                    await self._take(dask, pickle.loads(await own.receive()))
            finally:
                await self._give_back()

    async def _take(self, dask: scheduler.Scheduler, message: object) -> None:
        match message:
            case loans.HowManyFree():
                await self._tell(min(await dask.free_slots(), self._most_borrowed))
            case loans.Borrow(helpers):
                await self._give_back()
                self._loans = [asyncio.create_task(self._lend(dask, each)) for each in helpers]
            case loans.Letter(helper, contents):
                if slot := self._borrowed.get(helper):
                    await slot.send(contents)
            case _:
                self._inbox.put(message)

    async def _lend(self, dask: scheduler.Scheduler, helper: int) -> None:
        """The run can do without any helper, so nothing that befalls one is an error."""
        try:
            async with dask.slot(parallel.help_out, daemon=True, priority=HELPER_PRIORITY) as slot:
                self._borrowed[helper] = slot
                await self._tell(loans.Letter(helper, pickle.dumps(parallel.Presence.JOINED)))
                while True:
                    await self._tell(loans.Letter(helper, await slot.receive()))
        except Crashed as crash:
            log.warning("%s The run goes on with one helper less.", crash)
            if self._borrowed.pop(helper, None):
                await self._tell(loans.Letter(helper, pickle.dumps(parallel.Presence.LOST)))

    async def _give_back(self) -> None:
        for loan in self._loans:
            loan.cancel()
        await asyncio.gather(*self._loans, return_exceptions=True)
        self._borrowed.clear()

    async def _tell(self, message: object) -> None:
        await self._own.result().send(pickle.dumps(message))
