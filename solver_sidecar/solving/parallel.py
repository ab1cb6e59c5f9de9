"""Spreads the independent parts of a search over the machine's cores, or over a cluster.

    for position, plan in imap_unordered(partial(plan_product, deadline=deadline), products):
        plans[position] = plan

The helpers are spawned processes with one pipe each. The standard pools are not used, because
their queues hold named semaphores, which leak when a run is cancelled or killed at its deadline.

On a cluster a run has one helper of its own, and a `lender` finds it the others.
"""

import multiprocessing
import os
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from enum import Enum, auto
from itertools import chain, islice
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol, TypeVar

from solver_sidecar.solving import processes
from solver_sidecar.solving.deadline import CLOCK

Part = TypeVar("Part")
Outcome = TypeVar("Outcome")

MOST_CORES = 8
"""Each helper costs its own copy of the libraries, about 100 MB."""
THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Helper(Protocol):
    def send(self, message: object) -> None: ...


class Presence(Enum):
    JOINED = auto()
    LOST = auto()


class Lender(Protocol):
    """Lends helpers on other machines. Each may join late or never, and be lost once it has."""

    pipe: Connection

    def free(self) -> int:
        """How many it could lend now."""

    def loan(self, count: int) -> AbstractContextManager[None]: ...

    def hear(self) -> tuple[Helper, Any] | None:
        """Read the pipe: a helper of this loan, and its `Presence` or what it has sent."""


@dataclass(frozen=True)
class _Failure:
    error: Exception


lender: Lender | None = None
"""Set in a worker that runs on a cluster."""


def on_cluster() -> bool:
    return lender is not None


def available_workers() -> int:
    """How many parts can be worked on at once."""
    return 1 + lender.free() if lender else available_cores()


def available_cores() -> int:
    """How many threads can work at once."""
    if multiprocessing.current_process().daemon:
        return 1  # A helper has its one core, and may not start processes.
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), MOST_CORES)
    return min(os.cpu_count() or 1, MOST_CORES)


def imap_unordered(
    work: Callable[[Part], Outcome], parts: Iterable[Part], *, cores: int | None = None
) -> Iterator[tuple[int, Outcome]]:
    """Yield each part's position and `work(part)`, in the order in which they finish.

    `work`, the parts and the outcomes must be picklable. A part is taken from `parts` only when a
    core is free for it, so a generator can fit each one to the time left. An error in `work` is
    raised here. The helpers end with the loop, however it ends.

    One part, or one core, is worked in this process. Starting helpers takes about half a second:
    pass `cores=1` for a job that is shorter.
    """
    waiting = enumerate(parts)
    first = list(islice(waiting, cores or available_workers()))
    if len(first) <= 1:
        for position, part in chain(first, waiting):
            yield position, work(part)
    else:
        yield from _spread_over_helpers(work, chain(first, waiting), len(first))


def gather(
    work: Callable[[Part], Outcome], parts: Iterable[Part], *, cores: int | None = None
) -> list[Outcome]:
    """As `imap_unordered`, but waits for all the outcomes and keeps the order of the parts."""
    outcomes = dict(imap_unordered(work, parts, cores=cores))
    return [outcomes[position] for position in range(len(outcomes))]


def _spread_over_helpers(
    work: Callable[[Part], Outcome], waiting: Iterator[tuple[int, Part]], count: int
) -> Iterator[tuple[int, Outcome]]:
    with ExitStack() as stack:
        if lender:
            stack.enter_context(lender.loan(count - 1))
        own = [
            stack.enter_context(processes.started(help_out, CLOCK.lead, daemon=True))
            for _ in range(1 if lender else count)
        ]
        yield from _share_out(work, waiting, own)


def _share_out(
    work: Callable[[Part], Outcome], waiting: Iterator[tuple[int, Part]], own: list[processes.Child]
) -> Iterator[tuple[int, Outcome]]:
    """Only a helper that is there gets a part, so no part ever waits in the cluster's queue."""
    idle: list[Helper] = list(own)
    busy: dict[Helper, tuple[int, Part]] = {}
    dropped: list[tuple[int, Part]] = []

    def hand_out() -> None:
        while idle and (job := dropped.pop() if dropped else next(waiting, None)):
            busy[helper := idle.pop(0)] = job
            helper.send((work, job[1]))

    hand_out()
    while busy:
        helper, news = _hear(own)
        job = busy.pop(helper, None)
        if news is not Presence.LOST:
            idle.append(helper)
        elif job:
            dropped.append(job)
        else:
            idle.remove(helper)
        if isinstance(news, _Failure):
            raise news.error
        hand_out()
        if job and news is not Presence.LOST:
            yield job[0], news


def _hear(own: list[processes.Child]) -> tuple[Helper, Any]:
    while True:
        ready = wait([source.pipe for source in (*own, lender) if source])
        if lender and lender.pipe in ready and (news := lender.hear()):
            return news
        for helper in own:
            if helper.pipe in ready:
                return helper, helper.receive()


def help_out(clock_lead: float, parent: Connection) -> None:
    """A helper's life: receive work and a part, and send the outcome."""
    CLOCK.lead = clock_lead
    processes.leave_control_to_parent()
    os.environ.update(dict.fromkeys(THREAD_SETTINGS, "1"))
    while True:
        try:
            work, part = parent.recv()
            parent.send(_attempt(work, part))
        except (EOFError, ConnectionError):
            return


def _attempt(work: Callable[[Part], Any], part: Part) -> Any:
    try:
        return work(part)
    except Exception as error:  # noqa: BLE001 - raised again in the parent
        error.add_note(f"In a helper process:\n{traceback.format_exc()}")
        return _Failure(error)
