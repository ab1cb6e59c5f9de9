"""Pins: every method keeps them as far as can be, and plans the rest around them."""

import random
from itertools import product as combinations

import pytest
from pytest import approx

from bench.support.network_requests import Dairy
from solver_sidecar.errors import BadInput, CheckFailed
from solver_sidecar.network.checker import check
from solver_sidecar.network.graph import Network
from solver_sidecar.network.mip.fix_and_optimise import Optimiser
from solver_sidecar.network.needs import mean_needs
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.deadline import Deadline

from .network_support import (
    buy,
    forecast,
    goods,
    lots,
    make,
    move,
    network,
    order,
    pin,
    random_network,
    totals,
)
from .support import NO_HURRY, solved

METHODS = ("auto", "heuristic", "mip")
NEVER = Deadline.after(NO_HURRY)


def by(method, document):
    return solved(document | {"options": {"method": method}})


def missed(result):
    rows = result["missed_pins"]
    return [(round(row["quantity"], 4), row["cause"], row["detail"]) for row in rows]


def assert_accounted_for(document, result):
    """What is planned of each pin, and what is listed as missed, add up to it."""
    for own in document["pins"]:
        rows = (*result["lots"], *result["missed_pins"])
        mine = (r for r in rows if (r["product"], r["period"]) == (own["product"], own["period"]))
        assert sum(row["quantity"] for row in mine) == approx(own["quantity"], abs=1e-3)


def profit_by_hand(made, demand):
    """Goods keep, and are sold as soon as they are wanted."""
    stock = profit = 0
    for period, (quantity, wanted) in enumerate(zip(made, demand, strict=True), 1):
        sold = min(stock + quantity, wanted)
        stock += quantity - sold
        profit += 10 * sold - 3 * quantity - 12 * bool(quantity) - stock * (period < len(made))
    return profit


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_the_plan_around_a_pin_is_the_best_that_enumeration_finds(method, seed):
    rng = random.Random(seed)
    demand, at, quantity = [rng.randint(0, 6) for _ in range(4)], seed, (2, 0, 6, 5)[seed]
    source = make("cup", on={"line": 1}, unit_cost=3, setup_cost=12)
    cup, pins = goods("cup", holding_cost=1, **forecast(demand)), [pin("cup", at + 1, quantity)]
    result = by(method, network(4, [cup], [source], {"line": 6}, pins=pins))
    plans = (made for made in combinations(range(7), repeat=4) if made[at] == quantity)
    assert result["objective"] == approx(max(profit_by_hand(made, demand) for made in plans))
    assert dict(lots(result, "cup")).get(at + 1, 0) == quantity


@pytest.mark.parametrize("method", METHODS)
def test_a_pin_without_demand_gets_its_goods_from_every_level(method):
    products = [goods("milk"), goods("cup", 3), goods("far", 3)]
    sources = [buy("milk", duration=1), make("cup", {"milk": 2}), move("cup", "far", duration=1)]
    result = by(method, network(4, products, sources, pins=[pin("far", 3, 40)]))
    assert (totals(result), missed(result)) == ({"milk": 80, "cup": 40, "far": 40}, [])


def test_a_pin_takes_the_line_before_firm_demand_but_not_a_placed_orders_components():
    milk = goods("milk", supply=[{"quantity": 100}], **order(1, 30, component=True))
    products = [milk, goods("cup"), goods("tub", **order(1, 50))]
    sources = [make("cup", {"milk": 1}, {"line": 1}), make("tub", on={"line": 1})]
    result = solved(network(1, products, sources, {"line": 100}, pins=[pin("cup", 1, 90)]))
    assert (totals(result), missed(result)) == ({"cup": 70, "tub": 30}, [(20, "component", "milk")])


def test_a_pin_wins_over_a_blocks_minimum_and_over_a_draft():
    request = network(
        2,
        [goods("cup", 1, **forecast([500, 0]))],
        [make("cup", block="b")],
        blocks=[{"id": "b", "min_lot": 100}],
        drafts=[{"source": "make cup", "period": 1, "quantity": 500}],
        min_gain=1e6,
        pins=[pin("cup", 1, 30)],
    )
    result = solved(request)
    assert lots(result, "cup") == [(1, 30)]
    assert [(row["cause"], row["detail"]) for row in result["shortages"]] == [("pinned", "cup")]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (make("cup", on={"line": 1}), (30, "capacity", "line")),
        (make("cup", {"milk": 1}), (120, "component", "milk")),
        (move("milk", "cup"), (120, "component", "milk")),
        (make("cup", periods=[2]), (130, "not_allowed", None)),
        (buy("cup", duration=2), (130, "not_allowed", None)),
        (buy("cup", multiple=50), (30, "multiple", "buy cup")),
        (buy("cup", min_lot=200), (130, "min_lot", "buy cup")),
        (buy("milk"), (130, "no_source", None)),
    ],
)
def test_a_pin_that_cannot_be_kept_is_kept_in_part_and_listed(source, expected):
    products = [goods("cup"), goods("milk", supply=[{"quantity": 10}])]
    document = network(2, products, [source], {"line": 100}, pins=[pin("cup", 1, 130)])
    for method in METHODS:
        result = by(method, document)
        assert missed(result) == [expected]
        assert_accounted_for(document, result)


def with_random_pins(seed, **options):
    rng, document = random.Random(seed), random_network(seed, **options)
    cells = rng.sample([(p["id"], t) for p in document["products"] for t in range(1, 6)], 5)
    return document | {"pins": [pin(*cell, rng.choice((0, 10, 45, 500))) for cell in cells]}


@pytest.mark.parametrize("seed", [0, 2, 5])
def test_random_pins_are_kept_as_far_as_the_full_mip_keeps_them(seed):
    document = with_random_pins(seed)
    auto, mip = by("auto", document), by("mip", document)
    assert_accounted_for(document, auto)
    assert sum(row[0] for row in missed(auto)) == approx(sum(row[0] for row in missed(mip)))


@pytest.mark.parametrize("method", METHODS)
def test_tuning_for_uncertain_demand_leaves_pins_alone(method):
    salad = goods("salad", 4, spread=[30] * 5, **forecast([100] * 5, lead=1, lines=3))
    sources = [buy("leaves"), make("salad", {"leaves": 1}, {"line": 1}, setup_cost=30)]
    pins = [pin("salad", 2, 0), pin("salad", 3, 37.5), pin("leaves", 4, 400)]
    document = network(5, [goods("leaves", 3), salad], sources, {"line": 480}, pins=pins)
    result = by(method, document | {"promise_from": "capacity"})
    assert_accounted_for(document, result)
    assert not missed(result)
    assert dict(lots(result, "salad"))[1] > 50  # For the day that is pinned at nothing.


def test_the_first_plan_of_a_large_and_busy_network_keeps_its_pins():
    document = Dairy(products=25, periods=10, load=1.2).request()
    sold = {product["id"] for product in document["products"] if product.get("demand")}
    made = [s["product"] for s in document["sources"] if s["kind"] == "make"]
    pins = [pin(name, 6, 100) for name in sorted(sold.intersection(made))[-3:]]
    request = parse_request(document | {"pins": pins})
    optimiser = Optimiser(graph := Network(request), mean_needs(graph), NEVER)
    optimiser.construct(NEVER, gap=0.02)
    assert (len(pins), optimiser.is_small) == (3, False)
    assert not check(request, optimiser.plan)["missed_pins"]


def test_the_checker_refuses_a_plan_above_a_pin_and_lists_one_below():
    document = network(1, [goods("cup", **order(1, 50))], [make("cup")])
    graph = Network(parse_request(document))
    optimiser = Optimiser(graph, mean_needs(graph), NEVER)
    optimiser.construct(NEVER, gap=0)
    plan = optimiser.plan
    with pytest.raises(CheckFailed, match="cup has more than is pinned in period 1"):
        check(parse_request(document | {"pins": [pin("cup", 1, 49)]}), plan)
    assert missed(check(parse_request(document | {"pins": [pin("cup", 1, 51)]}), plan))[0][0] == 1


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        ([pin("tub", 1, 1)], "product"),
        ([pin("cup", 3, 1)], "within the 2 periods"),
        ([pin("cup", 1, -1)], "quantity"),
        ([pin("cup", 1, 1), pin("cup", 1, 2)], "another pin"),
    ],
)
def test_a_pin_that_makes_no_sense_is_refused(pins, message):
    with pytest.raises(BadInput, match=message):
        parse_request(network(2, [goods("cup")], [make("cup")], pins=pins))
