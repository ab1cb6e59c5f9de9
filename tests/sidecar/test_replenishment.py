"""The calibrated method, and the choice of method."""

from dataclasses import replace

import pytest

from bench.support.replenishment_optimum import Chain
from bench.support.replenishment_products import slow_mover
from solver_sidecar.errors import BadInput
from solver_sidecar.reading import parse_request
from solver_sidecar.replenishment import search
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.workers import supervisor
from solver_sidecar.workers.worker import checked_result

from .replenishment_support import HEADER, levels, random_request, single, terms, unmet
from .support import NO_HURRY, example, solved


def test_certain_demand_is_lot_sizing():
    result = solved(single([100, 50, 400, 20], cv=0))
    assert levels(result) == {1: 150, 3: 420}
    assert result["objective"] == pytest.approx(2 * 100 + 2 * 570 + 0.5 * 70)
    assert result["simulated"]["service"] == [1, 1, 1, 1]
    assert result["simulated"]["stock"] == [[50], [0], [20], [0]]


@pytest.mark.parametrize("method", ["calibrated", "expected_value"])
def test_no_demand_needs_no_order(method):
    result = solved(single([0, 0, 0, 0, 0], method=method))
    assert (result["orders"], result["objective"], result["unmet_targets"]) == ([], 0, [])
    assert result["simulated"]["fill_rate"] == 1


def test_goods_that_last_one_period_are_a_newsvendors():
    result = solved(single([100, 0, 200], usable_periods=1, shortage="lost"))
    assert levels(result) == pytest.approx({1: 141.1, 3: 282.2}, rel=0.01)


def test_a_fill_rate_needs_less_stock_than_the_same_service_level():
    result = solved(single([100], fill_rate=0.95))
    # The normal loss function is 0.05 × 100 ÷ 25 at z = 0.49.
    assert levels(result) == pytest.approx({1: 112.3}, abs=1)
    assert result["simulated"]["service"][0] < 0.75


def test_stock_about_to_expire_is_not_counted_on():
    stock = [{"age": 2, "quantity": 500}]
    result = solved(single([10, 100], cv=0, lead_time=1, opening_stock=stock))
    assert result["orders"] == [
        {"period": 1, "up_to": 600, "expected_quantity": 100, "arrives": 2, "covers_to": 2}
    ]
    assert result["simulated"]["waste_by_period"] == [490, 0]


def test_open_supply_counts_towards_the_level_but_cannot_serve_before_it_comes():
    result = solved(single([60, 60, 60], cv=0, supply=[{"period": 3, "quantity": 200}]))
    [order] = result["orders"]
    assert (order["up_to"], order["expected_quantity"]) == pytest.approx((320, 120), rel=1e-3)


def test_ample_stock_needs_no_order():
    assert solved(single([10, 10, 10], opening_stock=[{"age": 0, "quantity": 90}]))["orders"] == []


@pytest.mark.parametrize(
    ("need", "fields", "ordered"),
    [
        (9.8, {"pack_size": 10}, 10),
        (0.3, {"pack_size": 0.1}, 0.3),
        (4, {"min_quantity": 25}, 25),
        (4, {"min_quantity": 25, "pack_size": 10}, 30),
    ],
)
def test_an_order_is_raised_to_the_minimum_and_then_to_packs(need, fields, ordered):
    [order] = solved(single([need], cv=0, **fields))["orders"]
    assert (order["up_to"], order["expected_quantity"]) == pytest.approx((ordered, ordered))


def test_a_pack_larger_than_a_cycles_demand_is_not_bought_again():
    fields = {"distribution": "poisson", "usable_periods": 30, "pack_size": 48, "setup_cost": 1}
    result = solved(single([1.5] * 12, **fields))
    assert [order["expected_quantity"] for order in result["orders"]] == [48]


def test_demand_too_rare_to_break_the_target_is_not_stocked():
    result = solved(single([0.02] * 6, distribution="poisson", shortage="lost"))
    assert (result["orders"], result["unmet_targets"]) == ([], [])


@pytest.mark.parametrize(
    ("fields", "causes"),
    [
        ({"lead_time": 2}, {1: "lead_time", 2: "lead_time"}),
        ({"lead_time": 2, "opening_stock": [{"age": 0, "quantity": 170}]}, {2: "lead_time"}),
        ({"lead_time": 9}, dict.fromkeys(range(1, 7), "lead_time")),
        ({"closed_periods": [1]}, {1: "closed"}),
        ({"closed_periods": [2, 3, 4, 5]}, {4: "closed", 5: "closed"}),
        ({"initial_age": 3}, dict.fromkeys(range(1, 7), "shelf_life")),
    ],
)
def test_a_target_out_of_reach_is_named_and_the_rest_is_planned(fields, causes):
    result = solved(single([100] * 6, **fields))
    assert (result["status"], unmet(result)) == ("feasible", causes)
    service = enumerate(result["simulated"]["service"], 1)
    assert all((share < 0.94) == (period in causes) for period, share in service)
    assert all(f"Period {row['period']} " in row["message"] for row in result["unmet_targets"])


@pytest.mark.parametrize("seed", range(40))
def test_every_feature_together_meets_the_target(seed):
    document = random_request(seed) | {"runs": 100_000}
    result = solved(document)
    target = document.get("service_level") or document["fill_rate"]
    attained = result["simulated"][
        "service" if "service_level" in document else "fill_rate_by_period"
    ]
    missed = {period for period, share in enumerate(attained, 1) if share < target - 0.005}
    assert missed <= {period for period, cause in unmet(result).items() if cause != "too_few_runs"}


def test_slow_movers_come_close_to_the_exact_optimum():
    excess = []
    for seed in range(4):
        product = slow_mover(seed, periods=4)
        result, chain = solved(HEADER | product), Chain(product)
        cost, worst = chain.value(levels(result))
        assert all(level.is_integer() for level in levels(result).values())
        assert worst >= product["service_level"]
        assert result["objective"] == pytest.approx(cost, rel=0.005)
        excess.append(cost / chain.optimum() - 1)
    assert -1e-9 < sum(excess) / len(excess) < 0.02


def test_a_products_plan_depends_on_neither_its_neighbours_nor_the_cores(monkeypatch):
    milk, unreachable = terms([80, 120, 60, 90], id="milk"), terms([5, 5], id="figs", lead_time=7)
    [alone] = solved(HEADER | {"products": [milk]})["products"]
    monkeypatch.setattr(parallel, "available_cores", lambda: 2)
    monkeypatch.setattr(search, "PARAMS", replace(search.PARAMS, min_periods_per_core=1))
    result = solved(HEADER | {"products": [unreachable, milk, milk | {"id": "cream"}]})
    assert result["products"][1] == alone
    assert levels(result["products"][2]) != levels(alone)
    assert unmet(result["products"][0]) == {1: "lead_time", 2: "lead_time"}
    assert result["objective"] == pytest.approx(sum(row["objective"] for row in result["products"]))


@pytest.mark.parametrize("method", ["calibrated", "expected_value"])
def test_with_no_time_left_every_product_still_has_a_plan(method):
    products = [terms([100] * 8, id=str(number)) for number in range(5)]
    request, found = parse_request(HEADER | {"method": method, "products": products}), []
    search.search(request, Deadline.after(0), found.append)
    result = checked_result(request, found[-1])
    assert (result["status"], result["bound"]) == ("feasible", None)
    assert result["solved_by"] == "heuristic"
    assert [(row["effort"], len(row["orders"])) for row in result["products"]] == [("rough", 4)] * 5


@pytest.mark.parametrize(
    ("option", "fields", "method", "solved_by"),
    [
        ("auto", {}, "calibrated", "heuristic"),
        ("auto", {"method": "expected_value"}, "expected_value", "mip"),
        ("heuristic", {}, "calibrated", "heuristic"),
        ("heuristic", {"method": "calibrated"}, "calibrated", "heuristic"),
        ("mip", {}, "expected_value", "mip"),
        ("mip", {"method": "expected_value"}, "expected_value", "mip"),
    ],
)
def test_options_method_chooses_the_method(option, fields, method, solved_by):
    document = HEADER | {"runs": 100, "products": [terms([100, 50], id="milk")]}
    result = solved(document | fields | {"options": {"method": option}})
    assert result["solved_by"] == solved_by
    assert result == solved(document | {"method": method})


@pytest.mark.parametrize("form", [terms([1]), {"products": []}], ids=["one", "many"])
@pytest.mark.parametrize(
    ("option", "field", "method"),
    [("mip", "Method", "calibrated"), ("heuristic", "method", "expected_value")],
)
def test_two_methods_that_contradict_are_refused(form, option, field, method):
    message = f'^options.method: contradicts method "{method}"; leave out one .*"{option}"'
    with pytest.raises(BadInput, match=message):
        parse_request(HEADER | form | {field: method, "options": {"method": option}})


def test_a_request_for_the_mip_can_be_written_out_and_read_again():
    request = parse_request(HEADER | terms([1]) | {"options": {"method": "mip"}})
    assert parse_request(request.model_dump()).chosen_method == "expected_value"


def test_a_plan_is_not_solved_by_the_mip_if_one_product_fell_back(monkeypatch):
    efforts = iter([search.PARAMS.quick, search.PARAMS.rough])
    monkeypatch.setattr(search.TimeBudget, "next", lambda self, _: (next(efforts), self.deadline))
    products = [terms([100, 50], id=name) for name in ("milk", "cream")]
    result = solved(HEADER | {"runs": 100, "products": products, "options": {"method": "mip"}})
    assert [row["effort"] for row in result["products"]] == ["quick", "rough"]
    assert result["solved_by"] == "heuristic"


def test_no_products_cost_nothing():
    result = solved(HEADER | {"products": []})
    assert (result["objective"], result["products"]) == (0, [])


def test_the_example_runs_in_a_worker():
    document = example("replenishment", options={"time_limit": NO_HURRY})
    result = supervisor.solve(parse_request(document))
    assert min(result["simulated"]["service"]) >= 0.945
    assert not set(levels(result)) & set(example("replenishment")["closed_periods"])
