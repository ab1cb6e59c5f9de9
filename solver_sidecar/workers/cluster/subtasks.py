"""A run's parts as Dask tasks, which the run's own task submits.

Each batch of parts is a task, `run_batch`. It is pinned to a Dask worker that had a free slot,
because the helper process there has the libraries loaded from the batch before.
"""

import threading
import time
from contextlib import ExitStack, suppress
from queue import Empty
from typing import Any

from distributed import Client, Future, Worker, get_worker

from solver_sidecar.solving import parallel
from solver_sidecar.workers.channel import Channel, open_channel
from solver_sidecar.workers.cluster import hosting
from solver_sidecar.workers.cluster.executor import CancelAll, ListFreeSlots, Slot, Submit

PRIORITY = 0  # Below that of any run, so a run that waits takes the slot between two batches.
IDLE_SECONDS = 3.0  # How long a helper process waits for its run's next batch.
METRIC = "perish"

_runs: dict[Channel, str] = {}  # This Dask worker's helper processes, and the run of each.
_idle: dict[tuple[str, int], tuple[Channel, ExitStack, threading.Timer]] = {}


async def free_slots(client: Client) -> list[Slot]:
    threads, tasks = await client.nthreads(), await client.processing()
    return [(at, n) for at in threads for n in range(threads[at] - len(tasks.get(at, ())))]


class Subtasks:
    """Answers a solver process's `PipeExecutor`."""

    def __init__(self, client: Client, child: Channel, run: str, offset: float, limit: int) -> None:
        """`offset` is the lead of the run's clock over the scheduler's."""
        self._client, self._child, self._run = client, child, run
        self._offset, self._limit = offset, limit
        self._pending: dict[Future, Submit] = {}
        self._warnings: list[str] = []

    def handle(self, message: object) -> bool:
        """False if the message is not from the executor."""
        match message:
            case ListFreeSlots():
                self._child.send(self._client.sync(free_slots, self._client)[: self._limit])
            case Submit(_, (address, number), batch):
                arguments = self._run, number, hosting.versions(), self._offset, batch
                task = self._client.submit(
                    run_batch, *arguments, workers=address, priority=PRIORITY, pure=False
                )
                self._pending[task] = message
                task.add_done_callback(self._fetch)
            case CancelAll():
                self.close()
            case _:
                return False
        return True

    def check(self) -> tuple[int, list[str]]:
        """Withdraw batches that cannot finish. Returns the helpers' memory, and new warnings."""
        pending = self._pending.copy()
        workers = self._client.sync(self._client.scheduler.identity)["workers"] if pending else {}
        metrics = {at: workers[at]["metrics"].get(METRIC, {}) for at in workers}
        heard_by = time.time() + get_worker().scheduler_delay - hosting.SILENCE_SECONDS
        for task, job in pending.items():
            address = job.slot[0]
            if address not in workers or workers[address]["last_seen"] < heard_by:
                self._answer(task, None, hosting.lost(address))
            elif task.key in metrics[address].get("queued", ()):
                self._answer(task, None)  # Another run has the slot, perhaps past our deadline.
        memory = sum(each.get(self._run, 0) for each in metrics.values())
        return memory, [self._warnings.pop(0) for _ in self._warnings[:]]

    def close(self) -> None:
        for task in self._pending.copy():
            self._answer(task, None)

    def _fetch(self, task: Future) -> None:
        if task in self._pending:
            try:
                self._answer(task, task.result(hosting.SILENCE_SECONDS))
            except Exception as error:  # noqa: BLE001 - the run can do without any helper
                self._answer(task, None, str(error) or "A batch of parts failed.")

    def _answer(self, task: Future, outcomes: bytes | None, failure: str = "") -> None:
        if job := self._pending.pop(task, None):
            task.release()
            if failure:
                self._warnings.append(f"{failure} The run goes on with one helper less.")
            self._child.send((job.helper, outcomes))


def run_batch(run: str, slot: int, versions: str, offset: float, batch: bytes) -> bytes | None:
    """The batch's pickled outcomes, from the helper process that the run has in this slot."""
    worker = hosting.prepare_worker(versions)
    worker.metrics.setdefault(METRIC, _metrics)
    with ExitStack() as stack:
        if idle := _idle.pop((run, slot), None):
            helper, cleanup, timer = idle
            timer.cancel()
            stack.push(cleanup)
        else:
            lead = offset + hosting.scheduler_lead(worker)
            helper = stack.enter_context(open_channel(parallel.helper_main, lead, daemon=True))
            _runs[helper] = run
            stack.callback(_runs.pop, helper)
        helper.send_bytes(batch)
        while not hosting.is_cancelled(worker):
            with suppress(Empty):
                outcomes = helper.receive_bytes(hosting.HEARTBEAT_SECONDS)
                _kill_idle(run, slot)
                timer = threading.Timer(IDLE_SECONDS, _kill_idle, (run, slot))
                _idle[run, slot] = helper, stack.pop_all(), timer
                timer.start()
                return outcomes
    return None


def _kill_idle(run: str, slot: int) -> None:
    if idle := _idle.pop((run, slot), None):
        idle[1].close()


def _metrics(worker: Worker) -> dict[str, Any]:
    """For the Dask worker's heartbeat: the tasks that wait for a slot, and memory by run."""
    metrics: dict[str, Any] = {"queued": [task.key for task in worker.state.ready]}
    for helper, run in _runs.copy().items():
        metrics[run] = metrics.get(run, 0) + helper.memory()
    return metrics
