"""The methods agree on small networks, and the checker refuses a plan that breaks a rule."""

from dataclasses import replace

import pytest
from pytest import approx

from bench.support import lot_for_lot
from bench.support.network_requests import Dairy
from solver_sidecar.errors import CheckFailed
from solver_sidecar.network.checker import check
from solver_sidecar.network.graph import Network
from solver_sidecar.network.mip.fix_and_optimise import Optimiser
from solver_sidecar.network.needs import mean_needs
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.deadline import Deadline

from .network_support import random_network
from .support import NO_HURRY, example, solved

NEVER = Deadline.after(NO_HURRY)


def optimum(document):
    request = parse_request(document | {"options": {"gap": 0}})
    network = Network(request)
    optimiser = Optimiser(network, mean_needs(network), NEVER)
    assert optimiser.solve_full_mip(NEVER, nodes=None)
    return request, optimiser.best


@pytest.mark.parametrize("seed", [0, 2, 3, 5, 6, 7, 10, 12])
def test_a_small_network_gets_the_full_mips_optimum(seed):
    document = random_network(seed)
    auto, mip = (solved(document | {"options": {"method": m}}) for m in ("auto", "mip"))
    assert (auto["objective"], mip["solved_by"]) == (approx(mip["objective"], rel=1e-3), "mip")


@pytest.mark.parametrize("seed", range(13, 17))
def test_the_mip_values_a_plan_as_the_checker_does(seed):
    """Without what only steers the search: priorities, drafts, and the cost of what is left."""
    document = random_network(seed) | {"drafts": [], "min_gain": 0, "lot_choice": "freshest"}
    for product in document["products"]:
        product |= {"firm_demand": [], "holding_cost": 0}
        product["subtypes"] = [row | {"spoilage_cost": 0} for row in product["subtypes"]]
    request, solution = optimum(document)
    assert check(request, solution.plan)["objective"] == approx(solution.score, rel=1e-3)


@pytest.mark.parametrize("seed", range(17, 21))
def test_a_plan_for_uncertain_demand_passes_the_checker(seed):
    result = solved(random_network(seed, uncertain=True))
    profits = [row["weight"] * row["profit"] for row in result["scenarios"]]
    assert sum(profits) == approx(result["objective"])


def test_the_first_plan_of_a_larger_network_beats_lot_for_lot():
    request = parse_request(Dairy(products=25, periods=10, load=0.6).request())
    network = Network(request)
    optimiser = Optimiser(network, mean_needs(network), NEVER)
    optimiser.construct(NEVER, gap=0.02)
    assert not optimiser.is_small
    assert (
        check(request, optimiser.best.plan)["objective"] > lot_for_lot.solve(request)["objective"]
    )


def with_lot(plan, source, change):
    lot = next(lot for lot in plan.lots if lot.source == source)
    others = {other: quantity for other, quantity in plan.lots.items() if other != lot}
    return replace(plan, lots=others | dict([change(lot, plan.lots[lot])]))


@pytest.mark.parametrize(
    ("source", "change", "message"),
    [
        ("farm", lambda lot, q: (lot, q - 50), "milk.* is not there when work begins"),
        ("farm", lambda lot, q: (lot, q + 1), "no multiple of 50"),
        ("farm", lambda lot, q: (lot._replace(vintage=9), q), "fresher than its source"),
        ("set", lambda lot, q: (lot, q + 1), "do not get what they need of milk"),
        ("fill", lambda lot, q: (lot._replace(period=9), q), "cannot start in its period"),
        ("deliver", lambda lot, q: (lot, q + 500), "at the plant.* is overdrawn"),
        ("deliver", lambda lot, q: (lot, q - 1), "at the depot.* is overdrawn"),
        ("deliver", lambda lot, q: (lot._replace(period=4), q), "is overdrawn"),
        ("deliver", lambda lot, q: (lot._replace(vintage=-9), q), "have expired"),
    ],
)
def test_the_checker_refuses_a_changed_lot(best, source, change, message):
    request, solution = best
    with pytest.raises(CheckFailed, match=message):
        check(request, with_lot(solution.plan, source, change))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d["lines"][0].update(capacity=[100] * 5), "line vat has too little time"),
        (lambda d: d["lines"][0].update(opens=[400] * 5), "line filler has too little time"),
        (lambda d: d["blocks"][0].update(min_lot=91), "below its minimum lot"),
        (lambda d: d["products"][3].update(demand=[0, 119, 120, 150, 200]), "oversold"),
        (lambda d: d["products"][4]["firm_demand"][0].update(max_age=0), "customer's terms"),
        (lambda d: d["sources"][1]["inputs"][0].update(age_offset=0), "do not get what they need"),
    ],
)
def test_the_checker_refuses_the_plan_under_tighter_rules(best, change, message):
    change(document := example("network"))
    with pytest.raises(CheckFailed, match=message):
        check(parse_request(document), best[1].plan)


@pytest.fixture(scope="module")
def best():
    return optimum(example("network"))
