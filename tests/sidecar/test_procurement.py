"""The procurement model's rules, each in a small case with a known answer."""

import pytest
from pytest import approx

from bench.support import procurement_requests
from solver_sidecar.errors import BadInput
from solver_sidecar.procurement.effort import Effort
from solver_sidecar.procurement.tables import Tables
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.deadline import Deadline
from tests.sidecar.support import NO_HURRY, example, solved


def yoghurt(demand, **fields):
    basics = {"id": "yoghurt", "usable_periods": 2, "backlog_cost": 100, "uses": {"milk": 1}}
    return basics | {"demand": demand} | fields


def request(periods, *products, milk=None, farm=None, **fields):
    return {
        "format": 1,
        "model": "procurement",
        "periods": periods,
        "products": list(products),
        "materials": [{"id": "milk"} | (milk or {})],
        "suppliers": [{"id": "farm", "prices": {"milk": 2}} | (farm or {})],
    } | fields


def purchases(result):
    return [(row["period"], row["arrives"], approx(row["quantity"])) for row in result["purchases"]]


def given(*demands):
    scenarios = [{"weight": weight, "demand": {"yoghurt": demand}} for weight, demand in demands]
    return {"distribution": "given", "scenarios": scenarios}


def test_a_need_is_rounded_up_to_a_pack():
    result = solved(request(1, milk={"requirements": [9.8]}, farm={"pack_sizes": {"milk": 10}}))
    assert purchases(result) == [(1, 1, 10)]
    assert (result["status"], result["objective"]) == ("optimal", approx(20))


def test_a_minimum_quantity_can_make_the_dearer_supplier_cheaper():
    document = request(1, milk={"requirements": [10]}, farm={"min_quantities": {"milk": 100}})
    document["suppliers"].append({"id": "shop", "prices": {"milk": 5}})
    [bought] = solved(document)["purchases"]
    assert (bought["supplier"], bought["quantity"]) == ("shop", approx(10))


def test_requirements_within_the_lead_time_are_stated_as_short():
    milk = {"requirements": [4, 4, 4], "opening_stock": [{"quantity": 5}]}
    result = solved(request(3, milk=milk, farm={"lead_time": 9, "lead_times": {"milk": 2}}))
    assert result["material_shortages"] == [{"material": "milk", "period": 2, "quantity": 3}]
    assert purchases(result) == [(1, 3, 4)]


def test_requirements_come_before_production_and_an_unsold_material_is_named():
    milk = {"requirements": [0, 6], "opening_stock": [{"quantity": 10}]}
    result = solved(request(2, yoghurt([10, 0]), milk=milk, farm={"prices": {}}))
    assert (result["unmet"], result["material_shortages"]) == (approx(6), [])
    assert result["unsourced"] == ["milk"]
    assert "milk" in result["warnings"][0]


def test_a_material_that_cannot_arrive_within_the_horizon_is_named():
    result = solved(request(2, yoghurt([0, 10]), farm={"lead_time": 2}))
    assert (result["unsourced"], result["too_slow"], result["unmet"]) == ([], ["milk"], 10)
    assert "milk can arrive by the last period" in result["warnings"][0]


def test_milk_is_bought_when_it_is_cheap_but_only_for_as_long_as_it_keeps():
    milk = {"requirements": [5, 5, 5], "usable_periods": 2}
    result = solved(request(3, milk=milk, farm={"prices": {"milk": [1, None, 3]}}))
    assert purchases(result) == [(1, 1, 10), (3, 3, 5)]


def test_an_open_order_is_used_and_its_rest_expires():
    orders = [{"period": 2, "quantity": 30, "last_period": 2}]
    milk = {"requirements": [0, 10, 10], "open_orders": orders, "disposal_cost": 0.5}
    result = solved(request(3, milk=milk))
    assert result["material_disposal"] == [{"material": "milk", "quantity": approx(20)}]
    assert result["objective"] == approx(20 * 0.5 + 10 * 2)


@pytest.mark.parametrize(("shortage", "cost", "unmet"), [("backlog", 2020, 0), ("lost", 1000, 10)])
def test_demand_before_the_first_period_waits_or_is_lost(shortage, cost, unmet):
    result = solved(request(3, yoghurt([10, 0, 0], first_period=3, shortage=shortage)))
    assert (result["objective"], result["unmet"]) == approx((cost, unmet))


def test_stock_beyond_demand_expires_under_limited_recourse():
    stock = {
        "opening_stock": [{"age": 1, "quantity": 50}],
        "supply": [{"period": 3, "quantity": 50}],
    }
    result = solved(request(3, yoghurt([10, 10, 10], disposal_cost=1, **stock)))
    assert result["production"] == [{"product": "yoghurt", "period": 2, "quantity": approx(10)}]
    assert (result["disposal"], result["objective"]) == approx((40, 60))


@pytest.mark.parametrize(("recourse", "disposal"), [("optimal", 10), ("limited", 0)])
def test_only_optimal_recourse_makes_goods_to_be_rid_of_materials(recourse, disposal):
    milk = {"holding_cost": 1, "opening_stock": [{"quantity": 30}]}
    product = yoghurt([0, 0, 20], usable_periods=1)
    dear = {"prices": {"milk": 5}}  # Or buying again would cost the same as keeping it.
    result = solved(request(3, product, milk=milk, farm=dear, recourse=recourse))
    assert result["disposal"] == approx(disposal)


@pytest.mark.parametrize("method", ["mip", "heuristic"])
def test_a_plan_for_optimal_recourse_can_be_operated_without_waste(method):
    """The last 10 of demand come one time in ten, and milk for them is worth buying only if it
    can be got rid of."""
    product = yoghurt([], usable_periods=1, backlog_cost=90, shortage="lost")
    document = request(
        3,
        product,
        milk={"holding_cost": 3},
        uncertainty=given((4, [5, 0, 0]), (5, [10, 0, 0]), (1, [20, 0, 0])),
        options={"method": method},
    )
    figures = {}
    for recourse in ("optimal", "limited", "optimal_then_limited"):
        result = solved(document | {"recourse": recourse})
        bought = sum(row["quantity"] for row in result["purchases"])
        figures[recourse] = (bought, result["disposal"], result["objective"])
    assert figures["optimal"][:2] == approx((20, 0.4 * 10 + 0.5 * 10))
    assert figures["limited"] == approx((10, 0, 20 + 0.4 * 5 * 9 + 0.1 * 10 * 90))
    assert figures["optimal_then_limited"] == approx((20, 0, 40 + (0.4 * 15 + 0.5 * 10) * 9))


def test_a_closed_line_makes_its_goods_the_day_before():
    product = yoghurt([0, 10], line="vat", unit_time=1, setup_time=2)
    result = solved(request(2, product, lines=[{"id": "vat", "capacity": [9, 0]}]))
    assert result["production"] == [{"product": "yoghurt", "period": 1, "quantity": approx(7)}]


def test_given_scenarios_are_valued_exactly_against_planning_for_the_mean():
    result = solved(request(1, yoghurt([]), uncertainty=given((3, [10]), (1, [30]))))
    assert (result["status"], purchases(result)) == ("optimal", [(1, 1, 30)])
    assert result["interval"] == approx([60, 60])
    assert result["mean_plan_cost"] == approx(15 * 2 + 15 * 100 / 4)
    assert result["saving"] == approx(345)


@pytest.mark.parametrize("size", [0.01, 1e9])
@pytest.mark.parametrize(
    ("uncertainty", "best"),
    [({"distribution": "uniform", "spread": 0.5}, 1.3), ({"distribution": "normal"}, 1.168)],
)
def test_one_period_is_a_newsvendor_at_any_size(uncertainty, best, size):
    product = yoghurt([size], sd=[size / 5], backlog_cost=10)
    result = solved(request(1, product, uncertainty=uncertainty))
    assert result["purchases"][0]["quantity"] == approx(best * size, rel=0.02)


def test_the_example_gives_a_consistent_result():
    result = solved(example("procurement"))
    low, high = result["interval"]
    assert result["evaluated"] == 1000
    assert low < result["objective"] < high < result["mean_plan_cost"]
    assert sum(result["costs"].values()) == approx(result["objective"])
    assert len(result["cost_quantiles"]) == 21
    assert result["cost_quantiles"] == sorted(result["cost_quantiles"])
    assert all(run["quantity"] <= 450 and run["period"] != 4 for run in result["production"])


def test_the_first_instance_of_the_paper_with_no_spread():
    names = [f"m{number}" for number in range(1, 11)]
    holding = [0.42, 0.24, 0.13, 0.17, 0.15, 0.45, 0.17, 0.11, 0.37, 0.35]
    prices = {
        1232: [1, 5, 1, 2, 1, 4, 4, 4, 5, 4],
        1983: [4, 1, 2, 3, 4, 2, 4, 1, 1, 2],
        1685: [2, 4, 4, 4, 3, 2, 4, 1, 3, 5],
        1919: [2, 5, 5, 5, 2, 2, 1, 3, 3, 3],
        1913: [1, 3, 1, 2, 3, 3, 5, 5, 1, 4],
    }
    product = yoghurt(
        [363, 305, 288, 262, 234, 230, 244, 223, 287, 423, 344, 280],
        uses=dict(zip(names, [2, 1, 2, 2, 1, 1, 2, 3, 1, 1], strict=True)),
        **{"usable_periods": 3, "unit_time": 1, "setup_time": 5, "unit_cost": 1, "setup_cost": 145},
        **{"holding_cost": 4.67, "backlog_cost": 233.5, "disposal_cost": 9.34},
    )
    materials = [
        {"id": name, "holding_cost": cost} for name, cost in zip(names, holding, strict=True)
    ]
    suppliers = [
        {"id": str(cost), "order_cost": cost, "prices": dict(zip(names, row, strict=True))}
        for cost, row in prices.items()
    ]
    document = request(12, product, materials=materials, suppliers=suppliers, capacity=[443] * 12)
    result = solved(
        document | {"recourse": "optimal", "uncertainty": {"distribution": "uniform", "spread": 0}}
    )
    assert (result["status"], result["objective"]) == ("optimal", approx(105_034.94, abs=0.005))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"capacity": [1]}, "capacity: should have 2 values"),
        (
            {"capacity": [1, 1], "lines": [{"id": "vat", "capacity": [1, 1]}]},
            "either this or lines",
        ),
        ({"products": [yoghurt([1, 1], line="vat")]}, r"products\[0\].line: no line"),
        ({"products": [yoghurt([1, 1], uses={"salt": 1})]}, "uses.salt: no material"),
        ({"products": [yoghurt([1, 1], initial_age=2)]}, "less than usable_periods"),
        ({"materials": [{"id": "milk"}, {"id": "milk"}]}, "used twice"),
        ({"farm": {"prices": {"milk": [1]}}}, "prices.milk: should have 2 values"),
        ({"farm": {"prices": {"milk": -1}}}, "prices.milk.*greater than or equal to 0"),
        ({"uncertainty": {"distribution": "uniform"}}, "uncertainty.spread: is needed"),
        ({"uncertainty": given((1, [1, 1]))}, "yoghurt: no product"),
    ],
)
def test_bad_input_is_refused_by_its_path(changes, message):
    with pytest.raises(BadInput, match=message):
        parse_request(request(2, **changes))


def test_long_bills_of_materials_get_fewer_scenarios_and_cores_than_time_allows():
    """256 scenarios of the dense request on two cores took 4.9 GB."""
    dense, sparse = procurement_requests.large(), procurement_requests.large()
    for product in sparse["products"]:
        product["uses"] = dict(list(product["uses"].items())[:2])
    few, many = (
        Effort(Tables(parse_request(document)), Deadline.after(NO_HURRY))
        for document in (dense, sparse)
    )
    assert (few.refinement_scenarios, few.selection_scenarios, few.max_cores) == (64, 64, 5)
    assert many.refinement_scenarios == 256
