"""The `parallel.Executor` of a solver process on a cluster.

The process has no Dask client. It passes batches of parts up its pipe, and the run's task submits
them (`subtasks`). They travel as bytes, so that Dask need not load the libraries behind them.
"""

import itertools
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import CLOCK
from solver_sidecar.workers import worker

Slot = tuple[str, int]  # A Dask worker's address, and a number that tells its slots apart.


class ListFreeSlots:
    """Answered with a list of `Slot`."""


@dataclass(frozen=True)
class Submit:
    """Answered with `helper` and the pickled outcomes, or None for them if the slot is lost."""

    helper: int
    slot: Slot
    batch: bytes


class CancelAll:
    """Withdraws every batch that has not been answered."""


def work(clock_lead: float, parent: Connection) -> None:
    """`worker.work`, on a cluster."""
    CLOCK.lead = clock_lead
    parallel.executor = PipeExecutor(parent)
    worker.work(parent)


class PipeExecutor:
    def __init__(self, pipe: Connection) -> None:
        self.pipe = pipe
        self._helpers: dict[int, parallel.Helper] = {}
        self._numbers = itertools.count()  # Never reused, so that a late answer is recognised.

    def free_slots(self) -> int:
        return len(self._list_free_slots())

    @contextmanager
    def helpers(self, count: int) -> Iterator[list[parallel.Helper]]:
        assert not self._helpers, "parallel loops cannot be nested"
        slots = zip(self._numbers, self._list_free_slots()[:count], strict=False)
        self._helpers = {number: _Helper(number, slot, self.pipe) for number, slot in slots}
        try:
            yield list(self._helpers.values())
        finally:
            self._helpers = {}
            self.pipe.send(CancelAll())

    def receive(self) -> tuple[parallel.Helper, Any] | None:
        number, outcomes = self.pipe.recv()
        helper = self._helpers.get(number)
        return (helper, outcomes and pickle.loads(outcomes)) if helper else None

    def _list_free_slots(self) -> list[Slot]:
        if self._helpers:
            return []
        self.pipe.send(ListFreeSlots())
        while not isinstance(answer := self.pipe.recv(), list):
            continue  # The outcomes of a cancelled batch.
        return answer


@dataclass(frozen=True)
class _Helper:
    number: int
    slot: Slot
    pipe: Connection

    def send(self, message: object) -> None:
        self.pipe.send(Submit(self.number, self.slot, pickle.dumps(message)))
