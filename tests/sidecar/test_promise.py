import random
from itertools import product

import pytest

from solver_sidecar.errors import BadInput
from solver_sidecar.reading import parse_request

from .support import example, solved

POLICIES = ["freshest", "oldest", "best_profit", "optimal"]


def lot(id, quantity=10, harvested=0, **fields):
    days = {"harvested": harvested, "available": harvested}
    return {"id": id, "subtype": "pear", "quantity": quantity} | days | fields


def line(id, quantity=10, due=1, **fields):
    return {"id": id, "subtype": "pear", "quantity": quantity, "due": due} | fields


def order(*lines, **fields):
    return {"id": f"order of {lines[0]['id']}", "lines": list(lines)} | fields


def request(lots, orders, policy="optimal", horizon=1, **subtype):
    bands = [{"up_to": 0.2, "price": 10}, {"up_to": 0.6, "price": 8}]
    return {
        "format": 1,
        "model": "promise",
        "policy": policy,
        "horizon": horizon,
        "subtypes": [{"id": "pear", "shelf_life": 5, "waste_cost": 2, "bands": bands} | subtype],
        "lots": lots,
        "orders": orders,
    }


def promised(*arguments, **fields):
    result = solved(request(*arguments, **fields))
    return {row["line"]: (row["lot"], row["price"]) for row in result["promises"]}


@pytest.mark.parametrize(("shelf_life", "up_to", "last_age"), [(5, 0.6, 3), (100, 0.29, 29)])
def test_a_band_includes_its_limit_exactly(shelf_life, up_to, last_age):
    orders = [order(line("in", 1, last_age)), order(line("out", 1, last_age + 1))]
    bands = [{"up_to": up_to, "price": 3}]
    assert promised([lot("A")], orders, shelf_life=shelf_life, bands=bands) == {"in": ("A", 3)}


@pytest.mark.parametrize("policy", POLICIES)
def test_a_line_takes_only_its_own_lots_and_pays_no_more_than_its_cap(policy):
    lots = [lot("old", harvested=-1), lot("fresh"), lot("other")]
    lines = [line("capped", max_price=9, lots=["fresh"]), line("none", lots=[])]
    result = solved(request(lots, [order(each) for each in lines], policy))
    assert result["promises"] == [{"line": "capped", "lot": "fresh", "price": 9}]
    assert (result["income"], result["unserved"]) == (90, [{"line": "none", "reason": "no_lot"}])


def test_a_capped_line_leaves_the_fresh_lot_to_one_that_pays_for_it():
    orders = [order(line("capped", 10, max_price=8)), order(line("free", 9))]
    served = promised([lot("old", harvested=-1), lot("fresh")], orders)
    assert served == {"capped": ("old", 8), "free": ("fresh", 10)}


def test_a_lines_lots_must_exist():
    with pytest.raises(BadInput, match=r"lines\[0\].lots\[0\]"):
        parse_request(request([lot("A")], [order(line("x", lots=["B"]))]))


def test_a_lot_may_keep_longer_than_its_shelf_life():
    orders = [order(line("fits", 1, min_remaining=8)), order(line("not", 1, min_remaining=9))]
    assert promised([lot("A", harvested=4, available=0)], orders) == {"fits": ("A", 10)}


@pytest.mark.parametrize(("horizon", "waste"), [(2, []), (3, [{"lot": "A", "quantity": 6}])])
def test_leftovers_are_waste_once_their_last_day_is_within_the_horizon(horizon, waste):
    result = solved(request([lot("A")], [order(line("x", 4))], horizon=horizon))
    assert result["waste"] == waste
    assert result["objective"] == 40 - 12 * len(waste)


@pytest.mark.parametrize(("policy", "chosen"), [("oldest", "B"), ("freshest", "A")])
def test_rules_go_by_harvest_and_break_ties_by_position(policy, chosen):
    lots = [lot("A", harvested=-1), lot("B", harvested=-2, available=0)]
    lots += [lot("C", harvested=-2), lot("D", harvested=-1)]
    assert promised(lots, [order(line("x", due=0))], policy)["x"][0] == chosen


@pytest.mark.parametrize("policy", POLICIES)
def test_a_customer_who_needs_ten_days_gets_only_the_lot_that_has_them(policy):
    lots = [lot("nine", harvested=-10), lot("ten", harvested=-9)]
    orders = [order(line(id, min_remaining=10)) for id in "xy"]
    assert list(promised(lots, orders, policy, shelf_life=20).values()) == [("ten", 8)]


def test_a_lot_must_be_there_on_the_day_of_dispatch():
    orders = [order(line("early", 1, due=3, ships=1)), order(line("late", 1, due=3, ships=2))]
    assert promised([lot("A", available=2)], orders) == {"late": ("A", 8)}


def test_a_fixed_price_holds_whatever_the_band_and_the_factor():
    lines = [line("factor", 1, 3, price_factor=1.5), line("fixed", 1, 3, price=9, price_factor=2)]
    result = promised([lot("A")], [order(*lines, line("free", 1, price=0))])
    assert result == {"factor": ("A", 12), "fixed": ("A", 9), "free": ("A", 0)}


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("whole", "parts"), [(0.3, [0.1, 0.2]), (3e9, [2999999999.7, 0.3])])
def test_a_lot_can_be_promised_to_its_last_gram(policy, whole, parts):
    orders = [order(line(str(part), part)) for part in parts]
    assert len(promised([lot("A", whole)], orders, policy)) == 2


@pytest.mark.parametrize("policy", POLICIES)
def test_each_unserved_line_has_its_reason(policy):
    orders = [
        order(line("first", 8)),
        order(line("second", 7)),
        order(line("large", 11)),
        order(line("small", 1), line("late", 1, due=9)),
    ]
    result = solved(request([lot("A")], orders, policy))
    assert {row["line"]: row["reason"] for row in result["unserved"]} == {
        "second": "taken",
        "large": "too_large",
        "small": "rest_of_order",
        "late": "no_lot",
    }


@pytest.mark.parametrize("policy", POLICIES)
def test_a_confirmed_order_is_not_dropped_for_a_richer_quotation(policy):
    orders = [order(line("rich", price=1000)), order(line("confirmed", 1, price=1), priority=1)]
    assert list(promised([lot("A")], orders, policy)) == ["confirmed"]


@pytest.mark.parametrize(
    ("lots", "orders", "profit"),
    [([], [], 0), ([lot("A")], [], -20), ([], [order(line("x"), priority=1)], 0)],
)
def test_no_lots_or_no_orders(lots, orders, profit):
    result = solved(request(lots, orders, horizon=9))
    assert (result["status"], result["objective"], result["bound"]) == ("optimal", profit, profit)


def test_only_the_optimal_policy_claims_a_proof():
    result = solved(example("promise", policy="oldest"))
    assert (result["status"], result["bound"]) == ("feasible", None)


@pytest.mark.parametrize(
    ("method", "solved_by"), [("auto", "mip"), ("mip", "mip"), ("heuristic", "heuristic")]
)
def test_each_method_solves_the_papers_example_and_says_so(method, solved_by):
    result = solved(example("promise", options={"method": method}))
    assert (result["objective"], result["solved_by"]) == (3890, solved_by)


def test_a_rules_plan_that_highs_returns_counts_as_the_mips():
    result = solved(request([lot("A")], [order(line("x"))]) | {"options": {"method": "mip"}})
    assert (result["status"], result["solved_by"]) == ("optimal", "mip")


@pytest.mark.parametrize("policy", ["freshest", "oldest", "best_profit"])
def test_a_policy_that_serves_one_order_at_a_time_is_a_heuristic(policy):
    for method in ("auto", "heuristic"):
        document = example("promise", policy=policy, options={"method": method})
        assert solved(document)["solved_by"] == "heuristic"
    document = example("promise", policy=policy, options={"method": "mip"})
    with pytest.raises(BadInput, match=r"options.method: .*has no MIP; set policy to optimal"):
        parse_request(document)
    result = solved(document | {"compare": ["optimal"]})
    assert (result["solved_by"], result["comparison"][0]["objective"]) == ("heuristic", 3890)


def outcome(lots, orders, choice):
    """Orders served at priorities 2 and 1, and profit; `None` if a choice breaks a rule."""
    left, income, served = {row["id"]: row["quantity"] for row in lots}, 0, []
    for row in orders:
        chosen = [choice[item["id"]] for item in row["lines"]]
        if not any(chosen):
            continue
        served.append(row["priority"])
        for item, source in zip(row["lines"], chosen, strict=True):
            if not source or not 0 <= (age := item["due"] - source["harvested"]) <= 3:
                return None
            left[source["id"]] -= item["quantity"]
            income += item["quantity"] * (10 if age <= 1 else 8)
    if min(left.values()) < 0:
        return None
    waste = sum(2 * left[row["id"]] for row in lots if row["harvested"] + 3 <= 4)
    return served.count(2), served.count(1), income - waste


@pytest.mark.parametrize("seed", range(25))
def test_optimal_equals_enumeration(seed):
    rng = random.Random(seed)
    lots = [lot(id, rng.randint(5, 14), rng.randint(0, 2)) for id in "ABC"]
    lines = [line(f"l{n}", rng.randint(3, 9), rng.randint(2, 4)) for n in range(6)]
    groups = [lines[:2], *([item] for item in lines[2:])]
    orders = [order(*group, priority=rng.randint(0, seed % 3)) for group in groups]
    ids = [item["id"] for item in lines]
    choices = (dict(zip(ids, each, strict=True)) for each in product([None, *lots], repeat=6))
    best = max(filter(None, (outcome(lots, orders, choice) for choice in choices)))

    result = solved(request(lots, orders, horizon=4))

    by_id = {row["id"]: row for row in lots}
    choice = dict.fromkeys(ids) | {row["line"]: by_id[row["lot"]] for row in result["promises"]}
    assert outcome(lots, orders, choice) == best
    assert (result["status"], result["objective"]) == ("optimal", best[-1])
