"""Checks a promise plan against the request, and works out its profit.

It shares no code with the search, and counts in exact decimals.
"""

from itertools import pairwise
from math import isfinite
from typing import Any

from solver_sidecar.errors import CheckFailed
from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.promise.checker.audit import Audit
from solver_sidecar.promise.schema import Policy, PromisePlan, PromiseRequest


def check(request: PromiseRequest, plan: PromisePlan) -> dict[str, Any]:
    audit = Audit(request)
    fields = audit.check(plan, request.policy) | {"before": audit.before()}
    if request.compare:
        fields["comparison"] = [_compared(audit, plan, policy) for policy in request.compare]
    if request.bids_at is not None:
        _check_bids(request, plan)
        fields["bid_prices"] = [vars(bid) for bid in plan.bids]
    return fields


def _compared(audit: Audit, plan: PromisePlan, policy: Policy) -> dict[str, Any]:
    if policy not in plan.compared:
        raise CheckFailed(f"there is no plan for {policy} to compare")
    fields = audit.check(plan.compared[policy], policy)
    names = ("objective", "income", "waste_cost", "transport_cost")
    money = {name: fields[name] for name in names if name in fields}
    return {"policy": policy, **money, "lines_served": len(fields["promises"])}


def _check_bids(request: PromiseRequest, plan: PromisePlan) -> None:
    forecast = {row.subtype for row in request.forecast}
    lots = {lot.id: lot for lot in request.lots if lot.subtype in forecast}
    if sorted(bid.lot for bid in plan.bids) != sorted(lots):
        raise CheckFailed("the bid prices are not those of the lots that have a forecast")
    for bid in plan.bids:
        rising = bid.curve[0][0] == 0 and all(a[0] < b[0] for a, b in pairwise(bid.curve))
        finite = isfinite(bid.price) and all(isfinite(value) for _, value in bid.curve)
        within_lot = 0 <= bid.expected_waste <= lots[bid.lot].quantity + ZERO_TOLERANCE
        if not (rising and finite and within_lot):
            raise CheckFailed(f"lot {bid.lot!r} has an impossible bid price")
