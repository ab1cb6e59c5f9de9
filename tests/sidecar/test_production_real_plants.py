"""What a plant needs beyond the paper: own scenarios, frozen runs, subtypes, components."""

import pytest
from pytest import approx

from solver_sidecar.errors import BadInput
from solver_sidecar.reading import parse_request

from .support import example, plant, product, solved
from .test_production import made

SUBTYPES = [{"id": "large", "share": 0.6}, {"id": "small", "share": 0.4}, {"id": "odd", "share": 0}]


def order(quantity, subtype, period=1):
    return {"period": period, "quantity": quantity, "subtype": subtype}


def run(period, quantity, **changes):
    return {"line": "line", "product": "milk", "period": period, "quantity": quantity} | changes


def test_a_scenario_may_have_a_demand_of_its_own():
    scenarios = [{"weight": 3, "factor": 2, "demand": {"milk": [0, 15]}}, {}]
    result = solved(plant([50, 50], product(usable_periods=1, demand=[7, 0]), scenarios=scenarios))
    assert [(row["weight"], row["demand"]) for row in result["scenarios"]] == [
        (0.75, 30),
        (0.25, 7),
    ]
    assert made(result)[2] == 30


def test_frozen_runs_pay_their_costs_and_are_exempt_from_limits():
    milk = product(line={"setup_cost": 5}, block="dairy", demand=[30, 30, 30], components={"a": 1})
    request = plant(
        [10, 99, 99],
        milk,
        blocks=[{"id": "dairy", "lines": {"line": {"setup_cost": 2, "min_lot": 25}}}],
        components=[{"id": "a", "supply": [{"period": n, "quantity": 9 * n} for n in (1, 3)]}],
        frozen={"periods": 2, "runs": [run(1, 15), run(1, 5)]},
    )
    result = solved(request)
    assert (result["status"], made(result)) == ("optimal", {1: 20, 3: 27})
    assert result["objective"] == approx(47 * 3 - 14)


def test_a_wholly_frozen_plan_is_valued_with_the_best_sales():
    milk = product(demand=[10, 0], firm_demand=[{"period": 2, "quantity": 6}])
    result = solved(plant([0, 0], milk, frozen={"periods": 2, "runs": [run(1, 10)]}))
    assert (result["status"], result["shortages"], result["objective"]) == ("optimal", [], 30)


@pytest.mark.parametrize(
    ("orders", "stock", "quantity"),
    [
        ([order(60, "large"), order(40, "small")], [], 100),
        ([order(60, "large")], [], 100),
        ([order(60, "large"), order(50, None)], [], 110),
        ([order(60, "large")], [{"age": 1, "quantity": 500, "subtype": "small"}], 100),
        ([order(60, "large")], [{"age": 1, "quantity": 30, "subtype": "large"}], 50),
        ([order(60, "large")], [{"age": 1, "quantity": 30}], 70),
    ],
)
def test_an_order_is_served_from_its_subtype_alone(orders, stock, quantity):
    result = solved(
        plant([500], product(subtypes=SUBTYPES, firm_demand=orders, opening_stock=stock))
    )
    assert (made(result), result["shortages"]) == ({1: quantity}, [])


def test_shoppers_take_what_the_orders_leave_and_a_shortage_names_its_subtype():
    orders = [order(60, "large", 2), order(5, "odd")]
    result = solved(plant([500, 0], product(subtypes=SUBTYPES, firm_demand=orders, demand=[40, 0])))
    assert (made(result), result["revenue"]) == ({1: 100}, approx(400))
    assert result["shortages"] == [
        {"product": "milk", "period": 1, "subtype": "odd", "quantity": 5}
    ]


def test_a_subtype_that_was_sold_does_not_come_back_with_more_goods_of_its_age():
    milk = product(
        lines={},
        subtypes=SUBTYPES,
        opening_stock=[{"age": 0, "quantity": 10}],
        supply=[{"period": 2, "age": 1, "quantity": 10, "subtype": "odd"}],
        demand=[10, 0],
        firm_demand=[order(4, "small", 2)],
    )
    result = solved(plant([0, 0], milk))
    assert (result["shortages"], result["revenue"]) == ([], approx(40))


def test_a_component_is_used_after_it_arrives_and_before_it_expires():
    supply = [{"period": 1, "quantity": 100, "last_period": 1}, {"period": 3, "quantity": 8}]
    milk = product(usable_periods=1, demand=[10, 10, 10], components={"raw": 2})
    result = solved(plant([99] * 3, milk, components=[{"id": "raw", "supply": supply}]))
    assert made(result) == {1: 10, 3: 4}
    assert [row["quantity"] for row in result["component_use"]] == approx([20, 8])


def test_end_stock_is_worth_more_the_fresher_it_is():
    milk = product(end_stock={"value": 3, "up_to": 10}, supply=[{"period": 1, "quantity": 50}])
    result = solved(plant([0, 4], milk))
    assert (made(result), result["end_value"]) == ({2: 4}, approx(4 * 3 + 6 * 1.5))
    assert result["objective"] == approx(17)


def test_the_tables_of_a_result_agree_with_its_totals():
    result = solved(example("production"))
    assert sum(s["weight"] * s["profit"] for s in result["scenarios"]) == approx(
        result["objective"]
    )
    for name in ("demand", "sales", "spoilage"):
        in_all = sum(row["weight"] * row[name] for row in result["scenarios"])
        assert sum(row[name] for row in result["days"]) == approx(in_all)
    left = sum(row["quantity"] for row in result["stock"] if row["period"] == 5)
    gone = sum(row["sales"] + row["spoilage"] for row in result["days"])
    assert sum(row["quantity"] for row in result["runs"]) + 120 == approx(gone + left)


def test_load_includes_setups():
    result = solved(plant([99, 99], product(line={"setup_time": 7}, demand=[10, 0])))
    assert result["load"] == [{"line": "line", "period": 1, "time": approx(17)}]


@pytest.mark.parametrize(
    ("milk", "fields", "message"),
    [
        ({}, {"scenarios": [{"demand": {"tea": [1, 1]}}]}, r"scenarios\[0\].demand: no product"),
        ({}, {"scenarios": [{"demand": {"milk": [1]}}]}, "should have 2 values"),
        ({}, {"frozen": {"periods": 3}}, "frozen.periods: should be within"),
        ({}, {"frozen": {"periods": 1, "runs": [run(2, 1)]}}, "within the 1 frozen periods"),
        ({}, {"frozen": {"periods": 1, "runs": [run(1, 1, line="x")]}}, "no line of this product"),
        ({}, {"frozen": {"periods": 1, "runs": [run(1, 1, product="x")]}}, "no product"),
        ({"subtypes": SUBTYPES[:1]}, {}, "should add up to 1"),
        ({"subtypes": SUBTYPES[:1] * 2}, {}, "used twice"),
        ({"firm_demand": [order(1, "large")]}, {}, r"firm_demand\[0\].subtype: no subtype"),
        ({"components": {"raw": 1}}, {}, "no component"),
        (
            {},
            {
                "components": [
                    {"id": "a", "supply": [{"period": 2, "quantity": 1, "last_period": 1}]}
                ]
            },
            "last_period: should not be before",
        ),
    ],
)
def test_fields_that_do_not_fit_together_are_refused(milk, fields, message):
    with pytest.raises(BadInput, match=message):
        parse_request(plant([9, 9], product(**milk), **fields))
