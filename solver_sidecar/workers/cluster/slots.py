"""The sidecar's end of the connection to a child process on a Dask worker."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from distributed.comm import Comm, connect

from solver_sidecar.solving.deadline import CLOCK
from solver_sidecar.solving.processes import Crashed
from solver_sidecar.workers.cluster import hosting
from solver_sidecar.workers.cluster.attempts import Lost

CONNECT_SECONDS = 10
SILENCE_SECONDS = 20
"""A Dask worker that says nothing for so long is frozen or cut off."""


class Slot:
    def __init__(self, address: str, comm: Comm) -> None:
        self._address, self._comm = address, comm
        self.memory = 0

    async def send(self, message: bytes) -> None:
        with suppress(OSError):  # `receive` tells of a broken connection.
            await self._comm.write({"message": message})

    async def receive(self) -> bytes:
        """Raises `Crashed` if the child has died, and `Lost` if its Dask worker has."""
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
    """Connect to the task with this key. Leaving the block ends its child."""
    try:
        comm = await connect(address, timeout=CONNECT_SECONDS, **security)
        call = {"op": hosting.CALL, "reply": False, "close": True}
        await comm.write(call | {"key": key, "now": CLOCK.now()})
    except OSError:
        raise Lost(f"The sidecar cannot reach the Dask worker at {address}.") from None
    try:
        yield Slot(address, comm)
    finally:
        comm.abort()
