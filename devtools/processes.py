"""Child processes, each under a guard that stops it when its parent ends (see `guard`)."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO, Self

from devtools import guard
from devtools.errors import DevError
from devtools.state import ROOT, STATE, shown

START_SECONDS = 300
_ERROR_LINE = re.compile(r"^(E:|fatal:|error:|[\w.]+(Error|Exception)\b)|\b(FATAL|ERROR):")


@dataclass(frozen=True)
class Command:
    arguments: Sequence[str | Path]
    log: Path | None = None
    """Where output is appended. Without one, the command shares this process's terminal."""
    variables: Mapping[str, str] = field(default_factory=dict)
    """Added to the environment. Secrets travel here or in `input`, never in `arguments`."""
    input: str | None = None
    cwd: Path = ROOT
    stop_signal: int = signal.SIGTERM
    account: tuple[int, int] | None = None
    descriptors: Sequence[int] = ()
    leftovers: Sequence[Path] = ()

    def run(self) -> int:
        """Run to the end, and return the exit status."""
        with Process(self) as process:
            return process.wait()

    def check(self, failure: str, remedy: str = "") -> None:
        """Run to the end, and raise `DevError` unless the exit status is 0."""
        with Process(self) as process:
            if process.wait() != 0:
                raise process.error(failure, remedy)


class Process:
    """A running command. Leaving its `with` block stops it, and all that it started."""

    def __init__(self, command: Command) -> None:
        self.command = command
        self._log_start = command.log.stat().st_size if command.log and command.log.exists() else 0
        read_end, lifeline = os.pipe()
        self._lifeline = os.fdopen(lifeline, "wb", buffering=0)
        with ExitStack() as inherited:
            inherited.callback(os.close, read_end)
            log = inherited.enter_context(command.log.open("ab")) if command.log else None
            self._guard = _start_guard(command, read_end, log)
        if self._guard.stdin:
            with suppress(BrokenPipeError), self._guard.stdin as stdin:
                stdin.write((command.input or "").encode())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.stop()

    @property
    def running(self) -> bool:
        return self._guard.poll() is None

    def wait(self) -> int:
        return self._guard.wait()

    def wait_until(self, ready: Callable[[], bool], name: str) -> None:
        """Wait for a server to come up."""
        deadline = time.monotonic() + START_SECONDS
        while not ready():
            if not self.running:
                raise self.error(f"{name} did not start")
            if time.monotonic() > deadline:
                raise self.error(f"{name} did not answer within {START_SECONDS} s")
            time.sleep(0.1)

    def stop(self, number: int | None = None) -> None:
        """Signal the command, by default with its `stop_signal`, and wait for its end."""
        if not self._lifeline.closed:
            with suppress(BrokenPipeError), self._lifeline:
                self._lifeline.write(bytes([number or self.command.stop_signal]))
        self.wait()

    def error(self, failure: str, remedy: str = "") -> DevError:
        """Explain a failure by the last error in the command's log."""
        log = self.command.log
        if log is None:
            return DevError(failure, remedy or "See the output above.")
        output = log.read_bytes()[self._log_start :].decode(errors="replace")
        lines = [line for line in output.splitlines() if line.strip()] or ["no output"]
        errors = [line for line in lines if _ERROR_LINE.search(line)] or lines
        return DevError(f"{failure}: {errors[-1][:240]}", f"{remedy} See {shown(log)}.".strip())


def _start_guard(command: Command, lifeline: int, log: IO[bytes] | None) -> subprocess.Popen[bytes]:
    orders = guard.Orders(
        command=[str(argument) for argument in command.arguments],
        lifeline=lifeline,
        stop_signal=command.stop_signal,
        account=command.account,
        descriptors=list(command.descriptors),
        leftovers=[str(path) for path in command.leftovers],
    )
    return subprocess.Popen(
        [sys.executable, "-I", "-S", guard.__file__, json.dumps(asdict(orders))],
        cwd=command.cwd,
        env=_inherited_variables() | dict(command.variables),
        stdin=subprocess.PIPE if log or command.input is not None else None,
        stdout=log,
        stderr=log,
        pass_fds=[lifeline, *command.descriptors],
        # Ctrl-C then reaches the parent alone, which stops its children in order.
        start_new_session=True,
    )


def _inherited_variables() -> dict[str, str]:
    """The caller's environment, less whatever would steer a child to another installation."""
    foreign = ("PG", "ODOO_", "PERISH_", "PYTHONPATH", "PYTHONHOME", "PYTHONDONTWRITEBYTECODE")
    ours = ("ODOO_HOME", "ODOO_GIT_URL")
    kept = {
        name: value
        for name, value in os.environ.items()
        if name in ours or not name.startswith(foreign)
    }
    direct = kept.get("no_proxy") or kept.get("NO_PROXY")
    no_proxy = f"{direct},127.0.0.1" if direct else "127.0.0.1"
    return kept | {
        "PYTHONPYCACHEPREFIX": str(STATE / "cache/python"),
        "PYTHONUNBUFFERED": "1",
        "no_proxy": no_proxy,
        "NO_PROXY": no_proxy,
    }
