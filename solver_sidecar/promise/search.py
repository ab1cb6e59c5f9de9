"""Runs the request's policy and those it is compared with, and reports them as one plan."""

from collections.abc import Callable
from dataclasses import replace

from solver_sidecar.promise import best_profit
from solver_sidecar.promise.ledger import Ledger
from solver_sidecar.promise.market import Assignment, Market
from solver_sidecar.promise.parts import optimise
from solver_sidecar.promise.rules import allocate, freshest, oldest
from solver_sidecar.promise.schema import Bid, Policy, PromisePlan, PromiseRequest
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate

ONLINE: dict[Policy, Callable[[Market], Assignment]] = {
    "freshest": lambda market: allocate(market, freshest),
    "oldest": lambda market: allocate(market, oldest),
    "best_profit": best_profit.allocate,
}


def search(
    request: PromiseRequest, deadline: Deadline, report: Callable[[Candidate[PromisePlan]], None]
) -> None:
    market = Market(request)
    policies = {request.policy, *request.compare}
    found: dict[Policy, Candidate[PromisePlan]] = {}

    def record(policy: Policy, candidate: Candidate[Assignment]) -> None:
        plan = Ledger(market, candidate.plan).plan()
        profit = market.profit(candidate.plan)
        found[policy] = Candidate(plan, profit, candidate.bound, candidate.optimal)
        if len(found) == len(policies):
            main = found[request.policy]
            compared = {policy: found[policy].plan for policy in request.compare}
            whole = replace(main.plan, compared=compared, bids=_bids(market, main.plan))
            report(replace(main, plan=whole))

    for policy in policies & ONLINE.keys():
        record(policy, Candidate(ONLINE[policy](market), 0, None, False))
    if "optimal" in policies:
        optimise(market, deadline, lambda candidate: record("optimal", candidate))


def _bids(market: Market, plan: PromisePlan) -> list[Bid]:
    period = market.request.bids_at
    return [] if period is None else best_profit.bids(market, plan, period)
