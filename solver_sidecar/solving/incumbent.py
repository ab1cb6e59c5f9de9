"""The incumbent: the best plan that a search has found so far, with its dual bound."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from solver_sidecar.formats.schema import OPTIMALITY_GAP, ZERO_TOLERANCE, SolvedBy

Plan = TypeVar("Plan")


@dataclass(frozen=True)
class Candidate(Generic[Plan]):
    plan: Plan
    objective: float
    bound: float | None
    optimal: bool
    solved_by: SolvedBy = field(default="heuristic", kw_only=True)


class Incumbent(Generic[Plan]):
    """Keeps the best plan offered, and reports every change.

    A plan's score is a tuple to maximise lexicographically: priority goals first, profit last.
    """

    def __init__(
        self,
        plan: Plan,
        score: Callable[[Plan], tuple[float, ...]],
        report: Callable[[Candidate[Plan]], None],
    ) -> None:
        self._score_of = score
        self._report = report
        self.plan = plan
        self.score = score(plan)
        self.solved_by: SolvedBy = "heuristic"
        self.bound: float | None = None
        self.priorities_proven = True  # Whether the goals before profit are proven optimal.
        self._publish()

    @property
    def profit(self) -> float:
        return self.score[-1]

    def offer(self, plan: Plan, solved_by: SolvedBy = "heuristic") -> None:
        score = self._score_of(plan)
        if outranks(score, self.score):
            lower_goals = zip(score[1:-1], self.score[1:-1], strict=True)
            if any(new < old - ZERO_TOLERANCE for new, old in lower_goals):
                self.bound = None  # It was proven only for plans that do better on those goals.
            self.plan, self.score, self.solved_by = plan, score, solved_by
            self._publish()

    def tighten(self, bound: float | None) -> None:
        """Take an upper bound on the profit of plans that do as well on the priority goals."""
        if bound is None or (self.bound is not None and bound >= self.bound):
            return
        self.bound = bound
        self._publish()

    def within(self, gap: float) -> bool:
        bound = self.valid_bound()
        return bound is not None and bound - self.profit <= gap * abs(self.profit) + ZERO_TOLERANCE

    def valid_bound(self) -> float | None:
        """The bound, unless the incumbent exceeds it, which shows a numerical error."""
        tolerance = OPTIMALITY_GAP * max(1, abs(self.profit))
        if self.bound is None or self.profit - self.bound > tolerance:
            return None
        return max(self.bound, self.profit)

    def _publish(self) -> None:
        optimal = self.priorities_proven and self.within(OPTIMALITY_GAP)
        bound = self.valid_bound()
        self._report(Candidate(self.plan, self.profit, bound, optimal, solved_by=self.solved_by))


def outranks(score: tuple[float, ...], other: tuple[float, ...]) -> bool:
    """Compare lexicographically. A difference within rounding is a tie."""
    for mine, theirs in zip(score, other, strict=True):
        if abs(mine - theirs) > ZERO_TOLERANCE + 1e-10 * abs(theirs):
            return mine > theirs
    return False
