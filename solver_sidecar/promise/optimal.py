"""The `optimal` policy: start from the best rule; prove what is small, and anneal what is not."""

from collections.abc import Callable

from solver_sidecar.promise.heuristic import Heuristic
from solver_sidecar.promise.market import Assignment, Market
from solver_sidecar.promise.rules import allocate, freshest, oldest
from solver_sidecar.promise.tidying import tidy
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate, Incumbent

MOST_PAIRS_FOR_THE_MIP = 1000
"""Pairs of a line and a lot that could serve it: about 300 lines."""
SHARE_FOR_A_QUICK_PROOF = 0.25
SHARE_FOR_ANNEALING = 0.5


def optimise(
    market: Market, deadline: Deadline, report: Callable[[Candidate[Assignment]], None]
) -> Incumbent[Assignment]:
    best = first_plan(market, report)
    if sum(map(len, market.prices.values())) > MOST_PAIRS_FOR_THE_MIP:
        Heuristic(market, best).improve(deadline)
    else:
        _prove(market, best, deadline)
    return best


def first_plan(
    market: Market, report: Callable[[Candidate[Assignment]], None]
) -> Incumbent[Assignment]:
    drafts = [allocate(market, freshest), allocate(market, oldest)]
    start = tidy(market, max(drafts, key=market.score))
    if market.seats:
        start = max(tidy(market, market.seats), start, key=market.score)
    best = Incumbent(start, market.score, report)
    best.priorities_proven = False
    return best


def _prove(market: Market, best: Incumbent[Assignment], deadline: Deadline) -> None:
    # Imported here, since Pyomo is slow to load and large requests have no use for it.
    from solver_sidecar.promise import exact

    gap = market.request.options.gap
    # Within any gap above 0, a line could be left on another lot for nothing.
    exact.solve(market, best, deadline.share(SHARE_FOR_A_QUICK_PROOF), 0 if market.seats else gap)
    if not (best.priorities_proven and best.within(gap)):
        Heuristic(market, best).improve(deadline.share(SHARE_FOR_ANNEALING))
        exact.solve(market, best, deadline, gap)
