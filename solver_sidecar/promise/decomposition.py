"""Decomposition into independent subproblems, on a cluster: the subtypes that no order links.

In and out: as `optimal.optimise`. There are several parts for each slot, so that a slot that is
lost or never joins leaves no part without time.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from solver_sidecar.formats.schema import SolvedBy
from solver_sidecar.promise import optimal
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.problem import Assignment, Problem, Rank, linked_subtypes
from solver_sidecar.promise.schema import PromiseRequest
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline, Throttle
from solver_sidecar.solving.incumbent import Candidate, Incumbent, outranks


@dataclass(frozen=True)
class Job:
    part: int
    request: PromiseRequest
    seconds: float


@dataclass(frozen=True)
class Outcome:
    part: int
    plan: Assignment
    score: tuple[float, ...]
    value_bound: float | None  # Only if its tiers are proven; otherwise bounds cannot be summed.
    solved_by: SolvedBy = "heuristic"


def optimise(
    problem: Problem, deadline: Deadline, report: Callable[[Candidate[Assignment]], None]
) -> None:
    slots = _slots_to_use(problem, deadline)
    if slots < 2:
        optimal.optimise(problem, deadline, report)
        return
    started = time.monotonic()
    best = optimal.first_plan(problem, report)
    # Reporting the last plan takes about as long as the first did.
    until = deadline.later(-1.5 * (time.monotonic() - started))
    _improve(problem, best, until, slots)


def _slots_to_use(problem: Problem, deadline: Deadline) -> int:
    long_enough = deadline.remaining >= PARAMS.min_cluster_seconds
    if not (parallel.on_cluster() and problem.lines and long_enough):
        return 1
    largest = max(PARAMS.min_lines_per_slot, *map(Counter.total, linked_subtypes(problem)))
    return min(parallel.available_workers(), round(len(problem.lines) / largest))


def _improve(problem: Problem, best: Incumbent[Assignment], deadline: Deadline, slots: int) -> None:
    parts = _split(problem, PARAMS.parts_per_slot * slots)
    outcomes: dict[int, Outcome] = {}
    scheduler, reports = _Scheduler(parts, slots, deadline), Throttle(PARAMS.report_share)

    def solved_by() -> SolvedBy:
        by_mip = sum(outcome.solved_by == "mip" for outcome in outcomes.values())
        return "mip" if by_mip == len(parts) else "heuristic"

    def offer() -> None:
        done = {subtype.id for part in outcomes for subtype in parts[part].subtypes}
        rest = (pair for pair in best.plan.items() if problem.lines[pair[0]].subtype not in done)
        plan = dict(chain(rest, *(each.plan.items() for each in outcomes.values())))
        best.offer(plan, solved_by())

    work = partial(_optimise_part, problem.lowest, deadline)
    for _, outcome in parallel.imap_unordered(work, scheduler.jobs(), cores=slots):
        scheduler.under_way -= 1
        outcomes[outcome.part] = _merge(outcomes.get(outcome.part, outcome), outcome)
        if scheduler.under_way and reports.due and deadline.remaining > reports.longest:
            with reports:
                offer()
    offer()
    bounds = [each.value_bound for each in outcomes.values() if each.value_bound is not None]
    if len(bounds) == len(parts):
        best.priorities_proven, best.solved_by = True, solved_by()
        best.tighten(sum(bounds) - problem.waste_if_unsold)


def _merge(one: Outcome, other: Outcome) -> Outcome:
    """The better plan and the tighter bound of a part's two jobs, whichever of them ended first."""
    bounds = [each.value_bound for each in (one, other) if each.value_bound is not None]
    better = one if outranks(one.score, other.score) else other
    return replace(better, value_bound=min(bounds, default=None))


class _Scheduler:
    """Shares the time by lines, among the helpers that are seen to be at work."""

    def __init__(self, parts: list[PromiseRequest], slots: int, deadline: Deadline) -> None:
        self._parts, self._slots, self._deadline = parts, slots, deadline
        self.under_way = 0

    def jobs(self) -> Iterator[Job]:
        lines = [sum(len(order.lines) for order in part.orders) for part in self._parts]
        # Nobody knows yet how many helpers will come, so each starts with a short trial job.
        for part in range(len(lines))[-self._slots :]:
            yield self._job(part, lines[part] / sum(lines) / 2)
        for part in range(len(lines)):
            if not self._deadline.passed:
                yield self._job(part, max(1, self.under_way) * lines[part] / sum(lines[part:]))

    def _job(self, part: int, share: float) -> Job:
        self.under_way += 1
        return Job(part, self._parts[part], share * self._deadline.remaining)


def _optimise_part(lowest: Rank, deadline: Deadline, job: Job) -> Outcome:
    until = Deadline.after(min(job.seconds, deadline.remaining))
    problem = Problem(job.request, lowest)
    best = optimal.optimise(problem, until, lambda _: None)
    bound = best.valid_bound() if best.priorities_proven else None
    value_bound = None if bound is None else bound + problem.waste_if_unsold
    return Outcome(job.part, best.plan, best.score, value_bound, best.solved_by)


def _split(problem: Problem, max_parts: int) -> list[PromiseRequest]:
    """Requests of about equal size, the largest first."""
    groups = sorted(linked_subtypes(problem), key=Counter.total, reverse=True)
    parts: list[Counter[str]] = [Counter() for _ in groups[:max_parts]]
    for group in groups:
        min(parts, key=Counter.total).update(group)
    parts.sort(key=Counter.total, reverse=True)
    return [_restricted(problem.request, set(part)) for part in parts]


def _restricted(request: PromiseRequest, subtypes: set[str]) -> PromiseRequest:
    orders = [
        order.model_copy(update={"lines": lines})
        for order in request.orders
        if (lines := [line for line in order.lines if line.subtype in subtypes])
    ]
    own = [subtype for subtype in request.subtypes if subtype.id in subtypes]
    lots = [lot for lot in request.lots if lot.subtype in subtypes]
    changes = {"subtypes": own, "lots": lots, "orders": orders, "forecast": []}
    return request.model_copy(update=changes)
