"""Released names that have no successor. Only `old_names.ini` refers to them.

They speak to a Dask worker of release e189bd7, which had a protocol of its own for subtasks.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from enum import Enum
from typing import Any

from distributed.comm import Comm, connect

from solver_sidecar.solving.deadline import CLOCK
from solver_sidecar.solving.processes import Crashed
from solver_sidecar.workers.cluster.attempts import Lost
from solver_sidecar.workers.cluster.hosting import SILENCE_SECONDS
from solver_sidecar.workers.cluster.scheduler import ANSWER_SECONDS

TOPIC = "perish-slots"
CALL = "perish_call"
Presence = Enum("Presence", ["JOINED", "LOST"])


@dataclass(frozen=True)
class Borrow:
    helpers: range


@dataclass(frozen=True)
class Letter:
    helper: int
    contents: bytes


class Slot:
    def __init__(self, address: str, comm: Comm) -> None:
        self._address, self._comm = address, comm
        self.memory = 0

    async def send(self, message: bytes) -> None:
        with suppress(OSError):  # `receive` tells of a broken connection.
            await self._comm.write({"message": message})

    async def receive(self) -> bytes:
        while True:
            try:
                async with asyncio.timeout(SILENCE_SECONDS):
                    report = await self._comm.read()
            except OSError:
                raise Lost(f"The Dask worker at {self._address} was lost.") from None
            if "death" in report:
                raise Crashed(report["death"])
            self.memory = report["memory"]
            if "message" in report:
                return report["message"]


@asynccontextmanager
async def called(address: str, key: str, security: dict[str, Any]) -> AsyncIterator[Slot]:
    try:
        comm = await connect(address, timeout=ANSWER_SECONDS, **security)
        call = {"op": CALL, "reply": False, "close": True}
        await comm.write(call | {"key": key, "now": CLOCK.now()})
    except OSError:
        raise Lost(f"The sidecar cannot reach the Dask worker at {address}.") from None
    try:
        yield Slot(address, comm)
    finally:
        comm.abort()
