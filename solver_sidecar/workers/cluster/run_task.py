"""The Dask task of a run. It hosts the solver process, and talks to the sidecar over Dask queues.

The task does not secede. Its slot works on the run's parts too, so a run never waits for a slot
that it does not hold, and a full cluster cannot deadlock.
"""

import pickle
import time
from collections.abc import Callable
from contextlib import closing, suppress
from queue import Empty
from typing import Any

from distributed import Queue, worker_client

from solver_sidecar.solving.processes import Crashed
from solver_sidecar.workers.channel import Channel, open_channel
from solver_sidecar.workers.cluster import hosting
from solver_sidecar.workers.cluster.subtasks import Subtasks


def host_run(
    key: str, versions: str, target: Callable[..., None], daemon: bool, max_subtasks: int = 0
) -> None:
    """Wait for the request, and run `target(clock_lead, pipe)` until it ends or is cancelled."""
    worker = hosting.prepare_worker(versions)
    with (
        worker_client(separate_thread=False) as client,
        closing(Queue(f"{key}-request", client)) as requests,
        closing(Queue(f"{key}-reports", client)) as reports,
    ):
        reports.put({"address": worker.address, "now": time.monotonic()})
        while not (received := requests.get(batch=True)):
            if hosting.is_cancelled(worker):
                return
            time.sleep(hosting.HEARTBEAT_SECONDS / 10)
        [(request, lead)] = received
        offset = lead - hosting.scheduler_lead(worker)
        with (
            open_channel(target, lead, daemon=daemon) as child,
            closing(Subtasks(client, child, key, offset, max_subtasks)) as subtasks,
        ):
            child.send_bytes(request)
            report: dict[str, Any] = {}
            while "crash" not in report and not hosting.is_cancelled(worker):
                report = _next_report(child, subtasks)
                memory, warnings = subtasks.check()
                reports.put(report | {"memory": child.memory() + memory, "warnings": warnings})


def _next_report(child: Channel, subtasks: Subtasks) -> dict[str, Any]:
    """The child's next message for the sidecar. If it has none in time, an empty heartbeat."""
    due = time.monotonic() + hosting.HEARTBEAT_SECONDS
    try:
        with suppress(Empty):
            while (seconds := due - time.monotonic()) > 0:
                message = child.receive_bytes(seconds)
                if not subtasks.handle(pickle.loads(message)):
                    return {"message": message}
    except Crashed as crash:
        return {"crash": str(crash)}
    return {}
