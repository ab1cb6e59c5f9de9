"""Runs one command, and stops it when the parent process ends.

The parent holds one end of a pipe, the lifeline. A byte on it is a signal for the command. When the
parent dies, even by SIGKILL, the pipe closes and the guard stops the command's process group.
`devtools.processes` runs this file as a script, with an `Orders` in JSON as its argument.
"""

import json
import os
import select
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass

GRACE_SECONDS = 20
POLL_SECONDS = 0.05
NOT_STARTED = 127


@dataclass
class Orders:
    command: list[str]
    lifeline: int
    stop_signal: int
    account: tuple[int, int] | None
    """The user and group to run as, if not the guard's own."""
    descriptors: list[int]
    """Open files that the command inherits."""
    leftovers: list[str]
    """Folders to delete once the command has ended."""


def start(orders: Orders) -> subprocess.Popen[bytes]:
    user, group = orders.account or (None, None)
    return subprocess.Popen(
        orders.command,
        start_new_session=True,
        pass_fds=orders.descriptors,
        user=user,
        group=group,
        extra_groups=[] if orders.account else None,
    )


def watch(child: subprocess.Popen[bytes], orders: Orders, signals: list[int]) -> None:
    """Return when the child has ended, or `GRACE_SECONDS` after it was signalled."""
    while child.poll() is None:
        if select.select([orders.lifeline], [], [], POLL_SECONDS)[0] or signals:
            message = b"" if signals else os.read(orders.lifeline, 1)
            signal_group(child, message[0] if message else orders.stop_signal)
            break
    deadline = time.monotonic() + GRACE_SECONDS
    while child.poll() is None and time.monotonic() < deadline:
        time.sleep(POLL_SECONDS)


def signal_group(child: subprocess.Popen[bytes], number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(child.pid, number)


def guard(orders: Orders) -> int:
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _frame: signals.append(received))
    try:
        child = start(orders)
    except OSError as error:
        print(f"error: cannot run {orders.command[0]}: {error.strerror}", file=sys.stderr)
        return NOT_STARTED
    else:
        watch(child, orders, signals)
        signal_group(child, signal.SIGKILL)
        status = child.wait()
        return status if status >= 0 else 128 - status
    finally:
        for folder in orders.leftovers:
            shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    sys.exit(guard(Orders(**json.loads(sys.argv[1]))))
