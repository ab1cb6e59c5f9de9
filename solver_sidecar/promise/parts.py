"""On a cluster, subtypes that no order links are optimised apart, on as many slots as are free.

There are several parts for each slot, so that one which is lost or never comes starves none.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain

from solver_sidecar.promise import optimal
from solver_sidecar.promise.blending import linked_subtypes
from solver_sidecar.promise.market import Assignment, Market, Standing
from solver_sidecar.promise.schema import PromiseRequest
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline, Throttle
from solver_sidecar.solving.incumbent import Candidate, Incumbent, outranks

FEWEST_LINES_A_SLOT = 1000
FEWEST_SECONDS = 10
"""Less of either is done sooner than helpers start."""
PARTS_A_SLOT = 4
SHARE_FOR_REPORTS = 0.1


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
    most_merit: float | None
    """Only where its tiers are proven: otherwise the parts' bounds do not add up to one."""


def optimise(
    market: Market, deadline: Deadline, report: Callable[[Candidate[Assignment]], None]
) -> None:
    """As `optimal.optimise`."""
    slots = _slots_to_use(market, deadline)
    if slots < 2:
        optimal.optimise(market, deadline, report)
        return
    started = time.monotonic()
    best = optimal.first_plan(market, report)
    # Handing over the last plan takes about as long as the first did.
    until = deadline.later(-1.5 * (time.monotonic() - started))
    _improve(market, best, until, slots)


def _slots_to_use(market: Market, deadline: Deadline) -> int:
    if not parallel.on_cluster() or not market.lines or deadline.remaining < FEWEST_SECONDS:
        return 1
    largest = max(map(Counter.total, linked_subtypes(market)))
    return min(
        parallel.available_workers(), round(len(market.lines) / max(largest, FEWEST_LINES_A_SLOT))
    )


def _improve(market: Market, best: Incumbent[Assignment], deadline: Deadline, slots: int) -> None:
    parts = _cut(market, PARTS_A_SLOT * slots)
    outcomes: dict[int, Outcome] = {}
    rota, reports = _Rota(parts, slots, deadline), Throttle(SHARE_FOR_REPORTS)

    def offer() -> None:
        done = {subtype.id for part in outcomes for subtype in parts[part].subtypes}
        rest = (pair for pair in best.plan.items() if market.lines[pair[0]].subtype not in done)
        best.offer(dict(chain(rest, *(each.plan.items() for each in outcomes.values()))))

    work = partial(_optimise_part, market.lowest, deadline)
    for _, outcome in parallel.imap_unordered(work, rota.jobs(), cores=slots):
        rota.under_way -= 1
        earlier = outcomes.get(outcome.part)
        if not earlier or not outranks(earlier.score, outcome.score):
            outcomes[outcome.part] = outcome
        if rota.under_way and reports.due and deadline.remaining > reports.longest:
            with reports:
                offer()
    offer()
    bounds = [each.most_merit for each in outcomes.values() if each.most_merit is not None]
    if len(bounds) == len(parts):
        best.priorities_proven = True
        best.tighten(sum(bounds) - market.waste_if_idle)


class _Rota:
    """Shares the time by lines, among the helpers that are seen to be at work."""

    def __init__(self, parts: list[PromiseRequest], slots: int, deadline: Deadline) -> None:
        self._parts, self._slots, self._deadline = parts, slots, deadline
        self.under_way = 0

    def jobs(self) -> Iterator[Job]:
        lines = [sum(len(order.lines) for order in part.orders) for part in self._parts]
        # Nobody knows yet how many helpers will come, so each starts with a short rehearsal.
        for part in range(len(lines))[-self._slots :]:
            yield self._job(part, lines[part] / sum(lines) / 2)
        for part in range(len(lines)):
            if not self._deadline.passed:
                yield self._job(part, max(1, self.under_way) * lines[part] / sum(lines[part:]))

    def _job(self, part: int, share: float) -> Job:
        self.under_way += 1
        return Job(part, self._parts[part], share * self._deadline.remaining)


def _optimise_part(lowest: Standing, deadline: Deadline, job: Job) -> Outcome:
    until = Deadline.after(min(job.seconds, deadline.remaining))
    market = Market(job.request, lowest)
    best = optimal.optimise(market, until, lambda _: None)
    bound = best.valid_bound() if best.priorities_proven else None
    most_merit = None if bound is None else bound + market.waste_if_idle
    return Outcome(job.part, best.plan, best.score, most_merit)


def _cut(market: Market, most: int) -> list[PromiseRequest]:
    """Requests of about equal size, the largest first."""
    groups = sorted(linked_subtypes(market), key=Counter.total, reverse=True)
    parts: list[Counter[str]] = [Counter() for _ in groups[:most]]
    for group in groups:
        min(parts, key=Counter.total).update(group)
    parts.sort(key=Counter.total, reverse=True)
    return [_restricted(market.request, set(part)) for part in parts]


def _restricted(request: PromiseRequest, subtypes: set[str]) -> PromiseRequest:
    orders = [
        order.model_copy(update={"lines": lines})
        for order in request.orders
        if (lines := [line for line in order.lines if line.subtype in subtypes])
    ]
    return request.model_copy(
        update={
            "subtypes": [subtype for subtype in request.subtypes if subtype.id in subtypes],
            "lots": [lot for lot in request.lots if lot.subtype in subtypes],
            "orders": orders,
            "forecast": [],
        }
    )
