"""What runs in a Dask worker: a task that starts a child process and passes its messages on.

Nothing is solved here, so Dask's own process stays small and answers at all times.
"""

import asyncio
import hashlib
import multiprocessing
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from queue import Empty

import distributed
from distributed.comm import Comm, CommClosedError
from distributed.core import Status

import solver_sidecar
from solver_sidecar.solving.processes import Crashed
from solver_sidecar.workers.channel import Tether, tethered

TOPIC = "perish-slots"
"""Where a task that has started tells its address."""
CALL = "perish_call"
"""The operation with which the sidecar then opens a connection to it."""
PULSE_SECONDS = 0.25


@dataclass(frozen=True)
class _Line:
    call: Future[tuple[Comm, float]] = field(default_factory=Future)
    over: Future[None] = field(default_factory=Future)


_lines: dict[str, _Line] = {}


def edition() -> str:
    """What must be the same on every machine, since they exchange pickles."""
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    solver = f"{solver_sidecar.__version__} ({_source_digest()})"
    return f"perish-solver {solver} on Python {python} and Dask {distributed.__version__}"


def mismatch(who: str, theirs: str, ours: str) -> Crashed:
    return Crashed(f"{who} has {theirs}, but the sidecar has {ours}. Install the same on both.")


def occupy(key: str, wanted_edition: str, target: Callable[..., None], daemon: bool) -> None:
    """Run `target(clock_lead, pipe)` for as long as the sidecar wants this task."""
    worker = distributed.get_worker()
    if edition() != wanted_edition:
        raise mismatch(f"The Dask worker at {worker.address}", edition(), wanted_edition)
    # A nanny's worker is a daemon, lest it leave orphans. Our children end with their parent.
    multiprocessing.current_process().daemon = False
    # The nanny sets this to hand back memory at once. It makes a simulation thrice as slow.
    os.environ.pop("MALLOC_TRIM_THRESHOLD_", None)
    worker.handlers[CALL] = _answer
    line = _lines[key] = _Line()
    try:
        worker.log_event(TOPIC, {"key": key, "address": worker.address})
        while _is_wanted(worker, key):
            if wait([line.call], PULSE_SECONDS).done:
                comm, clock_lead = line.call.result()
                with tethered(target, clock_lead, daemon=daemon) as child:
                    _relay(worker, key, comm, child)
                return
    finally:
        del _lines[key]
        line.over.set_result(None)


async def _answer(comm: Comm, key: str, now: float) -> None:
    """Lend the connection to the task. Dask closes it when this returns."""
    if line := _lines.get(key):
        line.call.set_result((comm, now - time.monotonic()))
        await asyncio.shield(asyncio.wrap_future(line.over))


def _relay(worker: distributed.Worker, key: str, comm: Comm, child: Tether) -> None:
    loop = worker.loop.asyncio_loop  # type: ignore[attr-defined]
    listening = asyncio.run_coroutine_threadsafe(_pass_down(comm, child), loop)
    report: dict[str, object] = {}
    with suppress(CommClosedError):
        while _is_wanted(worker, key) and not listening.done() and "death" not in report:
            report = _next_report(child)
            asyncio.run_coroutine_threadsafe(comm.write(report), loop).result()


async def _pass_down(comm: Comm, child: Tether) -> None:
    with suppress(CommClosedError):
        while True:
            child.send_bytes((await comm.read())["message"])


def _next_report(child: Tether) -> dict[str, object]:
    """One goes out even if the child is silent, as a sign of life."""
    try:
        return {"message": child.receive_bytes(PULSE_SECONDS), "memory": child.memory()}
    except Empty:
        return {"memory": child.memory()}
    except Crashed as crash:
        return {"death": str(crash)}


def _is_wanted(worker: distributed.Worker, key: str) -> bool:
    """Dask cannot stop a thread. It marks the task once its client has let go or is gone."""
    task = worker.state.tasks.get(key)
    open_for_work = worker.status not in (Status.closing, Status.closed)
    return open_for_work and task is not None and task.state != "cancelled"


@cache
def _source_digest() -> str:
    """Two installations from git may differ and have one version number."""
    digest = hashlib.sha256()
    for source in sorted(Path(solver_sidecar.__file__).parent.rglob("*.py")):
        digest.update(source.read_text(encoding="utf-8").encode())
    return digest.hexdigest()[:8]
