"""Checks a procurement plan, and values it out of sample.

The expected value plan is checked and valued on the same scenarios. If it proves cheaper it is the
result, since the search compared the two on fewer scenarios.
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

RELATIVE_TOLERANCE = 1e-5
MIN_PAIRED_SCENARIOS = 50
PLAN_SHARE = 0.85  # Of the time left once both plans are valued on `MIN_PAIRED_SCENARIOS`.
OVERTIME = 1.0  # Seconds past the deadline in which the expected value plan may catch up.


def check(request: ProcurementRequest, plan: ProcurementPlan) -> Fields:
    demand = Demand(request)
    proposed = chosen = Valuation(request, plan.commitments, demand)
    if plan.expected_value_plan is None:
        proposed.extend(plan.valuation_deadline)
        savings = np.zeros(1) if demand.deterministic else None
    else:
        baseline = Valuation(request, plan.expected_value_plan, demand)
        savings = _savings(proposed, baseline, plan.valuation_deadline)
        if _is_a_loss(proposed, savings):
            chosen, savings = baseline, np.zeros_like(savings)
    fields = describe(request, chosen)
    tolerance = _check_claims(request, plan.claimed_costs, proposed, fields["objective"])
    return fields | _saving_fields(chosen, savings) | {"tolerance": tolerance}


def _savings(proposed: Valuation, baseline: Valuation, until: Deadline) -> np.ndarray:
    """Paired differences. The plans are valued in turn at first, so that there are always some."""
    for count in range(1, MIN_PAIRED_SCENARIOS + 1):
        proposed.extend(until, count)
        baseline.extend(until, count)
    proposed.extend(until.share(PLAN_SHARE))
    baseline.extend(until.later(OVERTIME), len(proposed))
    paired = min(len(proposed), len(baseline))
    return baseline.costs[:paired] - proposed.costs[:paired]


def _is_a_loss(proposed: Valuation, savings: np.ndarray) -> bool:
    """A few scenarios overrule the search only if the whole interval is below zero."""
    enough = len(savings) >= MIN_PAIRED_SCENARIOS
    return (proposed.mean(savings) if enough else proposed.interval(savings)[1]) < 0


def _saving_fields(chosen: Valuation, savings: np.ndarray | None) -> Fields:
    if savings is None:
        return dict.fromkeys(("mean_plan_cost", "saving", "saving_interval"))
    saving = chosen.mean(savings)
    return {
        "mean_plan_cost": chosen.mean(chosen.costs) + saving,
        "saving": saving,
        "saving_interval": chosen.interval(savings),
    }


def _check_claims(
    request: ProcurementRequest, claimed: list[float], proposed: Valuation, objective: float
) -> float:
    """Compare the search's cost in each scenario. Returns the tolerance for its objective.

    That is a mean over the first few scenarios, so the tolerance includes their sampling error.
    """
    costs, abs_tolerance = proposed.costs[: len(claimed) or None], Units(request).money
    for claim, cost in zip(claimed, costs, strict=False):
        if not math.isclose(claim, cost, rel_tol=RELATIVE_TOLERANCE, abs_tol=abs_tolerance):
            raise CheckFailed(f"in one scenario it costs {cost}, not {claim}")
    checked = proposed.mean(costs)
    return abs(checked - objective) + 2 * RELATIVE_TOLERANCE * checked + abs_tolerance
