"""Child processes that never outlive their job: a run's worker, and the worker's helpers.

Each child watches its parent, and ends when the parent does. A worker also leads a process group,
which its helpers inherit, so that one signal ends them all even if they hang.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from solver_sidecar.errors import SolveFailed

EXIT_SECONDS = 3.0


class Crashed(SolveFailed):
    """A process has died. The plans that were checked before are still valid."""


@dataclass(frozen=True)
class Child:
    """The parent's view of a child. Talking to one that has died raises `Crashed`."""

    process: BaseProcess
    pipe: Connection

    def send(self, message: object) -> None:
        try:
            self.pipe.send(message)
        except OSError:
            raise self.exit_error() from None

    def receive(self) -> Any:
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            raise self.exit_error() from None

    def kill(self) -> None:
        self.process.kill()
        if self.process.pid and not self.process.daemon:
            _kill_group(self.process.pid)

    def exit_error(self) -> Crashed:
        self.process.join(EXIT_SECONDS)
        code = self.process.exitcode
        if code is not None and code < 0:
            return Crashed(
                f"The worker was killed by signal {-code}; it may have run out of memory."
            )
        return Crashed(f"The worker ended unexpectedly with exit code {code}.")


@contextmanager
def started(target: Callable[..., None], *arguments: object, daemon: bool) -> Iterator[Child]:
    """Spawn `target(*arguments, pipe)`, and kill it and its group on leaving the block.

    A daemon cannot start children of its own.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=target, args=(*arguments, theirs), daemon=daemon)
    with ours:
        with theirs:
            process.start()
        child = Child(process, ours)
        try:
            yield child
        finally:
            child.kill()
            process.join()


def start_process_group() -> None:
    """In a child that will start others."""
    if hasattr(os, "setsid"):
        os.setsid()


def leave_control_to_parent() -> None:
    """In a child: the parent answers Ctrl-C and owns standard output; if it dies, so do we."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    _keep_locks_unnamed()


def _keep_locks_unnamed() -> None:
    """Pyomo makes a lock on import, which under "spawn" is reported as leaked after a kill.

    `started` names its own start method, so the default has no other effect.
    """
    if "fork" in multiprocessing.get_all_start_methods():
        multiprocessing.set_start_method("fork", force=True)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _kill_group(os.getpid())
        os._exit(1)


def _kill_group(leader: int) -> None:
    """Kill the group that this process leads or led, if there is one."""
    if hasattr(os, "killpg"):
        # macOS answers "not permitted" for a group that holds only zombies.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)
