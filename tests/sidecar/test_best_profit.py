import pytest

from bench.support.promise_requests import Month
from solver_sidecar.errors import BadInput
from solver_sidecar.reading import parse_request

from .support import example, solved
from .test_promise import line, lot, order, promised, request

MONTH = Month(lines=300, max_order_lines=2, load=0.9).request() | {"policy": "best_profit"}


@pytest.mark.parametrize("kept", [1, 57, 130])
def test_cutting_off_later_orders_changes_no_earlier_choice(kept):
    orders = MONTH["orders"][:kept]
    lines = {item["id"] for row in orders for item in row["lines"]}
    earlier = [row for row in solved(MONTH)["promises"] if row["line"] in lines]
    assert solved(MONTH | {"orders": orders})["promises"] == earlier


def test_it_earns_more_than_either_rule_and_each_comparison_is_that_policys_own_result():
    rows = solved(MONTH | {"compare": ["oldest", "freshest", "best_profit"]})["comparison"]
    assert rows[2]["objective"] > max(rows[0]["objective"], rows[1]["objective"])
    for row in rows:
        alone = solved(MONTH | {"policy": row["policy"]})
        assert (row["objective"], row["lines_served"]) == (
            alone["objective"],
            len(alone["promises"]),
        )


def test_a_rule_can_be_compared_with_the_optimum():
    result = solved(example("promise", policy="freshest", compare=["optimal", "oldest"]))
    assert (result["status"], result["objective"]) == ("feasible", 2500)
    assert [row["objective"] for row in result["comparison"]] == [3890, 3575]


def test_without_forecast_or_curves_it_is_oldest_first():
    assert solved(example("promise", policy="best_profit"))["objective"] == 3575


@pytest.mark.parametrize(
    ("curve", "chosen"),
    [
        ([[0, 0]], "fresh"),
        ([[0, 0], [1, 1.9]], "fresh"),
        ([[0, 0], [1, 1.9999999]], "old"),
        ([[0, 0], [6, 60], [10, 60]], "fresh"),
        ([[0, 0], [6, 0], [10, 60]], "old"),
    ],
)
def test_a_line_takes_the_best_price_net_of_the_curve_and_ties_go_to_the_oldest(curve, chosen):
    lots = [lot("fresh", bid_curve=curve), lot("old", harvested=-1, bid_curve=[[0, 0], [10, 0]])]
    assert promised(lots, [order(line("x", 4))], "best_profit")["x"][0] == chosen


def test_an_order_that_can_be_served_is_never_refused():
    lots = [lot(id, bid_curve=[[0, 0], [1, 999]]) for id in "AB"]
    assert promised(lots, [order(line("x"))], "best_profit") == {"x": ("A", 10)}


@pytest.mark.parametrize("curve", [[], [[1, 0]], [[0, 0], [0, 1]], [[0, 0, 0]]])
def test_a_malformed_curve_is_refused(curve):
    with pytest.raises(BadInput, match=r"lots\[0\].bid_curve"):
        parse_request(request([lot("A", bid_curve=curve)], []))


def bid(demand, orders=(), harvested=1, **subtype):
    document = request([lot("A", 100, harvested)], list(orders), "oldest", **subtype)
    forecast = [{"subtype": "pear", "demand": demand, "line_size": 5}]
    [row] = solved(document | {"forecast": forecast, "bids_at": 1})["bid_prices"]
    return row


@pytest.mark.parametrize("demand", [[], [0, 0, 0, 0]])
def test_a_lot_that_nobody_wants_is_worth_its_waste(demand):
    row = bid(demand)
    assert (row["price"], row["expected_waste"], row["curve"][-1]) == (-2, 100, [100, -200])


def test_a_scarce_lot_is_worth_nearly_its_price():
    row = bid([1000] * 4)
    assert 9 < row["price"] <= 10
    assert row["expected_waste"] < 5


def test_bids_leave_out_confirmed_lines_but_not_quotations():
    row = bid([0], [order(line("firm", 30, confirmed=True)), order(line("quoted", 20))])
    assert row["expected_waste"] == 70


@pytest.mark.parametrize("lot_fields", [{"shelf_life": 365}, {"harvested": 30}])
def test_a_lot_that_outlasts_the_forecast_is_not_taken_for_waste(lot_fields):
    row = bid([50] * 3, **lot_fields)
    assert row["price"] > 8
    assert row["expected_waste"] < 5


def bids_by_class(lots, classes, demand, **fields):
    forecast = {"subtype": "pear", "demand": demand, "classes": classes, **fields}
    document = request(lots, [], "oldest") | {"forecast": [forecast], "bids_at": 1}
    return solved(document)["bid_prices"]


def test_a_class_sets_the_price_and_the_greatest_age():
    classes = [{"prices": [30], "max_age": 1}]
    lots = [lot("A", 100, 1), lot("B", 100, -1)]
    fresh, old = bids_by_class(lots, classes, [1000] * 4, line_size=5)
    assert (fresh["price"], fresh["expected_waste"]) == (pytest.approx(30, rel=0.1), 0)
    assert (old["price"], old["expected_waste"]) == (-2, 100)


@pytest.mark.parametrize(
    ("fields", "waste"),
    [
        ({}, 60),
        ({"ordered": [15, 0]}, 75),
        ({"spread": [0.001, 0.001]}, 80),  # The first day's orders were placed before it.
        ({"planned": [{"quantity": 50, "harvested": 2, "available": 2}]}, 60),
        (
            {
                "planned": [{"quantity": 50, "harvested": 2, "available": 2}],
                "lot_choice": "freshest",
            },
            80,
        ),
    ],
)
def test_expected_waste_is_what_the_orders_to_come_leave(fields, waste):
    classes = [{"prices": [10], "lead": 1, "max_age": 1}]
    [row] = bids_by_class([lot("A", 100, 1)], classes, [20, 20], **fields)
    assert row["expected_waste"] == pytest.approx(waste, abs=0.01)


def test_what_is_too_little_for_a_whole_line_is_wasted():
    classes = [{"prices": [10], "lines": 1}]
    [row] = bids_by_class([lot("A", 100, 1)], classes, [40] * 9, spread=[0.1] * 9)
    assert row["expected_waste"] == pytest.approx(20, abs=0.5)


def test_shoppers_leave_the_goods_that_they_do_not_accept():
    classes = [{"prices": [10], "acceptance": [1, 0.5, 0]}]
    [row] = bids_by_class([lot("A", 100, 1)], classes, [20] * 9, lot_choice="freshest")
    assert row["expected_waste"] == pytest.approx(70)
