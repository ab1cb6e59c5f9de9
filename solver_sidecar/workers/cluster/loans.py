"""A worker's side of borrowing: it asks the sidecar for helpers, over the pipe for its plans.

Parts and outcomes travel as bytes, so that the sidecar need not load the libraries behind them.
"""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import CLOCK
from solver_sidecar.workers import worker


@dataclass(frozen=True)
class HowManyFree:
    """Answered with a number."""


@dataclass(frozen=True)
class Borrow:
    """These helpers, in place of those borrowed before."""

    helpers: range


@dataclass(frozen=True)
class Letter:
    """To or from a borrowed helper."""

    helper: int
    contents: bytes


def work(clock_lead: float, parent: Connection) -> None:
    """`worker.work`, on a cluster."""
    CLOCK.lead = clock_lead
    parallel.lender = Lender(parent)
    worker.work(parent)


class Lender:
    def __init__(self, pipe: Connection) -> None:
        self.pipe = pipe
        self._helpers = range(0)

    def free(self) -> int:
        if self._helpers:
            return 0
        self.pipe.send(HowManyFree())
        while isinstance(answer := self.pipe.recv(), Letter):
            continue  # From a helper that has been given back.
        return answer

    @contextmanager
    def loan(self, count: int) -> Iterator[None]:
        assert not self._helpers, "parts cannot be spread while others are"
        self._borrow(count)
        try:
            yield
        finally:
            self._borrow(0)

    def hear(self) -> tuple[parallel.Helper, Any] | None:
        letter = self.pipe.recv()
        if letter.helper not in self._helpers:
            return None
        return _Borrowed(letter.helper, self.pipe), pickle.loads(letter.contents)

    def _borrow(self, count: int) -> None:
        """No number is used twice, so that a late letter is never taken for a new helper's."""
        self._helpers = range(self._helpers.stop, self._helpers.stop + count)
        self.pipe.send(Borrow(self._helpers))


@dataclass(frozen=True)
class _Borrowed:
    number: int
    pipe: Connection

    def send(self, message: object) -> None:
        self.pipe.send(Letter(self.number, pickle.dumps(message)))
