"""Plans for uncertain demand: the streams, the simulated order entry, and what tuning does."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from solver_sidecar.network.demand import open_demand
from solver_sidecar.network.graph import Network
from solver_sidecar.network.heuristic import streams
from solver_sidecar.network.heuristic.resources import Resources
from solver_sidecar.network.heuristic.schedule import Schedule
from solver_sidecar.network.heuristic.simulation import Simulation
from solver_sidecar.network.mip.fix_and_optimise import Optimiser
from solver_sidecar.network.needs import mean_needs
from solver_sidecar.network.records import Product
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.deadline import Deadline

from .network_support import buy, goods, lots, make, network, totals
from .support import NO_HURRY, solved

CLASSES = [
    {"share": 0.5, "prices": [10], "max_age": 1, "lead": 1, "lines": 1.8},
    {"share": 0.3, "prices": [10, 10, 8, 5], "lead": 1, "lines": 1.3},
    {"share": 0.2, "prices": [10, 10, 8, 5], "lead": 2, "lines": 0.6},
]


def salad(periods=7, variation=0.3, **fields):
    demand = {"demand": [100] * periods, "spread": [100 * variation] * periods}
    return goods("salad", 4, classes=CLASSES, **demand) | fields


@cache
def planned(promise_from):
    source = make("salad", on={"line": 1}, unit_cost=6, setup_cost=30)
    return solved(network(7, [salad()], [source], {"line": 480}, promise_from=promise_from))


@pytest.mark.parametrize("variation", [0.05, 0.3, 1.0])
def test_streams_have_the_forecasts_mean_and_spread(variation):
    sample = streams.sample(Product(**salad(3, variation)), 20_000, np.random.default_rng(0))
    demand = sample.sizes[sample.due == 3].sum(axis=0)
    assert (demand.mean(), demand.std()) == (approx(100), approx(100 * variation, rel=0.04))


def test_customers_who_have_had_their_chance_order_no_more():
    remaining = open_demand(Product(**salad(4, ordered=[70, 0, 30, 130])))
    assert [sum(row) for row in remaining] == approx([0, 80, 70, 0])


@pytest.mark.parametrize("lot_choice", ["oldest", "freshest"])
def test_the_kernel_serves_lines_as_order_entry_does(lot_choice):
    supply = [{"quantity": 90, "age": 2}, {"quantity": 140}, {"period": 3, "quantity": 200}]
    request = parse_request(network(6, [salad(6, supply=supply)], lot_choice=lot_choice))
    graph = Network(request)
    idle = Optimiser(graph, mean_needs(graph), Deadline.after(NO_HURRY)).best
    simulation = Simulation(Schedule(Resources(graph, idle), "salad"), 50, np.random.default_rng(0))
    lines, revenue = simulation.streams, 0
    for sizes in lines.sizes.T:
        free = {-1: 90, 1: 140, 3: 200}
        for due, row, size in zip(lines.due, lines.classes, sizes, strict=True):
            terms = CLASSES[row]
            for harvest in sorted(free, reverse=lot_choice == "freshest"):
                if 0 <= due - harvest <= terms.get("max_age", 3) and free[harvest] >= size:
                    free[harvest] -= size
                    revenue += size * terms["prices"][min(due - harvest, len(terms["prices"]) - 1)]
                    break
    assert simulation.margin(np.zeros(0), np.zeros(0)) == approx(revenue / 50)


@pytest.mark.parametrize("cost", [2, 8])
def test_one_period_of_goods_that_do_not_keep_is_the_newsvendors_problem(cost):
    bread = goods("bread", 1, demand=[1000], spread=[300], classes=[{"prices": [10]}])
    [(_, quantity)] = lots(solved(network(1, [bread], [buy("bread", unit_cost=cost)])), "bread")
    assert quantity == approx(stats.gamma.ppf(1 - cost / 10, 1 / 0.09, scale=90), rel=0.06)


@pytest.mark.parametrize(("picking", "sales"), [("freshest_first", 60), ("any", 90)])
def test_shoppers_do_not_reach_goods_behind_fresher_ones(picking, sales):
    shoppers = [{"prices": [10], "acceptance": [1, 0.6, 0.3]}]
    stock = [{"quantity": 80, "age": 1}, {"quantity": 80, "age": 2}]
    milk = goods("milk", 3, demand=[100], classes=shoppers, supply=stock)
    assert solved(network(1, [milk], picking=picking))["expected"][0]["sales"] == approx(sales)


def test_promising_capacity_takes_the_place_of_safety_stock():
    plain, flexible = (planned(setting)["expected"][0] for setting in ("supply", "capacity"))
    assert flexible["spoilage"] < plain["spoilage"]
    assert flexible["lines_served"] > plain["lines_served"]
    assert sum(totals(planned("capacity")).values()) < totals(planned("supply"))["salad"]


def test_a_lot_whose_components_come_later_cannot_be_left_to_order_entry():
    sources = [buy("leaves", duration=1), make("salad", {"leaves": 1})]
    request = network(7, [goods("leaves", 3), salad()], sources, promise_from="capacity")
    assert totals(solved(request))["leaves"] > 580


def test_scenarios_go_from_low_demand_to_high():
    for name in ("demand", "sales", "profit"):
        figures = [row[name] for row in planned("supply")["scenarios"]]
        assert figures == sorted(figures)
    waste = [row["spoilage"] for row in planned("supply")["scenarios"]]
    assert waste == sorted(waste, reverse=True)


@pytest.mark.parametrize("variation", [0.1, 2.0])
def test_a_higher_scenario_is_higher_on_every_day(variation):
    sample = streams.sample(Product(**salad(7, variation)), 384, np.random.default_rng(0))
    low, middle, high = streams.scenarios(sample)
    assert (low <= middle).all()
    assert (middle <= high).all()
    assert low.sum() < sample.sizes.sum() < high.sum()
    assert (low + middle + high).sum() / 3 == approx(sample.sizes.sum(), rel=0.03)


def test_planning_again_leaves_the_drafts_alone():
    source = make("salad", on={"line": 1}, unit_cost=6, setup_cost=30)
    first = lots(planned("supply"), "salad")
    drafts = [{"source": "make salad", "period": period, "quantity": q} for period, q in first]
    request = network(7, [salad()], [source], {"line": 480}, drafts=drafts, min_gain=10)
    assert lots(solved(request), "salad") == first


def test_the_lower_levels_follow_the_tuned_lots():
    sources = [buy("leaves", unit_cost=2), make("salad", {"leaves": 1.5}, unit_cost=1)]
    made = totals(solved(network(7, [goods("leaves", 3), salad()], sources)))
    assert made["leaves"] == approx(1.5 * made["salad"])
    assert made["salad"] > 580  # The mean demand that is still to come.
