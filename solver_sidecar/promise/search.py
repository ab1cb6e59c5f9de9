"""Runs the request's policy and those it is compared with, and reports them as one plan.

Only the `optimal` policy has a choice of method, which `optimal.optimise` makes.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from solver_sidecar.promise import best_profit
from solver_sidecar.promise.allocator import Allocator
from solver_sidecar.promise.decomposition import optimise
from solver_sidecar.promise.problem import Assignment, Problem
from solver_sidecar.promise.rules import allocate, freshest, oldest
from solver_sidecar.promise.schema import Policy, PromisePlan, PromiseRequest
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate

ONLINE: dict[Policy, Callable[[Problem], Assignment]] = {
    "freshest": lambda problem: allocate(problem, freshest),
    "oldest": lambda problem: allocate(problem, oldest),
    "best_profit": best_profit.allocate,
}


def search(
    request: PromiseRequest, deadline: Deadline, report: Callable[[Candidate[PromisePlan]], None]
) -> None:
    problem = Problem(request)
    policies = {request.policy, *request.compare}
    found: dict[Policy, Candidate[PromisePlan]] = {}

    def record(policy: Policy, candidate: Candidate[Any]) -> None:
        plan = Allocator(problem, candidate.plan).plan()
        found[policy] = replace(candidate, plan=plan, objective=problem.profit(candidate.plan))
        if len(found) == len(policies):
            main = found[request.policy]
            compared = {policy: found[policy].plan for policy in request.compare}
            period = request.bids_at
            bids = [] if period is None else best_profit.bids(problem, main.plan, period)
            report(replace(main, plan=replace(main.plan, compared=compared, bids=bids)))

    for policy in policies & ONLINE.keys():
        record(policy, Candidate(ONLINE[policy](problem), 0, None, False))
    if "optimal" in policies:
        optimise(problem, deadline, lambda candidate: record("optimal", candidate))
