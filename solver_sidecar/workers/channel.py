"""Talks to a child process without blocking.

A child can freeze with a message half sent or half read, and whoever used its pipe would then
miss their deadline. So two threads use the pipe, and their owner only uses queues.
"""

import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any

import psutil

from solver_sidecar.solving import processes
from solver_sidecar.solving.deadline import Deadline

MEMORY_POLL_SECONDS = 0.25


class Channel:
    def __init__(self, child: processes.Child) -> None:
        self._child = child
        self._inbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._memory, self._next_memory_poll = 0, Deadline.after(0)
        loops = self._read, self._write
        self._threads = [threading.Thread(target=loop, daemon=True) for loop in loops]
        for thread in self._threads:
            thread.start()

    def send(self, message: object) -> None:
        self.send_bytes(pickle.dumps(message))

    def send_bytes(self, message: bytes) -> None:
        self._outbox.put(message)

    def receive(self, seconds: float) -> Any:
        return pickle.loads(self.receive_bytes(seconds))

    def receive_bytes(self, seconds: float) -> bytes:
        """Raises `queue.Empty` after so many seconds, and `Crashed` after the last message."""
        message = self._inbox.get(timeout=seconds)
        if message is None:
            raise self._child.exit_error()
        return message

    def memory(self) -> int:
        """The resident bytes of the child and of all that it has started."""
        if self._next_memory_poll.passed:
            self._next_memory_poll = Deadline.after(MEMORY_POLL_SECONDS)
            with suppress(psutil.Error):
                child = psutil.Process(self._child.process.pid)
                self._memory = sum(map(_resident, [child, *child.children(recursive=True)]))
        return self._memory

    def close(self) -> None:
        """Kill the child, which frees the threads. They must be gone before the pipe is closed."""
        self._child.kill()
        self._outbox.put(None)
        for thread in self._threads:
            thread.join(processes.EXIT_SECONDS)

    def _read(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._inbox.put(self._child.pipe.recv_bytes())
        self._inbox.put(None)

    def _write(self) -> None:
        with suppress(OSError):
            for message in iter(self._outbox.get, None):
                self._child.pipe.send_bytes(message)


@contextmanager
def open_channel(
    target: Callable[..., None], *arguments: object, daemon: bool
) -> Iterator[Channel]:
    """As `processes.started`. Send anything large afterwards, since starting waits on the child."""
    with processes.started(target, *arguments, daemon=daemon) as child:
        channel = Channel(child)
        try:
            yield channel
        finally:
            channel.close()


def _resident(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0
