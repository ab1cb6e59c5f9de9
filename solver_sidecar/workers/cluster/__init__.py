"""Solves runs on a Dask cluster, under the same `supervisor.Watch` as on one machine.

A Dask task holds one of a Dask worker's threads, called a slot, and starts a child process there
(`hosting`). The sidecar asks the `scheduler` for slots, and talks to each child over a Dask
connection (`slots`). A run's worker takes one slot (`remote`), and borrows free ones for its parts
(`loans`). If its Dask worker is lost, the run starts over on another (`attempts`).

This module can be imported without `distributed`.
"""

import threading
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from urllib.parse import urlsplit

from solver_sidecar.errors import BadInput
from solver_sidecar.formats.schema import Request
from solver_sidecar.workers.cluster import attempts
from solver_sidecar.workers.cluster.background import Background
from solver_sidecar.workers.supervisor import Watch
from solver_sidecar.workers.worker import Result

SETTING = "PERISH_DASK_SCHEDULER"


class Cluster:
    """Each call connects anew, so it finds a scheduler that has restarted. Threads may share it."""

    def __init__(self, address: str) -> None:
        self.address = _checked(address)
        if not find_spec("distributed"):
            raise BadInput(
                f"{SETTING} is set, but Dask is not installed; install perish-solver[dask]"
            )
        from solver_sidecar.workers.cluster import remote, scheduler

        self._background = Background()
        self._new_worker = partial(remote.RemoteWorker, self._background, self.address)
        self._find_problem = partial(scheduler.problem, self.address)

    def solve(
        self,
        request: Request,
        *,
        cancel: threading.Event | None = None,
        on_progress: Callable[[Result], None] | None = None,
        memory_limit: int | None = None,
    ) -> Result:
        """As `supervisor.solve`. The time limit starts when the run has a slot."""
        return attempts.solve(Watch(request, cancel, on_progress, memory_limit), self._new_worker)

    def problem(self) -> str | None:
        """Why no run could be solved now. It answers within a few seconds."""
        return self._background.start(self._find_problem()).result()

    def close(self) -> None:
        """Give back every slot. Runs under way raise `Cancelled`."""
        self._background.close()


def _checked(address: str) -> str:
    address = address.strip()
    whole = (address if "://" in address else f"tcp://{address}").removesuffix("/")
    try:
        parts = urlsplit(whole)
        bare = whole == f"{parts.scheme}://{parts.netloc}" and "@" not in whole
        usable = bare and parts.scheme in ("tcp", "tls") and parts.hostname and parts.port
    except ValueError:
        usable = False
    if not usable:
        raise BadInput.at([SETTING], "should look like tcp://host:8786", address)
    return whole
