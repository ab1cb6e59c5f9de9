"""What every task needs in order to host a child process in a Dask worker.

Dask cannot stop a thread, so nothing is solved in its own process: a child can be killed.
"""

import hashlib
import multiprocessing
import os
import sys
import time
from functools import cache
from pathlib import Path

import distributed
from distributed.core import Status

import solver_sidecar
from solver_sidecar.solving.processes import Crashed

HEARTBEAT_SECONDS = 0.25
SILENCE_SECONDS = 20  # A Dask worker that is silent for so long is frozen or cut off.


def versions() -> str:
    """What must be the same on every machine, since they exchange pickles."""
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    solver = f"{solver_sidecar.__version__} ({_source_digest()})"
    return f"perish-solver {solver} on Python {python} and Dask {distributed.__version__}"


def mismatch(who: str, theirs: str, ours: str) -> Crashed:
    return Crashed(f"{who} has {theirs}, but the sidecar has {ours}. Install the same on both.")


def lost(address: str) -> str:
    return f"The Dask worker at {address} was lost."


def prepare_worker(required_versions: str) -> distributed.Worker:
    worker = distributed.get_worker()
    if versions() != required_versions:
        raise mismatch(f"The Dask worker at {worker.address}", versions(), required_versions)
    # A nanny's worker is a daemon, which may not have children. Ours end with their parent.
    multiprocessing.current_process().daemon = False
    # The nanny sets this to free memory at once. It makes a simulation three times as slow.
    os.environ.pop("MALLOC_TRIM_THRESHOLD_", None)
    return worker


def is_cancelled(worker: distributed.Worker) -> bool:
    """Dask marks the current task once its client has released it or is gone."""
    task = worker.state.tasks.get(worker.get_current_task())
    return worker.status in (Status.closing, Status.closed) or not task or task.state == "cancelled"


def scheduler_lead(worker: distributed.Worker) -> float:
    """Seconds by which the scheduler's clock is ahead of this machine's monotonic clock."""
    return time.time() + worker.scheduler_delay - time.monotonic()


@cache
def _source_digest() -> str:
    """Two installations from git may differ and have one version number."""
    digest = hashlib.sha256()
    for source in sorted(Path(solver_sidecar.__file__).parent.rglob("*.py")):
        digest.update(source.read_text(encoding="utf-8").encode())
    return digest.hexdigest()[:8]
