"""A Dask scheduler and its workers on loopback, started with Dask's own commands."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

from devtools.network import LOOPBACK, free_port
from devtools.processes import Command, Process
from devtools.state import ROOT

PRIVATE = ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]


@dataclass(frozen=True)
class DaskWorker:
    process: Process
    nanny: psutil.Process

    def pin(self, core: int) -> None:
        """Make it a machine of one core. What it starts later inherits that."""
        for process in [self.nanny, *self.nanny.children(recursive=True)]:
            for thread in process.threads():
                os.sched_setaffinity(thread.id, {core})


class LocalCluster:
    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self._folder, self._stack, self._port = folder, stack, free_port()
        self._started = 0
        self.address = f"tcp://{LOOPBACK}:{self._port}"
        self.start_scheduler()

    def start_scheduler(self) -> None:
        self.scheduler, _ = self._start(["scheduler", "--port", str(self._port)], "Scheduler at:")

    def add_worker(self) -> DaskWorker:
        """With one slot."""
        arguments = ["worker", self.address, "--nthreads", "1"]
        return DaskWorker(*self._start(arguments, "Registered to:"))

    def _start(self, arguments: list[str], when_ready: str) -> tuple[Process, psutil.Process]:
        self._started += 1
        log = self._folder / f"{self._started}-{arguments[0]}.log"
        pid = log.with_suffix(".pid")
        command = Command(
            [Path(sys.executable).with_name("dask"), *arguments, *PRIVATE, "--pid-file", pid],
            log,
            {"DASK_TEMPORARY_DIRECTORY": str(self._folder), "PYTHONPATH": str(ROOT)},
        )
        process = self._stack.enter_context(Process(command))
        process.wait_until(lambda: when_ready in log.read_text(), f"The Dask {arguments[0]}")
        return process, psutil.Process(int(pid.read_text()))


@contextmanager
def local_cluster(folder: Path) -> Iterator[LocalCluster]:
    """Its logs go into `folder`."""
    with ExitStack() as stack:
        yield LocalCluster(folder, stack)
