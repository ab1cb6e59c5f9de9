"""Replenishment's input, its two simulators and its checker."""

import re
from dataclasses import replace

import numpy as np
import pytest

from solver_sidecar.errors import BadInput, CheckFailed
from solver_sidecar.reading import parse_request
from solver_sidecar.replenishment.checker.simulation import Simulator, Tally
from solver_sidecar.replenishment.checker.valuation import value
from solver_sidecar.replenishment.demand import Purpose, draw, stream
from solver_sidecar.replenishment.heuristic.levels import Tuning
from solver_sidecar.replenishment.schema import Order
from solver_sidecar.replenishment.search import search
from solver_sidecar.replenishment.timetable import Timetable
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.workers.worker import checked_result

from .replenishment_support import HEADER, product_of, random_request, single, terms, unmet
from .support import NO_HURRY


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fill_rate": 0.9}, "service_level: give exactly one of service_level and fill_rate"),
        ({"service_level": None}, "service_level: give exactly one"),
        ({"service_level": 95}, "service_level: should be less than 1 (got 95)"),
        ({"demand": {"mean": [1, 2]}}, "demand.sd: this field is required for normal demand"),
        ({"demand": {"mean": [1, 2], "sd": [1]}}, "demand.sd: should have 2 values"),
        ({"demand": {"mean": [1, -2], "sd": [1, 1]}}, "demand.mean[1]: should be greater"),
        ({"waste_cost": -3}, "waste_cost: salvage above unit_cost"),
        ({"closed_periods": [3]}, "closed_periods[0]: should be within the 2 periods planned"),
        ({"supply": [{"period": 3, "quantity": 1}]}, "supply[0].period: should be within"),
        ({"usable_periods": 10**6, "initial_age": 20_000}, "initial_age: should be at most"),
        ({"shelf_life": 3}, "shelf_life: unknown field"),
    ],
)
def test_bad_input_is_named_for_one_product_and_for_many(changes, message):
    product = terms([1, 2], id="milk") | changes
    with pytest.raises(BadInput, match=f"^{re.escape(message)}"):
        parse_request(HEADER | product)
    with pytest.raises(BadInput, match=re.escape(f"products[0].{message}")):
        parse_request(HEADER | {"products": [product]})


def test_products_have_different_ids():
    with pytest.raises(BadInput, match=r"products\[1\].id: this id is used twice"):
        parse_request(HEADER | {"products": [terms([1], id="milk")] * 2})


@pytest.mark.parametrize(
    ("distribution", "cv", "mean", "variance"),
    [
        ("normal", 0.2, 4, 0.64),
        ("normal", 1, 4.333, 12.02),
        ("gamma", 1.5, 4, 36),
        ("gamma", 0, 4, 0),
        ("poisson", 3, 4, 4),
        ("negative_binomial", 1, 4, 16),
        ("negative_binomial", 0.1, 4, 4),
    ],
)
def test_demand_has_the_moments_asked_for(distribution, cv, mean, variance):
    product = product_of(single([4, 0], cv=cv, distribution=distribution))
    busy, idle = draw(product.demand, 200_000, stream(product, 0, Purpose.TUNING))
    assert (busy.mean(), busy.var()) == pytest.approx((mean, variance), rel=0.03)
    assert busy.min() >= 0
    assert not idle.any()


def test_the_checker_follows_the_ordering_rule():
    fields = {
        "cv": 0,
        "lead_time": 2,
        "pack_size": 5,
        "opening_stock": [{"age": 2, "quantity": 14}, {"age": 3, "quantity": 99}],
        "supply": [{"period": 4, "quantity": 7, "age": 2}, {"period": 5, "quantity": 9}],
    }
    product = product_of(single([10] * 5, **fields))
    [valued] = value(product, [[Order(1, 4, 42), Order(3, 5, 40)]], replications=100, seed=0)
    # 42 − (14 + 7) = 21, then 40 − (25 + 7 + 9 − 10) = 9, each raised to packs.
    assert valued.tally.ordered == {1: 2500, 3: 1000}
    summary = valued.summary()
    assert summary["service"] == [1, 0, 1, 1, 1]
    assert summary["waste_by_period"] == [4, 0, 0, 0, 0]
    assert summary["stock"] == [[0, 0], [0, 0], [5, 0], [0, 2], [11, 0]]
    assert summary["fill_rate"] == pytest.approx(0.8)
    assert summary["cost"] == pytest.approx(200 + 2 * 35 + 4 + 0.5 * 18)


@pytest.mark.parametrize("seed", range(100, 220, 20))
def test_the_two_simulators_agree_on_the_same_demand(seed):
    for product in map(product_of, map(random_request, range(seed, seed + 20))):
        timetable, tally = Timetable(product), Tally(product.periods)
        demand = draw(product.demand, 300, stream(product, 0, Purpose.TUNING))
        # Too few orders, so that the tuning has to add some.
        orders, cost = Tuning(timetable, demand).tuned(timetable.every(4)[1:])
        Simulator(product, demand, tally).simulate(orders)
        assert tally.sample("cost").mean() == pytest.approx(cost, abs=1e-6)
        if product.service_level:
            reachable = [period - 1 for period in timetable.reachable]
            assert np.all(tally.in_stock[reachable] >= 300 * product.service_level)


def test_intervals_hold_the_true_values_19_times_in_20():
    product = product_of(single([100], cv=0.1, usable_periods=1))
    truth = {"service": 0.841345, "waste": 10.83315, "fill_rate": 0.9916685, "cost": 330.83315}
    covered = dict.fromkeys(truth, 0)
    for seed in range(400):
        summary = value(product, [[Order(1, 1, 110)]], replications=1000, seed=seed)[0].summary()
        for name, true in truth.items():
            low, high = np.ravel(summary[f"{name}_interval"])
            covered[name] += low <= true <= high
    assert covered == pytest.approx(dict.fromkeys(truth, 380), abs=13)


def tampered(document, change, **fields):
    request, found = parse_request(document), []
    search(request, Deadline.after(NO_HURRY), found.append)
    [plan] = found[-1].plan.products
    plan = replace(plan, orders=[change(order) for order in plan.orders], **fields)
    return checked_result(
        request, replace(found[-1], plan=replace(found[-1].plan, products=[plan]))
    )


@pytest.mark.parametrize(
    ("method", "change", "message"),
    [
        ("calibrated", lambda order: replace(order, up_to=0.9 * order.up_to), "attains"),
        ("calibrated", lambda order: replace(order, up_to=1.5 * order.up_to), "it is worth"),
        ("calibrated", lambda order: replace(order, period=2), "cannot be placed then"),
        ("calibrated", lambda order: replace(order, covers_to=1), "does not cover"),
        ("expected_value", lambda order: replace(order, up_to=1), "the level is not"),
    ],
)
def test_the_checker_refuses_a_wrong_plan(method, change, message):
    with pytest.raises(CheckFailed, match=message):
        tampered(single([100, 100], closed_periods=[2], method=method), change)


def test_a_miss_that_a_small_sample_explains_is_reported():
    result = tampered(
        single([100]), lambda order: replace(order, up_to=135), tuning_replications=512
    )
    assert unmet(result) == {1: "too_few_runs"}
