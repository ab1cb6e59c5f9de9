"""Spreads the independent parts of a search over the machine's cores, or over a cluster.

    for position, plan in imap_unordered(partial(plan_product, deadline=deadline), products):
        plans[position] = plan

The helpers are spawned processes with one pipe each. The standard pools are not used, because
their queues hold named semaphores, which leak when a run is cancelled or killed at its deadline.

On a cluster a run has one local helper, and the `executor` runs further parts as Dask tasks.
"""

import multiprocessing
import os
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from itertools import chain, islice
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol, TypeVar

from solver_sidecar.solving import cgroup, processes
from solver_sidecar.solving.deadline import CLOCK

Part = TypeVar("Part")
Outcome = TypeVar("Outcome")

MAX_CORES = 8  # Each helper costs its own copy of the libraries, about 100 MB.
MIN_BATCH_SECONDS = 0.25  # Shorter parts are batched: a Dask task costs tens of milliseconds.


class Helper(Protocol):
    def send(self, message: object) -> None: ...


class Executor(Protocol):
    """Provides helpers on other machines. Each may answer late or never, or be lost."""

    pipe: Connection

    def free_slots(self) -> int: ...

    def helpers(self, count: int) -> AbstractContextManager[list[Helper]]:
        """Up to `count` helpers. Leaving the block cancels their work."""

    def receive(self) -> tuple[Helper, Any] | None:
        """Read the pipe: a helper and its answer, which is None if the helper is lost."""


@dataclass(frozen=True)
class _Failure:
    error: Exception


executor: Executor | None = None  # Set in a worker that runs on a cluster.


def on_cluster() -> bool:
    return executor is not None


def available_workers() -> int:
    """How many parts can be worked on at once."""
    return 1 + executor.free_slots() if executor else available_cores()


def available_cores() -> int:
    """How many threads can work at once."""
    if multiprocessing.current_process().daemon:
        return 1  # A helper has its one core, and may not start processes.
    host = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(host or 1, cgroup.cores() or MAX_CORES, MAX_CORES)


def imap_unordered(
    work: Callable[[Part], Outcome], parts: Iterable[Part], *, cores: int | None = None
) -> Iterator[tuple[int, Outcome]]:
    """Yield each part's position and `work(part)`, in the order in which they finish.

    `work`, the parts and the outcomes must be picklable. A part is taken from `parts` only when a
    core is free for it, so a generator can fit each one to the time left; on a cluster, very short
    parts are taken several at a time. An error in `work` is raised here. The helpers end with the
    loop, however it ends.

    One part, or one core, is worked in this process. Starting helpers takes about half a second:
    pass `cores=1` for a job that is shorter.
    """
    waiting = enumerate(parts)
    first = list(islice(waiting, cores or available_workers()))
    if len(first) <= 1:
        for position, part in chain(first, waiting):
            yield position, work(part)
        return
    with ExitStack() as stack:
        remote = stack.enter_context(executor.helpers(len(first) - 1)) if executor else []
        local = [
            stack.enter_context(processes.started(helper_main, CLOCK.lead, daemon=True))
            for _ in range(1 if executor else len(first))
        ]
        yield from _dispatch(work, chain(first, waiting), local, remote)


def gather(
    work: Callable[[Part], Outcome], parts: Iterable[Part], *, cores: int | None = None
) -> list[Outcome]:
    """As `imap_unordered`, but waits for all the outcomes and keeps the order of the parts."""
    outcomes = dict(imap_unordered(work, parts, cores=cores))
    return [outcomes[position] for position in range(len(outcomes))]


def _dispatch(
    work: Callable[[Part], Outcome],
    waiting: Iterator[tuple[int, Part]],
    local: list[processes.Child],
    remote: list[Helper],
) -> Iterator[tuple[int, Outcome]]:
    """Keep every helper supplied with a batch of parts. A lost helper's parts go to the others."""
    idle: list[tuple[Helper, int]] = [(helper, 1) for helper in local]  # With the next batch size.
    busy: dict[Helper, tuple[list[tuple[int, Part]], float]] = {}
    returned: list[tuple[int, Part]] = []

    def send(helper: Helper, batch: list[tuple[int, Part]]) -> None:
        busy[helper] = batch, time.monotonic()
        helper.send((work, [part for _, part in batch]))

    def supply_idle() -> None:
        source = chain((returned.pop() for _ in returned[:]), waiting)
        while idle and (batch := list(islice(source, idle[0][1]))):
            send(idle.pop(0)[0], batch)

    for helper in remote:
        send(helper, [])  # So no part waits for a helper that never starts.
    supply_idle()
    while any(batch for batch, _ in busy.values()):
        helper, outcomes = _receive(local)
        batch, sent_at = busy.pop(helper)
        if isinstance(outcomes, _Failure):
            raise outcomes.error
        if outcomes is None:
            returned += batch
        elif helper in local:
            idle.append((helper, 1))
        else:
            idle.append((helper, _next_batch_size(len(batch), time.monotonic() - sent_at)))
        supply_idle()
        yield from zip((position for position, _ in batch), outcomes or (), strict=False)


def _next_batch_size(size: int, seconds: float) -> int:
    if seconds < MIN_BATCH_SECONDS:
        return max(1, 2 * size)
    return max(1, size // 2 if seconds > 2 * MIN_BATCH_SECONDS else size)


def _receive(local: list[processes.Child]) -> tuple[Helper, Any]:
    while True:
        ready = wait([source.pipe for source in (*local, executor) if source])
        if executor and executor.pipe in ready and (answer := executor.receive()):
            return answer
        for helper in local:
            if helper.pipe in ready:
                return helper, helper.receive()


def helper_main(clock_lead: float, parent: Connection) -> None:
    """A helper process: receive `work` and a list of parts, send their outcomes, and repeat."""
    CLOCK.lead = clock_lead
    processes.leave_control_to_parent()
    os.environ.update(dict.fromkeys(cgroup.THREAD_SETTINGS, "1"))
    while True:
        try:
            work, parts = parent.recv()
            parent.send(_outcomes(work, parts))
        except (EOFError, ConnectionError):
            return


def _outcomes(work: Callable[[Part], Outcome], parts: list[Part]) -> list[Outcome] | _Failure:
    try:
        return [work(part) for part in parts]
    except Exception as error:  # noqa: BLE001 - raised again in the parent
        error.add_note(f"In a helper process:\n{traceback.format_exc()}")
        return _Failure(error)
