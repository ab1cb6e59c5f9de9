"""Checks a procurement plan, and values it on scenarios that the search never saw.

The plan for mean demand is checked and valued beside it. Should that one prove cheaper, it is the
result: the search told the two apart on fewer scenarios.
"""

import math

import numpy as np

from solver_sidecar.errors import CheckFailed
from solver_sidecar.procurement.checker.fields import Fields, describe
from solver_sidecar.procurement.checker.valuation import Valuation
from solver_sidecar.procurement.scenarios import Demand
from solver_sidecar.procurement.schema import ProcurementPlan, ProcurementRequest
from solver_sidecar.procurement.units import Units
from solver_sidecar.solving.deadline import Deadline

ROUNDING = 1e-5
ENOUGH_TO_COMPARE = 50
SHARE_FOR_THE_PLAN = 0.85
"""Of the time that is left once both plans have faced enough scenarios."""
OVERTIME = 1.0


def check(request: ProcurementRequest, plan: ProcurementPlan) -> Fields:
    demand = Demand(request)
    ours = shown = Valuation(request, plan.commitments, demand)
    if plan.for_the_mean is None:
        ours.extend(plan.value_until)
        savings = np.zeros(1) if demand.known else None
    else:
        theirs = Valuation(request, plan.for_the_mean, demand)
        savings = _savings(ours, theirs, plan.value_until)
        if _is_a_loss(ours, savings):
            shown, savings = theirs, np.zeros_like(savings)
    fields = describe(request, shown)
    tolerance = _check_claims(request, plan.claimed_costs, ours, fields["objective"])
    return fields | _saving_fields(shown, savings) | {"tolerance": tolerance}


def _savings(ours: Valuation, theirs: Valuation, until: Deadline) -> np.ndarray:
    """By scenario that both plans faced. They begin in step, so that some always are."""
    for count in range(1, ENOUGH_TO_COMPARE + 1):
        ours.extend(until, count)
        theirs.extend(until, count)
    ours.extend(until.share(SHARE_FOR_THE_PLAN))
    theirs.extend(until.later(OVERTIME), len(ours))
    paired = min(len(ours), len(theirs))
    return theirs.costs[:paired] - ours.costs[:paired]


def _is_a_loss(ours: Valuation, savings: np.ndarray) -> bool:
    """A few scenarios overrule the search only if they leave no doubt."""
    enough = len(savings) >= ENOUGH_TO_COMPARE
    return (ours.mean(savings) if enough else ours.interval(savings)[1]) < 0


def _saving_fields(shown: Valuation, savings: np.ndarray | None) -> Fields:
    if savings is None:
        return dict.fromkeys(("mean_plan_cost", "saving", "saving_interval"))
    saving = shown.mean(savings)
    return {
        "mean_plan_cost": shown.mean(shown.costs) + saving,
        "saving": saving,
        "saving_interval": shown.interval(savings),
    }


def _check_claims(
    request: ProcurementRequest, claimed: list[float], ours: Valuation, objective: float
) -> float:
    """Hold the search to its cost in each scenario. Returns how far off its mean may then be.

    That mean is of the first few scenarios alone, whose sampling error is known here exactly.
    """
    costs, noise = ours.costs[: len(claimed) or None], Units(request).money
    for claim, cost in zip(claimed, costs, strict=False):
        if not math.isclose(claim, cost, rel_tol=ROUNDING, abs_tol=noise):
            raise CheckFailed(f"in one scenario it costs {cost}, not {claim}")
    checked = ours.mean(costs)
    return abs(checked - objective) + 2 * ROUNDING * checked + noise
