"""Small plants, solved a second time by trying every plan and every way to sell it.

Only integer quantities are tried. Demand, caps by age, capacity and minimum lots are integers, so
an optimal plan is too. With decay that no longer holds: the best integer plan is then a lower
bound, and the plan found is valued again by enumerating its sales.
"""

import random
from functools import cache
from itertools import product as combinations

import pytest
from pytest import approx

from .support import plant, product, solved

PERIODS = 3
# Price 4, elasticity −1: each halves demand at age 1 of 3. The linear one leaves a third at age 2.
WILLINGNESS_TO_PAY = {"linear": 8, "concave": 16, "convex": 16 / 3}
DETERIORATION = {"linear": [0, 1 / 2, 1], "concave": [0, 1 / 4, 1], "convex": [0, 3 / 4, 1]}


def cap(item, demand, age):
    if not (ageing := item.get("ageing")):
        return demand
    return demand * 4 / (4 + ageing["willingness_to_pay"] * DETERIORATION[ageing["shape"]][age])


def best_sales(item, made, factor, picking):
    """The most firm demand served, and then the best margin, over all ways to sell."""
    firm = {row["period"]: row for row in item.get("firm_demand", [])}

    def splits(limits, total):
        options = [{*range(int(limit) + 1), limit} for limit in limits]
        return (split for split in combinations(*options) if sum(split) <= total + 1e-9)

    @cache
    def onwards(period, carried):
        if period > PERIODS:
            return 0, 0
        stock, demand = (made[period - 1], *carried), factor * item["demand"][period - 1]
        order = firm.get(period, {"quantity": 0, "max_age": -1})
        outcomes = []
        eligible = [q if age <= order["max_age"] else 0 for age, q in enumerate(stock)]
        for delivered in splits(eligible, order["quantity"]):
            on_hand = [q - taken for q, taken in zip(stock, delivered, strict=True)]
            for sold in splits(
                [min(q, cap(item, demand, a)) for a, q in enumerate(on_hand)], demand
            ):
                left = [q - taken for q, taken in zip(on_hand, sold, strict=True)]
                skips = any(sold[age] and sum(left[:age]) > 1e-6 for age in range(len(left)))
                if skips and picking == "freshest_first":
                    continue
                decay = item.get("decay", 0) if period < PERIODS else 0
                spoiled = left[-1] + decay * sum(left[:-1])
                served, margin = onwards(period + 1, tuple(q * (1 - decay) for q in left[:-1]))
                margin += 4 * (sum(sold) + sum(delivered)) - item["spoilage_cost"] * spoiled
                outcomes.append((served + sum(delivered), margin))
        return max(outcomes)

    opening = {row["age"]: row["quantity"] for row in item["opening_stock"]}
    return onwards(1, tuple(opening.get(age, 0) for age in range(1, item["usable_periods"])))


def expected_sales(request, item, made):
    total = sum(scenario["weight"] for scenario in request["scenarios"])
    served = margin = 0
    for scenario in request["scenarios"]:
        outcome = best_sales(item, made, scenario["factor"], request["picking"])
        served += outcome[0] * scenario["weight"] / total
        margin += outcome[1] * scenario["weight"] / total
    return round(served, 6), margin


def line_cost(request, line, period, quantities):
    """What making these quantities of the products costs, or `None` if it cannot be done."""
    if not any(quantities):
        return 0
    block = request["blocks"][0]["lines"][line["id"]]
    time, cost = block["setup_time"] + sum(quantities), block["setup_cost"]
    for item, quantity in zip(request["products"], quantities, strict=True):
        if quantity:
            routing = item["lines"][line["id"]]
            time += routing["setup_time"]
            cost += routing["setup_cost"] + routing["unit_cost"] * quantity
    possible = time <= line["capacity"][period] and sum(quantities) >= block["min_lot"]
    return cost if possible else None


def cheapest_outputs(request, period):
    """Each output of the products that the lines can reach in a period, with its least cost."""
    count = len(request["products"])
    outputs = {(0,) * count: 0}
    for line in request["lines"]:
        before = dict(outputs)
        for quantities in combinations(range(line["capacity"][period] + 1), repeat=count):
            if (cost := line_cost(request, line, period, quantities)) is not None:
                for output, so_far in before.items():
                    total = tuple(map(sum, zip(output, quantities, strict=True)))
                    outputs[total] = min(outputs.get(total, 1e9), so_far + cost)
    return outputs


def best_by_enumeration(request):
    outcome = cache(lambda n, made: expected_sales(request, request["products"][n], made))
    scores = []
    for plan in combinations(*(cheapest_outputs(request, t).items() for t in range(PERIODS))):
        by_product = zip(*(output for output, _ in plan), strict=True)
        served, margins = zip(*(outcome(n, made) for n, made in enumerate(by_product)), strict=True)
        scores.append((sum(served), sum(margins) - sum(cost for _, cost in plan)))
    return max(scores)


def small_plant(seed, products, lines, demands, capacities, **fields):
    rng = random.Random(seed)

    def setup():
        return {"setup_cost": rng.randint(0, 3), "setup_time": rng.randint(0, 1)}

    def item(id):
        return product(
            id,
            block="block",
            usable_periods=rng.randint(2, 3),
            spoilage_cost=rng.randint(0, 3),
            lines={n: setup() | {"unit_time": 1, "unit_cost": rng.randint(1, 2)} for n in lines},
            demand=rng.choices(demands, k=PERIODS),
            opening_stock=[{"age": 1, "quantity": rng.randint(0, 3)}],
        )

    block = {"id": "block", "lines": {n: setup() | {"min_lot": rng.randint(0, 3)} for n in lines}}
    return plant(
        [0] * PERIODS,
        *(item(id) | fields for id in products),
        picking="any" if seed % 4 == 3 else "freshest_first",
        scenarios=[{"weight": 2, "factor": 1}, {"weight": 1, "factor": 2}][: 1 + (seed % 5 > 0)],
        lines=[{"id": n, "capacity": rng.choices(capacities, k=PERIODS)} for n in lines],
        blocks=[block],
    )


def assert_equals_enumeration(request):
    result = solved(request)
    served, profit = best_by_enumeration(request)
    ordered = sum(row["quantity"] for p in request["products"] for row in p.get("firm_demand", []))
    assert result["status"] == "optimal"
    assert sum(row["quantity"] for row in result["shortages"]) == approx(ordered - served)
    assert result["objective"] == approx(profit, abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_two_products_share_two_lines(seed):
    assert_equals_enumeration(small_plant(seed, "ab", "xy", [0, 1, 2], [0, 2, 3]))


@pytest.mark.parametrize("seed", range(12))
def test_firm_demand_beside_the_forecast(seed):
    firm = [{"period": 2 + seed % 2, "quantity": 3, "max_age": seed % 3}]
    assert_equals_enumeration(small_plant(seed, "ab", "x", [0, 1, 2], [0, 4, 5], firm_demand=firm))


@pytest.mark.parametrize("shape", DETERIORATION)
@pytest.mark.parametrize("seed", range(4))
def test_demand_falls_with_age(shape, seed):
    ageing = {"shape": shape, "willingness_to_pay": WILLINGNESS_TO_PAY[shape]}
    ageing |= {"sensitivity": 1, "elasticity": -1}
    request = small_plant(seed, "a", "x", [2, 4], [0, 7], usable_periods=3, ageing=ageing)
    # Only the cap at age 1 is an integer, so nothing is on sale at age 2.
    request["products"][0] |= {"opening_stock": []}
    request["products"][0]["demand"][2] = 0
    assert_equals_enumeration(request)


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6])
def test_with_decay_no_integer_plan_is_better_and_the_value_is_right(seed):
    request = small_plant(seed, "a", "x", [1, 2], [0, 6, 7], usable_periods=2, decay=0.5)
    result = solved(request)
    assert result["objective"] >= best_by_enumeration(request)[1] - 1e-6
    made = {run["period"]: round(run["quantity"], 9) for run in result["runs"]}
    _, margin = expected_sales(request, request["products"][0], [made.get(t, 0) for t in (1, 2, 3)])
    assert result["revenue"] - result["spoilage_cost"] == approx(margin)
