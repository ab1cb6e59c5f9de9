"""Ranks, partial orders, pins, current lots and minimum gain, by example and by brute force."""

from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_sidecar.errors import BadInput, CheckFailed
from solver_sidecar.promise import checker, optimal
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.schema import Promise, PromisePlan, Unserved
from solver_sidecar.reading import parse_request

from .support import solved
from .test_promise import POLICIES, line, lot, order, promised, request


def lots_of(result):
    return {row["line"]: row["lot"] for row in result["promises"]}


def test_a_quotation_yields_its_lot_to_a_richer_one():
    orders = [order(line("small", 3, current="A")), order(line("large", 9))]
    assert list(promised([lot("A", 10)], orders, "optimal")) == ["large"]


@pytest.mark.parametrize("policy", POLICIES)
def test_a_partial_order_and_a_confirmed_line_survive_a_line_that_cannot_be_served(policy):
    orders = [
        order(line("partial", 1), line("late 1", due=9), partial=True),
        order(line("confirmed", 1, confirmed=True), line("whole", 1), line("late 2", due=9)),
    ]
    assert list(promised([lot("A")], orders, policy)) == ["partial", "confirmed"]


@pytest.mark.parametrize("policy", POLICIES)
def test_pinned_comes_before_confirmed_and_confirmed_before_any_priority(policy):
    orders = [
        order(line("urgent", price=99), priority=99),
        order(line("confirmed", price=1, confirmed=True, current="A"), priority=-1),
        order(line("picked", price=0, current="A", pinned=True), priority=-9),
    ]
    result = promised([lot("A"), lot("B")], orders, policy)
    assert result == {"confirmed": ("B", 1), "picked": ("A", 0)}


@pytest.mark.parametrize("policy", POLICIES)
def test_a_confirmed_line_keeps_its_lot_against_two_richer_equals_that_have_none(policy):
    orders = [order(line(id, 5, price=99, confirmed=True)) for id in "xy"]
    orders.append(order(line("allocated", price=1, confirmed=True, current="A")))
    assert list(promised([lot("A")], orders, policy)) == ["allocated"]


@pytest.mark.parametrize(("min_gain", "chosen"), [(0, "fresh"), (19, "fresh"), (21, "old")])
def test_a_line_moves_only_for_the_minimum_gain(min_gain, chosen):
    lots = [lot("old", harvested=-1), lot("fresh")]
    result = solved(request(lots, [order(line("x", current="old"))]) | {"min_gain": min_gain})
    assert lots_of(result) == {"x": chosen}
    assert result["objective"] == {"fresh": 100, "old": 80}[chosen]
    assert result["bound"] >= 100


def test_before_takes_the_current_lots_by_rank_while_they_fit():
    orders = [
        order(line("quoted", 6, current="A")),
        order(line("confirmed", 7, price=3, current="A", confirmed=True)),
        order(line("small", 1, current="A"), line("too old", 1, due=9, current="A")),
    ]
    before = solved(request([lot("A")], orders, horizon=3))["before"]
    assert before == {"income": 31, "waste_cost": 4, "lines_served": 2}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"pinned": True}, "needs a lot"),
        ({"current": "Z"}, "no lot has this id"),
        ({"pinned": True, "current": "A", "quantity": 5}, "only 4.0 left"),
        ({"pinned": True, "current": "A", "due": 9}, "too old"),
    ],
)
def test_an_impossible_current_lot_is_refused(fields, message):
    orders = [order(line("first", 6, current="A", pinned=True), line("x", 1) | fields)]
    with pytest.raises(BadInput, match=rf"orders\[0\].lines\[1\].current: .*{message}"):
        parse_request(request([lot("A")], orders))


@pytest.mark.parametrize(
    ("policy", "fields", "answer", "message"),
    [
        ("optimal", {"current": "A", "pinned": True}, "B", "may not leave"),
        ("oldest", {"current": "A", "confirmed": True}, "B", "may not leave"),
        ("optimal", {"current": "A"}, "B", "gain of only 0"),
        ("optimal", {"confirmed": True}, None, "lower rank"),
        ("optimal", {"current": "A", "confirmed": True}, None, "top rank|lower rank"),
    ],
)
def test_the_checker_catches_a_broken_business_rule(policy, fields, answer, message):
    others = [] if answer else [Promise("y", "A", 10), Promise("z", "B", 10)]
    orders = [order(line("x", **fields)), *(order(line(row.line)) for row in others)]
    mine = ([Promise("x", answer, 10)], []) if answer else (others, [Unserved("x", "taken")])
    with pytest.raises(CheckFailed, match=message):
        checker.check(
            parse_request(request([lot("A"), lot("B")], orders, policy)), PromisePlan(*mine)
        )


@st.composite
def small_requests(draw):
    lots = [lot(id, draw(st.integers(5, 14)), draw(st.integers(0, 2))) for id in "ABC"]
    unpinned = {row["id"]: row["quantity"] for row in lots}
    orders = []
    for n in range(draw(st.integers(3, 5))):
        item = line(f"l{n}", draw(st.integers(3, 9)), draw(st.integers(2, 4)))
        if draw(st.booleans()):
            item |= {"confirmed": True, "price": draw(st.integers(1, 12))}
        item["min_remaining"] = draw(st.sampled_from([0, 0, 3]))
        if current := draw(st.sampled_from([None, *lots])):
            item["current"] = current["id"]
            fits = price(item, current) and item["quantity"] <= unpinned[current["id"]]
            if fits and draw(st.integers(0, 4)) == 4:
                item["pinned"] = True
                unpinned[current["id"]] -= item["quantity"]
        if orders and draw(st.booleans()):
            orders[-1]["lines"].append(item)
        else:
            orders.append(
                order(item, priority=draw(st.integers(0, 2)), partial=draw(st.booleans()))
            )
    min_gain = draw(st.sampled_from([0, 7.5]))
    return request(lots, orders, horizon=4) | {"min_gain": min_gain, "options": {"gap": 0}}


def price(item, source):
    age = item["due"] - source["harvested"]
    if 0 <= age <= min(3, 5 - item["min_remaining"]):
        return item.get("price", 10 if age <= 1 else 8)
    return None


class BruteForce:
    """The rules as the manual states them, with none of the solver's code."""

    def __init__(self, document):
        self.lots = {row["id"]: row for row in document["lots"]}
        self.bonus = document["min_gain"] or 1e-4
        self.lines, self.rank, self.bundles = {}, {}, []
        for row in document["orders"]:
            tied = []
            for item in row["lines"]:
                self.lines[item["id"]] = item
                self.rank[item["id"]] = ("confirmed" in item, row["priority"])
                alone = row["partial"] or "confirmed" in item or "pinned" in item
                self.bundles.append([item["id"]]) if alone else tied.append(item["id"])
            self.bundles += [tied] if tied else []
        safe = self.safe_lines()
        self.tier = [(*self.rank[ids[0]], safe.issuperset(ids)) for ids in self.bundles]

    def safe_lines(self):
        current_lots = {}
        for id in sorted(
            self.lines, key=lambda id: ("pinned" in self.lines[id], self.rank[id]), reverse=True
        ):
            current = self.lines[id].get("current")
            if current and self.profit(current_lots | {id: current}) is not None:
                current_lots[id] = current
        return {id for id in current_lots if self.rank[id][0]}

    def profit(self, plan):
        left, income = {id: row["quantity"] for id, row in self.lots.items()}, 0
        for id, source in plan.items():
            left[source] -= self.lines[id]["quantity"]
            unit_price = price(self.lines[id], self.lots[source])
            if unit_price is None or left[source] < 0:
                return None
            income += unit_price * self.lines[id]["quantity"]
        return income - sum(2 * left[id] for id, row in self.lots.items() if row["harvested"] <= 1)

    def score(self, plan):
        """Bundles served in each tier, and profit with the bonuses; `None` if a rule is broken."""
        stays = {id for id in plan if plan[id] == self.lines[id].get("current")}
        pinned = {id for id, item in self.lines.items() if "pinned" in item}
        split = any(len({id in plan for id in ids}) > 1 for ids in self.bundles)
        if split or not pinned <= stays or (profit := self.profit(plan)) is None:
            return None
        served = [
            t
            for t, ids in zip(self.tier, self.bundles, strict=True)
            if ids[0] in plan.keys() - pinned
        ]
        tiers = sorted(set(self.tier) - {(False, 0, False)}, reverse=True)
        return tuple(map(served.count, tiers)), round(profit + self.bonus * len(stays), 6)

    def plans(self):
        for choice in product([None, *self.lots], repeat=len(self.lines)):
            plan = {id: source for id, source in zip(self.lines, choice, strict=True) if source}
            if score := self.score(plan):
                yield score, self.profit(plan)


@settings(max_examples=120, deadline=None, derandomize=True, database=None)
@given(small_requests())
def test_optimal_equals_brute_force_and_every_policy_keeps_the_rules(document):
    brute = BruteForce(document)
    result = solved(document | {"compare": POLICIES})
    assert brute.score(lots_of(result)) == max(brute.plans())[0]
    assert result["status"] == "optimal"
    assert result["objective"] == brute.profit(lots_of(result))


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(small_requests(), st.sampled_from(["auto", "heuristic"]))
def test_the_search_for_large_requests_beats_the_rules_and_has_a_true_bound(document, method):
    brute = BruteForce(document)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(optimal, "PARAMS", replace(PARAMS, max_mip_pairs=-1))
        patch.setattr("solver_sidecar.promise.heuristic.search.PARAMS", replace(PARAMS, patience=3))
        patch.setattr("solver_sidecar.solving.parallel.available_cores", lambda: 1)
        result = solved(document | {"options": {"gap": 0, "method": method}})
    served, value = score = brute.score(lots_of(result))
    for rule in ("freshest", "oldest"):
        assert score >= brute.score(lots_of(solved(document | {"policy": rule})))
    best_served, best_value = max(brute.plans())[0]
    assert served == best_served
    assert result["bound"] + 1e-6 >= max(profit for (n, _), profit in brute.plans() if n == served)
    if result["status"] == "optimal":
        assert value == pytest.approx(best_value, rel=1e-4)
