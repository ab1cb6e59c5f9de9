"""Solves runs on a Dask cluster, under the same `Supervisor` as on one machine.

In the sidecar, `scheduler` submits one task for each run, `remote` shows it to the supervisor as a
worker, and `attempts` starts the run over if its Dask worker is lost.

On a Dask worker, that task (`run_task`) holds one thread, called a slot, and starts the solver
process. The process passes parts of the run up to the task (`executor`), which submits them as
further tasks through Dask's `worker_client` (`subtasks`).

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
from solver_sidecar.workers.supervisor import Supervisor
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
        supervisor = Supervisor(request, cancel, on_progress, memory_limit)
        return attempts.solve(supervisor, self._new_worker)

    def problem(self) -> str | None:
        """Why no run could be solved now. It answers within a few seconds."""
        return self._background.start(self._find_problem()).result()

    def close(self) -> None:
        """Cancel every task. Runs under way raise `Cancelled`."""
        self._background.close()


def _checked(address: str) -> str:
    address = address.strip()
    url = (address if "://" in address else f"tcp://{address}").removesuffix("/")
    try:
        parts = urlsplit(url)
        bare = url == f"{parts.scheme}://{parts.netloc}" and "@" not in url
        usable = bare and parts.scheme in ("tcp", "tls") and parts.hostname and parts.port
    except ValueError:
        usable = False
    if not usable:
        raise BadInput.at([SETTING], "should look like tcp://host:8786", address)
    return url
