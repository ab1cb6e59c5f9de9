"""One point in time for a whole job, which its steps divide among themselves."""

import time
from dataclasses import dataclass


@dataclass
class Clock:
    """The time on the machine that supervises the run, which all the run's processes keep."""

    lead: float = 0.0  # Seconds by which that machine's monotonic clock is ahead of this one's.

    def now(self) -> float:
        return time.monotonic() + self.lead


CLOCK = Clock()


@dataclass(frozen=True)
class Deadline:
    """It is on `CLOCK`, so it can be passed to any process of the run, on any machine."""

    at: float

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(CLOCK.now() + seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.at - CLOCK.now())

    @property
    def passed(self) -> bool:
        return self.remaining == 0

    def share(self, share: float) -> "Deadline":
        """The deadline for a step that may use this share of the time left."""
        return Deadline.after(self.remaining * share)

    def later(self, seconds: float) -> "Deadline":
        return Deadline(self.at + seconds)


class Throttle:
    """Limits a recurring task to a share of the time. Run it in a `with` block, when `due`."""

    def __init__(self, share: float) -> None:
        self._share = share
        self._began = self._next = time.monotonic()
        self.longest = 0.0

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next

    def __enter__(self) -> None:
        self._began = time.monotonic()

    def __exit__(self, *_: object) -> None:
        seconds = time.monotonic() - self._began
        self._next = self._began + seconds / self._share
        self.longest = max(self.longest, seconds)
