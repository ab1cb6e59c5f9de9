"""Plans for certain demand, whose answers can be worked out by hand."""

import pytest
from pytest import approx

from solver_sidecar.errors import BadInput
from solver_sidecar.network.decomposition import independent_parts
from solver_sidecar.reading import parse_request

from .network_support import buy, forecast, goods, lots, make, move, network, order, totals
from .support import solved


def causes(result):
    return [(row["period"], row["cause"], row["detail"]) for row in result["shortages"]]


def test_a_dairy_is_planned_from_the_depot_down_to_the_milk():
    flavours = ("plain", "fig", "lime")
    products = [goods("milk", 4), goods("base", 3), goods("cream", 8), goods("pot")]
    tank = [{"line": "tank", "unit_time": 120 / 500, "batch": 500}]
    outputs = [{"product": "base"}, {"product": "cream", "quantity": 0.1}]
    sources = [buy("milk", duration=1), buy("pot", duration=1, multiple=1)]
    sources.append(make("base", {"milk": 1.1}, operations=tank, outputs=outputs))
    for name in flavours:
        products.append(goods(name, 20, **forecast([0] * 3 + [400] * 4)))
        products.append(goods(f"far {name}", 20, **forecast([0] * 4 + [200] * 3)))
        sources.append(make(name, {"base": 0.5, "pot": 1}, {"filler": 0.05}, multiple=1))
        sources.append(move(name, f"far {name}", duration=1))
    result = solved(network(7, products, sources, {"tank": 480, "filler": 480}))
    each = dict.fromkeys(flavours, 2200) | {f"far {name}": 600 for name in flavours}
    assert totals(result) == {"milk": 3630, "pot": 6600, "base": 3300, **each}
    assert (result["status"], result["shortages"]) == ("optimal", [])


def test_stock_of_an_intermediate_is_netted():
    products = [
        goods("milk"),
        goods("base", supply=[{"quantity": 20}]),
        goods("cup", **order(4, 100)),
    ]
    sources = [buy("milk"), make("base", {"milk": 1}), make("cup", {"base": 1})]
    assert totals(solved(network(4, products, sources))) == {"milk": 80, "base": 80, "cup": 100}


def test_every_operation_takes_time_on_its_own_line():
    products = [goods(name, 5, **order(3, 450)) for name in "ab"]
    sources = [make(name, on={"shared": 0.9, name: 1}) for name in "ab"]
    result = solved(network(3, products, sources, dict.fromkeys(("a", "b", "shared"), 480)))
    shared = [row["time"] for row in result["load"] if row["line"] == "shared"]
    assert (shared, result["shortages"]) == (approx([330, 480]), [])


@pytest.mark.parametrize(("closes", "made"), [(480, 240), (600, 180)])
def test_a_lot_that_needs_the_days_base_waits_for_the_tank(closes, made):
    products = [goods("base", 1), goods("cup", 1, **order(1, 400))]
    sources = [make("base", on={"tank": 1}), make("cup", {"base": 1}, {"filler": 1})]
    request = network(1, products, sources, {"tank": 480, "filler": 480})
    request["lines"][0]["closes"] = [closes]
    result = solved(request)
    assert [(lot["quantity"], lot["after"]) for lot in result["lots"]] == [(made, []), (made, [0])]


def test_goods_that_come_after_work_has_begun_can_ship_but_not_go_into_a_lot():
    late = [{"period": 2, "quantity": 50, "late": True}]
    products = [goods("fruit", supply=late, **order(2, 10)), goods("jam", **order(2, 10))]
    result = solved(network(2, products, [make("jam", {"fruit": 1})]))
    assert [(row["product"], row["quantity"]) for row in result["shortages"]] == [("jam", 10)]


def test_goods_that_age_from_a_component_get_its_age():
    def plan(due):
        berries = goods("berries", 4, supply=[{"quantity": 100, "age": 1}])
        source = make("punnet", {"berries": 1})
        source["inputs"][0]["age_offset"] = 3
        return solved(network(6, [berries, goods("punnet", 7, **order(due, 100))], [source]))

    assert [(lot["ready"], lot["age"]) for lot in plan(3)["lots"]] == [(3, 6)]
    assert (plan(4)["lots"], causes(plan(4))) == ([], [(4, "component", "berries")])


def test_a_transfer_keeps_the_age_of_its_goods():
    plant = goods("cup", 9, supply=[{"quantity": 50, "age": 3}])
    depot = goods("far cup", 9, **order(4, 50, max_age=2))
    result = solved(network(4, [plant, depot], [make("cup"), move("cup", "far cup", duration=2)]))
    assert [(lot["period"], lot["age"]) for lot in result["lots"]] == [(2, 0), (2, 2)]


def test_a_by_product_on_order_is_supply():
    cream = goods("cream", 5, supply=[{"period": 2, "quantity": 100}], **order(4, 80))
    assert solved(network(4, [cream], [make("cream")]))["lots"] == []


def test_a_whole_line_cannot_use_two_remainders():
    rests = [{"quantity": 30, "age": age} for age in (1, 2)]
    for whole, made in ((True, {"cup": 50}), (False, {})):
        cup = goods("cup", 9, supply=rests, **order(2, 50, whole=whole))
        assert totals(solved(network(2, [cup], [make("cup")]))) == made


def test_an_order_for_one_grade_is_made_with_the_others():
    grades = {"subtypes": [{"id": "large"}, {"id": "small"}]}
    outputs = [{"product": "fig", "subtype": "large", "quantity": 0.6}]
    outputs.append({"product": "fig", "subtype": "small", "quantity": 0.3})
    figs = goods("fig", **grades, **order(1, 60, subtype="large"))
    assert totals(solved(network(1, [figs], [make("fig", outputs=outputs)]))) == {"fig": 100}


def test_each_order_of_a_large_lot_has_its_setup_and_its_last_batch():
    operations = [{"line": "vat", "unit_time": 1, "setup_time": 5, "batch": 40}]
    source = make("cup", operations=operations, max_lot=50, multiple=50, setup_cost=7)
    result = solved(network(1, [goods("cup", **order(1, 120))], [source], {"vat": 255}))
    assert (totals(result), result["setup_cost"]) == ({"cup": 150}, 21)
    assert result["load"][0]["time"] == 255


def test_firm_demand_comes_before_profit():
    products = [goods("dear", **forecast([100], 50)), goods("cheap", **order(1, 3, price=0))]
    sources = [make("dear", on={"line": 1}), make("cheap", on={"line": 1}, setup_cost=900)]
    assert totals(solved(network(1, products, sources, {"line": 100}))) == {"dear": 97, "cheap": 3}


def test_nothing_is_made_to_be_rid_of_a_component_or_to_beat_a_markdown():
    milk = goods("milk", supply=[{"quantity": 500}], holding_cost=1)
    milk["subtypes"] = [{"id": "raw", "usable_periods": 2, "spoilage_cost": 9}]
    cup = goods("cup", 9, supply=[{"quantity": 40, "age": 5}], **forecast([0, 100, 0]))
    cup["classes"][0]["prices"] = [10, 3]
    assert lots(solved(network(3, [milk, cup], [make("cup", {"milk": 1})])), "cup")[0][1] == 60


@pytest.mark.parametrize(("draft", "kept"), [((2, 103), True), ((1, 100), True), ((2, 110), False)])
def test_a_draft_stays_unless_changing_it_gains_enough(draft, kept):
    cup = goods("cup", 5, holding_cost=0.01, **forecast([0, 100]))
    drafts = [{"source": "make cup", "period": draft[0], "quantity": draft[1]}]
    result = solved(network(2, [cup], [make("cup")], drafts=drafts, min_gain=5))
    assert lots(result, "cup") == [draft if kept else (2, 100)]


@pytest.mark.parametrize(
    ("demand", "sources", "cause"),
    [
        (order(2, 50), [], ("no_source", None)),
        (order(2, 50), [make("cup", duration=2)], ("too_soon", None)),
        (order(2, 50, max_age=0), [make("cup", age=1)], ("too_old", None)),
        (order(2, 50), [make("cup", {"base": 1})], ("component", "base")),
        (order(2, 50), [make("cup", on={"line": 1})], ("capacity", "line")),
        (
            order(2, 50),
            [make("cup", {"base": 1}), make("base", on={"line": 1})],
            ("capacity", "line"),
        ),
        (forecast([0, 50], 0.5), [make("cup")], ("unprofitable", None)),
    ],
)
def test_demand_that_is_not_covered_is_listed_with_its_cause(demand, sources, cause):
    request = network(2, [goods("base"), goods("cup", 5, **demand)], sources, {"line": 10})
    assert causes(solved(request)) == [(2, *cause)]


def test_networks_that_share_nothing_are_solved_apart():
    products = [goods(name, **order(1, 10)) for name in "abcd"]
    sources = [make(name, on={line: 1}) for name, line in zip("abc", "xxy", strict=True)]
    request = network(1, products, sources, {"x": 15, "y": 15})
    parts = independent_parts(parse_request(request))
    assert [[product.id for product in part.products] for part in parts] == [
        ["a", "b"],
        ["c"],
        ["d"],
    ]
    result = solved(request)
    assert (sum(totals(result).values()), result["status"]) == (25, "optimal")


def test_there_may_be_nothing_to_plan():
    assert (solved(network(3, []))["status"], solved(network(3, []))["lots"]) == ("optimal", [])


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ([make("a", {"b": 1}), make("b", {"a": 1})], 'supply each other: "a" → "b" → "a"'),
        ([make("a", {"c": 1})], r"sources\[0\].inputs\[0\].product: no product has this id"),
        ([buy("a", inputs=[{"product": "b", "quantity": 1}])], "has no inputs"),
        ([make("a", outputs=[{"product": "b"}])], "should yield some of `product`"),
        ([make("a", origin="b")], "a transfer has one"),
    ],
)
def test_a_network_that_cannot_be_is_refused(sources, message):
    with pytest.raises(BadInput, match=message):
        parse_request(network(1, [goods("a"), goods("b")], sources))


def test_a_product_that_the_search_had_no_time_for_is_not_called_unprofitable():
    request = network(2, [goods("cup", **forecast([0, 50]))], [make("cup")])
    assert causes(solved(request, seconds=0)) == [(2, "time_limit", None)]


def test_a_source_may_name_a_line_or_an_output_twice():
    twice = {
        "operations": [{"line": "vat", "unit_time": 1}] * 2,
        "outputs": [{"product": "cup"}] * 2,
    }
    request = network(1, [goods("cup", **order(1, 500))], [make("cup", **twice)], {"vat": 100})
    assert solved(request)["expected"][0]["sales"] == approx(100)


def test_more_demand_raises_a_draft_rather_than_add_a_lot_beside_it():
    drafts = [{"source": "make cup", "period": 3, "quantity": 190}]
    cup = goods("cup", 5, holding_cost=0.01, **order(3, 200))
    result = solved(network(3, [cup], [make("cup")], drafts=drafts, min_gain=1))
    assert lots(result, "cup") == [(3, 200)]
