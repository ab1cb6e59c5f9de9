"""An event loop in a thread of its own, so that no wait for the network can hold up a deadline."""

import asyncio
import threading
from collections.abc import Coroutine
from concurrent.futures import Future
from typing import Any, TypeVar

from solver_sidecar.errors import Cancelled

Answer = TypeVar("Answer")

CLOSING_SECONDS = 5


class Background:
    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._lock = threading.Lock()
        self._closed = False
        self._thread = threading.Thread(target=self._loop.run_forever, name="cluster", daemon=True)
        self._thread.start()

    def start(self, work: Coroutine[Any, Any, Answer]) -> Future[Answer]:
        with self._lock:
            if self._closed:
                work.close()
                raise Cancelled("The connection to the cluster is closed.")
            return asyncio.run_coroutine_threadsafe(work, self._loop)

    def close(self) -> None:
        with self._lock:
            if self._closed:
                return
            self._closed = True
        asyncio.run_coroutine_threadsafe(_cancel_the_rest(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


async def _cancel_the_rest() -> None:
    if tasks := asyncio.all_tasks() - {asyncio.current_task()}:
        for task in tasks:
            if not task.cancelling():  # It is cleaning up already.
                task.cancel()
        await asyncio.wait(tasks, timeout=CLOSING_SECONDS)
