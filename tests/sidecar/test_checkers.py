"""Each checker gets a valid plan, and then that plan with one thing wrong."""

from dataclasses import replace

import pytest

from solver_sidecar.errors import CheckFailed
from solver_sidecar.production.schema import ProductionPlan, Run, Sale
from solver_sidecar.promise.schema import Promise, PromisePlan, Unserved
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.incumbent import Candidate
from solver_sidecar.workers.worker import checked_result

from .support import example, plant, product

PROMISES = [
    Promise("A1", "day-8", 10),
    Promise("B1", "day-3", 8),
    Promise("C1", "day-3", 8),
    Promise("D1", "day-1", 8),
    Promise("E1", "day-5", 8),
]


def check(document, plan, objective):
    return checked_result(parse_request(document), Candidate(plan, objective, None, False))


def test_valid_promises_pass():
    result = check(example("promise"), PromisePlan(PROMISES, []), 3890)
    assert (result["income"], result["waste_cost"]) == (4640, 750)


def test_an_overstated_objective_is_caught():
    with pytest.raises(CheckFailed, match="worth 3890"):
        check(example("promise"), PromisePlan(PROMISES, []), 3891)


@pytest.mark.parametrize(
    ("promises", "unserved", "message"),
    [
        ([], [], "answered 0 times"),
        ([PROMISES[4]] * 2, [], "answered 2 times"),
        ([PROMISES[4], Promise("Z", "day-5", 8)], [], "not in the request"),
        ([Promise("E1", "day-5", 10)], [], "has the price"),
        ([Promise("E1", "day-1", 5)], [], "cannot serve"),
        ([Promise("E1", "day-8", 10)], [], "cannot serve"),
        ([Promise("E1", "nowhere", 8)], [], "cannot serve"),
        ([Promise("E1", "day-3", 5)], [], "beyond its quantity"),
        ([], [Unserved("E1", "taken")], "has room"),
    ],
)
def test_a_wrong_answer_for_one_line_is_caught(promises, unserved, message):
    with pytest.raises(CheckFailed, match=message):
        check(example("promise"), PromisePlan(PROMISES[:4] + promises, unserved), 3890)


def test_half_an_order_and_a_wrong_reason_are_caught():
    document = example("promise")
    late = {"id": "late", "subtype": "fruit", "quantity": 1, "due": 99}
    plan = PromisePlan(PROMISES, [Unserved("late", "taken")])
    with pytest.raises(CheckFailed, match="no_lot, not taken"):
        check(document | {"orders": [*document["orders"], {"id": "F", "lines": [late]}]}, plan, 0)
    document["orders"][0]["lines"].append(late)
    with pytest.raises(CheckFailed, match="served in part"):
        check(document, plan, 0)


DAIRY = plant(
    [30, 30],
    product(
        block="dairy",
        spoilage_cost=1,
        ageing={"willingness_to_pay": 8, "sensitivity": 1, "elasticity": -1},
        demand=[10, 10],
        opening_stock=[{"age": 2, "quantity": 3}],
        firm_demand=[{"period": 1, "quantity": 2, "max_age": 1}],
    ),
    blocks=[{"id": "dairy", "lines": {"line": {"setup_cost": 7, "setup_time": 5, "min_lot": 15}}}],
)
RUN = Run("line", "milk", 1, 20)
FRESH, FIRM, AGED = Sale("milk", 0, 1, 0, 9), Sale("milk", 0, 1, 0, 2, 0), Sale("milk", 0, 2, 1, 5)


def test_a_valid_production_plan_passes():
    result = check(DAIRY, ProductionPlan([RUN], [FRESH, FIRM, AGED]), 16 * 4 - 20 - 7 - 3)
    assert result["expected"] == [
        {"product": "milk", "sales": 16, "lost_sales": 6, "spoilage": 3, "revenue": 64}
    ]


@pytest.mark.parametrize(
    ("runs", "sales", "message"),
    [
        ([replace(RUN, quantity=26)], [], "over capacity"),
        ([replace(RUN, quantity=14)], [], "minimum lot"),
        ([replace(RUN, quantity=float("nan"))], [], "no positive quantity"),
        ([replace(RUN, line="other")], [], "cannot be made"),
        ([replace(RUN, period=3)], [], "outside the request"),
        ([RUN, RUN], [], "listed twice"),
        ([], [FRESH], "more than is in stock"),
        ([], [Sale("milk", 0, 2, 3, 1)], "more than is in stock"),
        ([RUN], [replace(FRESH, scenario=1)], "outside the request"),
        ([RUN], [replace(FRESH, quantity=11)], "beyond demand"),
        ([RUN], [replace(AGED, quantity=6)], "at that age"),
        ([RUN], [FRESH, Sale("milk", 0, 1, 2, 1)], "passes over fresher stock"),
        ([RUN], [replace(FIRM, quantity=3)], "not ordered"),
        ([RUN], [replace(FIRM, period=2, age=1)], "not ordered"),
        ([RUN], [replace(FIRM, age=2)], "too old"),
    ],
)
def test_a_production_plan_that_breaks_a_rule_is_caught(runs, sales, message):
    with pytest.raises(CheckFailed, match=message):
        check(DAIRY, ProductionPlan(runs, sales), 0)


@pytest.mark.parametrize(
    ("milk", "message"),
    [
        (product(line={"batch": 8}), "over capacity"),
        (product(first_period=2), "before its product"),
    ],
)
def test_a_run_that_ignores_batches_or_the_first_period_is_caught(milk, message):
    with pytest.raises(CheckFailed, match=message):
        check(plant([10, 10], milk), ProductionPlan([Run("line", "milk", 1, 9)], []), -9)
