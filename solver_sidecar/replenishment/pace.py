"""Shares the time among the products, so that each has a plan by the deadline."""

import time
from dataclasses import dataclass

from solver_sidecar.solving.deadline import Deadline


@dataclass(frozen=True)
class Effort:
    name: str
    seconds: float
    """For a period of one product, on a usual core. `Pace` corrects it for the machine."""
    tuning_runs: int
    screening_runs: int
    """With none, a regular schedule is taken, and no fixed rule is tuned."""
    width: int = 1
    finalists: int = 1


FULL = Effort("full", 0.014, 32_768, 2048, width=4, finalists=3)
QUICK = Effort("quick", 0.0035, 4096, 256)
ROUGH = Effort("rough", 0.0002, 512, 0)

SECONDS_A_RUN = 1.5e-7
"""What the checker takes for a period of one run: its demand, the plan and both fixed rules."""
SECONDS_A_CHECK = 3e-4
"""What it takes for a period besides, with room to spare."""
FEWEST_RUNS = 200
PLANNING_SHARE = 0.8
"""The rest of the time is the checker's."""
PRIOR_SECONDS = 2.0
"""The first products say little about the machine's speed, as they include its start-up."""


class Pace:
    def __init__(self, periods: int, cores: int, deadline: Deadline) -> None:
        self.cores = cores
        self._periods = self._periods_left = periods
        self._checking_ends = deadline.later(-SECONDS_A_CHECK * periods / cores)
        self.deadline = self._checking_ends.share(PLANNING_SHARE)
        """For planning."""
        self._started = time.monotonic()
        self._expected = 0.0

    @property
    def slowness(self) -> float:
        """The time taken so far, as a multiple of the time expected."""
        taken = (time.monotonic() - self._started) * self.cores
        return (taken + PRIOR_SECONDS) / (self._expected + PRIOR_SECONDS)

    def next(self, periods: int) -> tuple[Effort, Deadline]:
        """The most effort that all the products left could be given, and this one's fair time."""
        allowance = self.deadline.remaining * self.cores / self._periods_left
        affordable = (e for e in (FULL, QUICK) if e.seconds * self.slowness <= allowance)
        effort = next(affordable, ROUGH)
        self._periods_left -= periods
        self._expected += effort.seconds * periods
        return effort, Deadline.after(min(allowance * periods, self.deadline.remaining))

    def checking_runs(self, wanted: int) -> int:
        """As many runs as can be valued in time, were the machine as slow as it has been."""
        seconds = SECONDS_A_RUN * max(1, self._periods) * min(max(1, self.slowness), 4) / self.cores
        return min(wanted, max(FEWEST_RUNS, int(self._checking_ends.remaining / seconds)))
