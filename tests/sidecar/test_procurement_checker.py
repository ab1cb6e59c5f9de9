"""The procurement checker, given plans that the tests write out."""

import pytest
from pytest import approx

from solver_sidecar.errors import CheckFailed
from solver_sidecar.procurement.checker import check
from solver_sidecar.procurement.scenarios import Demand
from solver_sidecar.procurement.schema import Commitments, ProcurementPlan, Purchase, Setup
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate
from solver_sidecar.workers.worker import checked_result
from tests.sidecar.support import NO_HURRY
from tests.sidecar.test_procurement import given, request, yoghurt

UNIFORM = {"distribution": "uniform", "spread": 0.5}


def newsvendor(uncertainty, periods=1):
    """Milk costs 2, and a missed sale 100. Mean demand is 10, in the last period."""
    product = yoghurt([0] * (periods - 1) + [10])
    return parse_request(request(periods, product, uncertainty=uncertainty))


def buying(quantity, period=1):
    return Commitments([Setup("yoghurt", period)], [Purchase("milk", "farm", 1, quantity)])


@pytest.mark.parametrize(
    ("setups", "bought", "claims", "message"),
    [
        ([], [(1, 10)], [], "less than the supplier accepts"),
        ([], [(1, 25)], [], "whole packs"),
        ([], [(2, 20)], [], "not on sale"),
        ([], [(3, 20)], [], "after the last period"),
        ([], [], [], "requirement unmet"),
        ([1], [(1, 20)], [], "cannot be made"),
        ([2], [(1, 20)], [], "more time than there is"),
        ([3], [(1, 20)], [39], "costs 40.0, not 39"),
    ],
)
def test_the_checker_refuses_a_plan_that_breaks_a_rule(setups, bought, claims, message):
    farm = {"prices": {"milk": [2, None, 2]}, "lead_time": 1}
    farm |= {"min_quantities": {"milk": 20}, "pack_sizes": {"milk": 10}}
    product = yoghurt([0, 0, 5], first_period=2, setup_time=1)
    document = request(3, product, milk={"requirements": [0, 5, 0]}, farm=farm, capacity=[1, 0, 1])
    plan = Commitments(
        [Setup("yoghurt", period) for period in setups],
        [Purchase("milk", "farm", *purchase) for purchase in bought],
    )
    with pytest.raises(CheckFailed, match=message):
        check(parse_request(document), ProcurementPlan(plan, claims, Deadline.after(NO_HURRY)))


@pytest.mark.parametrize("uncertainty", [UNIFORM, given((3, [10]), (1, [30]))])
def test_the_searchs_own_figure_is_compared_with_the_checked_one(uncertainty):
    parsed = newsvendor(uncertainty)
    sample = Demand(parsed).out_of_sample(4)
    claims = 2 * 14 + 100 * (sample.demand.ravel() - 14).clip(0)
    plan = ProcurementPlan(buying(14), claims.tolist(), Deadline.after(NO_HURRY))
    figure = float(sample.mean(claims))
    assert checked_result(parsed, Candidate(plan, figure, None, False))["status"] == "feasible"
    with pytest.raises(CheckFailed, match="it is worth"):
        checked_result(parsed, Candidate(plan, 3 * figure, None, False))


def test_the_expected_value_plan_is_the_result_if_it_proves_cheaper():
    plan = ProcurementPlan(
        buying(100), [200] * 4, Deadline.after(NO_HURRY), expected_value_plan=buying(10)
    )
    result = checked_result(newsvendor(UNIFORM), Candidate(plan, 200, None, False))
    assert [row["quantity"] for row in result["purchases"]] == [10]
    assert (result["saving"], result["mean_plan_cost"]) == (0, result["objective"])
    assert result["interval"][0] < 2 * 10 + 100 * 1.25 < result["interval"][1]


def test_the_saving_is_stated_with_its_interval_even_when_no_time_is_left():
    plan = ProcurementPlan(buying(15, 100), [], Deadline.after(-60), buying(10, 100))
    result = check(newsvendor(UNIFORM, periods=100), plan)
    low, high = result["saving_interval"]
    assert result["evaluated"] < 20
    assert result["objective"] == approx(30)
    assert low < result["saving"] < high
    assert result["mean_plan_cost"] == approx(30 + result["saving"])
