"""Lines that another stock may serve, with its own days and transport cost."""

import random
from dataclasses import replace
from itertools import product

import pytest

from solver_sidecar.errors import BadInput, CheckFailed
from solver_sidecar.formats import limits
from solver_sidecar.promise import checker, decomposition, optimal
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.problem import Problem
from solver_sidecar.promise.schema import Promise, PromisePlan, Unserved
from solver_sidecar.reading import parse_request

from .support import solved
from .test_promise import POLICIES, line, lot, order, request
from .test_promise_business_rules import lots_of

STOCKS = ["pear", "depot", "port"]


def network(lots, orders, policy="optimal", **fields):
    """Pears in three warehouses, of which the lines' own is `pear`."""
    document = request(lots, orders, policy, **fields)
    return document | {"subtypes": [document["subtypes"][0] | {"id": id} for id in STOCKS]}


def far(id, **terms):
    """A line of 10 that the depot may serve too."""
    return line(id, alternatives=[{"subtype": "depot"} | terms])


@pytest.mark.parametrize("policy", POLICIES)
def test_a_line_goes_to_the_depot_on_its_terms_once_its_own_stock_is_gone(policy):
    lots = [lot("home", harvested=-1), lot("away", harvested=-1, subtype="depot")]
    lines = [far("x", due=2, transport_cost=7), far("y", due=2, transport_cost=7), line("z", 5)]
    result = solved(network(lots, list(map(order, lines)), policy))
    assert result["unserved"] == [{"line": "z", "reason": "taken"}]
    assert (result["income"], result["transport_cost"], result["objective"]) == (160, 7, 153)


@pytest.mark.parametrize("terms", [{"ships": -1}, {"due": 4}, {"min_remaining": 5}])
def test_an_alternative_that_is_late_or_stale_is_no_use(terms):
    result = solved(network([lot("away", subtype="depot")], [order(far("x", **terms))]))
    assert result["unserved"] == [{"line": "x", "reason": "no_lot"}]


@pytest.mark.parametrize("policy", ["oldest", "freshest"])
def test_a_rule_stays_in_the_lines_own_stock_while_it_can(policy):
    lots = [lot(f"away {day}", harvested=day, subtype="depot") for day in (-2, 0)]
    result = solved(network([*lots, lot("home", harvested=-1)], [order(far("x"))], policy))
    assert lots_of(result) == {"x": "home"}


@pytest.mark.parametrize("policy", ["optimal", "best_profit"])
@pytest.mark.parametrize(("cost", "chosen"), [(19, "away"), (21, "home")])
def test_a_better_band_is_weighed_against_transport(policy, cost, chosen):
    lots = [lot("home", harvested=-1), lot("away", subtype="depot", bid_curve=[[0, 0]])]
    result = solved(network(lots, [order(far("x", transport_cost=cost))], policy))
    assert lots_of(result) == {"x": chosen}


def test_a_line_is_served_at_a_loss_only_for_its_rank_or_its_order():
    lots = [lot("home", 5), lot("away", 99, subtype="depot")]
    alone, promised, tied = (far(id, transport_cost=101) for id in ("alone", "promised", "tied"))
    orders = [order(alone), order(promised | {"confirmed": True}), order(tied, line("small", 5))]
    result = solved(network(lots, orders))
    assert result["unserved"] == [{"line": "alone", "reason": "unprofitable"}]
    assert (result["status"], result["objective"]) == ("optimal", 48)


def test_a_line_may_be_pinned_to_an_alternative():
    pinned = far("x", transport_cost=3) | {"current": "away", "pinned": True}
    result = solved(network([lot("home"), lot("away", subtype="depot")], [order(pinned)]))
    assert (lots_of(result), result["before"]["transport_cost"]) == ({"x": "away"}, 3)


@pytest.mark.parametrize(
    ("subtypes", "message"),
    [(["moon"], "no subtype has this id"), (["pear"], "already"), (["port", "port"], "already")],
)
def test_an_alternative_names_another_subtype(subtypes, message):
    item = line("x", alternatives=[{"subtype": id} for id in subtypes])
    with pytest.raises(BadInput, match=rf"lines\[0\].alternatives\[\d\].subtype: .*{message}"):
        parse_request(network([], [order(item)]))


def test_alternatives_count_towards_the_size_of_a_request(monkeypatch):
    monkeypatch.setattr(limits, "OFFERS", replace(limits.OFFERS, maximum=1))
    with pytest.raises(BadInput, match="2 pairs"):
        parse_request(network([lot("home"), lot("away", subtype="depot")], [order(far("x"))]))


@pytest.mark.parametrize(
    ("item", "answer", "message"),
    [
        (line("x"), Promise("x", "away", 10), "cannot serve"),
        (far("x", ships=-1), Promise("x", "away", 10), "cannot serve"),
        (far("x", due=2), Promise("x", "away", 10), "has the price"),
        (far("x", transport_cost=99), Unserved("x", "unprofitable"), "has room"),
        (far("x", transport_cost=101) | {"confirmed": True}, Unserved("x", "unprofitable"), "room"),
    ],
)
def test_the_checker_holds_a_line_to_its_alternatives(item, answer, message):
    plan = PromisePlan([answer], []) if isinstance(answer, Promise) else PromisePlan([], [answer])
    document = network([lot("away", subtype="depot")], [order(item)])
    with pytest.raises(CheckFailed, match=message):
        checker.check(parse_request(document), plan)


def test_a_part_for_a_cluster_takes_its_alternatives_along():
    lots = [lot("away", subtype="depot"), lot("quay", subtype="port")]
    document = network(lots, [order(far("x")), order(line("y", subtype="port"))])
    parts = decomposition._split(Problem(parse_request(document)), 9)
    assert [Problem(part).prices for part in parts] == [{"x": {"away": 10}}, {"y": {"quay": 10}}]


def random_network(seed):
    rng = random.Random(seed)
    stocks = [*STOCKS, rng.choice(STOCKS)]
    lots = [
        lot(f"L{n}", rng.randint(6, 14), rng.randint(0, 2), subtype=id)
        for n, id in enumerate(stocks)
    ]

    def terms(stock):
        due, cost = rng.randint(2, 4), rng.choice([0, 5, 30, 120])
        days = {"due": due, "ships": due - rng.randint(0, 2)}
        return {"subtype": stock, "transport_cost": cost} | days

    lines = []
    for n in range(5):
        own, *others = map(terms, rng.sample(STOCKS, rng.randint(1, 3)))
        lines.append(line(f"l{n}", rng.randint(3, 9), alternatives=others) | own)
    groups = [lines[:2], *([item] for item in lines[2:])]
    orders = [order(*group, priority=rng.randint(0, seed % 2)) for group in groups]
    return network(lots, orders, horizon=4)


def outcome(document, plan):
    """Orders served at priority 1, and profit; `None` if the plan breaks a rule."""
    lots = {row["id"]: row for row in document["lots"]}
    left, profit, urgent = {id: row["quantity"] for id, row in lots.items()}, 0, 0
    for row in document["orders"]:
        chosen = [lots.get(plan.get(item["id"])) for item in row["lines"]]
        if not any(chosen):
            continue
        urgent += row["priority"]
        for item, source in zip(row["lines"], chosen, strict=True):
            by_stock = {each["subtype"]: each for each in (item, *item["alternatives"])}
            terms = source and by_stock.get(source["subtype"])
            if not terms or terms["ships"] < source["available"]:
                return None
            left[source["id"]] -= item["quantity"]
            if (age := terms["due"] - source["harvested"]) > 3 or left[source["id"]] < 0:
                return None
            profit += item["quantity"] * (10 if age <= 1 else 8) - terms["transport_cost"]
    return urgent, profit - sum(2 * left[id] for id, row in lots.items() if row["harvested"] <= 1)


@pytest.mark.parametrize("seed", range(30))
def test_every_method_equals_enumeration(seed, monkeypatch):
    document = random_network(seed)
    ids = [item["id"] for row in document["orders"] for item in row["lines"]]
    choices = product([None, *(row["id"] for row in document["lots"])], repeat=len(ids))
    plans = (dict(zip(ids, choice, strict=True)) for choice in choices)
    best = max(filter(None, (outcome(document, plan) for plan in plans)))
    monkeypatch.setattr(optimal, "PARAMS", replace(PARAMS, max_mip_pairs=-1))  # `auto` is hybrid.
    few_runs = replace(PARAMS, patience=3)
    monkeypatch.setattr("solver_sidecar.promise.heuristic.search.PARAMS", few_runs)
    monkeypatch.setattr("solver_sidecar.solving.parallel.available_cores", lambda: 1)
    for method in ("mip", "auto", "heuristic"):
        result = solved(document | {"options": {"gap": 0, "method": method}, "compare": POLICIES})
        assert outcome(document, lots_of(result)) == best, method
        assert result["objective"] == best[1] <= result["bound"] + 1e-6
        assert result["status"] == "optimal" or method != "mip"
