"""Shares the time among the products, so that each has a plan by the deadline."""

import time

from solver_sidecar.replenishment.params import PARAMS, Effort
from solver_sidecar.solving.deadline import Deadline


class TimeBudget:
    def __init__(self, periods: int, cores: int, deadline: Deadline) -> None:
        self.cores = cores
        self._periods = self._periods_left = periods
        self._checking_ends = deadline.later(-PARAMS.check_seconds * periods / cores)
        self.deadline = self._checking_ends.share(PARAMS.planning_share)  # For planning.
        self._started = time.monotonic()
        self._expected = 0.0

    @property
    def slowness(self) -> float:
        """The time taken so far, as a multiple of the time expected."""
        taken = (time.monotonic() - self._started) * self.cores
        return (taken + PARAMS.prior_seconds) / (self._expected + PARAMS.prior_seconds)

    def next(self, periods: int) -> tuple[Effort, Deadline]:
        """The highest effort that all remaining products can afford, and this one's deadline."""
        allowance = self.deadline.remaining * self.cores / self._periods_left
        efforts = (PARAMS.full, PARAMS.quick)
        effort = next((e for e in efforts if e.seconds * self.slowness <= allowance), PARAMS.rough)
        self._periods_left -= periods
        self._expected += effort.seconds * periods
        return effort, Deadline.after(min(allowance * periods, self.deadline.remaining))

    def checking_replications(self, wanted: int) -> int:
        """As many as the checker can simulate in time, at the machine's speed so far."""
        seconds = PARAMS.replication_seconds * max(1, self._periods) * min(max(1, self.slowness), 4)
        affordable = int(self._checking_ends.remaining * self.cores / seconds)
        return min(wanted, max(PARAMS.min_checking_replications, affordable))
