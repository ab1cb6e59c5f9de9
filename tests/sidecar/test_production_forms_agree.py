"""Small random plants with every feature on, solved by each of the search's parts alone.

The Pyomo model is the reference. Every plan here also passes the checker.
"""

import random
from functools import cache

import pytest
from pytest import approx

from solver_sidecar.production import one_piece
from solver_sidecar.production.annealing import Drafts
from solver_sidecar.production.best import Best
from solver_sidecar.production.bounds import plain_bound
from solver_sidecar.production.construction import first_runs
from solver_sidecar.production.lot_model import LotModel
from solver_sidecar.production.lot_sales import Picking
from solver_sidecar.production.schema import ProductionPlan
from solver_sidecar.production.valuation import revalue, score
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.workers.worker import checked_result

from .support import plant, product, solved

PERIODS = 4
SEEDS = range(20)
GRADES = [{"id": "a", "share": 0.6}, {"id": "b", "share": 0.4}, {"id": "c", "share": 0}]


def random_product(draw, id):
    def some(most, **fields):
        return [
            {"quantity": draw.randint(1, 12), "subtype": draw.choice([None, "a", "a", "b", "c"])}
            | {name: draw.choice(choices) for name, choices in fields.items()}
            for _ in range(draw.randint(0, most))
        ]

    def terms():
        return {
            "unit_time": draw.choice([0, 0.5, 1, 1]),
            "unit_cost": draw.randint(0, 2),
            "setup_cost": draw.randint(0, 15),
            "setup_time": draw.randint(0, 4),
            "batch": draw.choice([None, None, 7]),
        }

    days = range(1, PERIODS + 1)
    ageing = {"willingness_to_pay": 5, "sensitivity": draw.random(), "elasticity": -0.7}
    return product(
        id,
        block=draw.choice([None, "block", "block"]),
        usable_periods=draw.randint(2, 5),
        initial_age=draw.choice([0, 0, 1]),
        spoilage_cost=draw.randint(0, 2),
        holding_cost=draw.choice([0, 0.2]),
        shortage_cost=draw.choice([None, None, 2]),
        decay=draw.choice([0, 0, 0.1]),
        ageing=draw.choice([None, ageing]),
        lines={line: terms() for line in draw.choice(["x", "xy"])},
        demand=[draw.choice([0, 6, 10, 15]) for _ in days],
        subtypes=GRADES,
        opening_stock=some(2, age=[0, 1, 2]),
        supply=some(2, period=days, age=[0, 1, 2]),
        firm_demand=some(3, period=days, max_age=[None, 1, 2]),
        components={"raw": draw.choice([0, 1, 1.5])},
        end_stock=draw.choice([None, {"value": draw.choice([2.5, 6]), "up_to": 8}]),
    )


def random_plant(seed):
    draw = random.Random(seed)
    products = [random_product(draw, id) for id in "pq"]
    block = {"setup_cost": 5, "setup_time": 3, "min_lot": draw.choice([0, 12])}
    intakes = [
        {
            "period": day,
            "quantity": draw.randint(10, 50),
            "last_period": draw.choice([None, day + 1]),
        }
        for day in (1, 2, 3)
    ]
    runs = [{"line": "x", "product": "p", "period": 1, "quantity": draw.randint(5, 40)}]
    own_demand = {"p": [draw.randint(0, 20) for _ in range(PERIODS)]}
    return plant(
        [0] * PERIODS,
        *products,
        picking=draw.choice(["freshest_first", "freshest_first", "any"]),
        scenarios=[{"weight": 2, "factor": 0.7}, {"factor": 1.2, "demand": own_demand}],
        lines=[{"id": n, "capacity": draw.choices([0, 20, 45], k=PERIODS)} for n in "xy"],
        blocks=[{"id": "block", "lines": {"x": block}}],
        components=[{"id": "raw", "supply": intakes}],
        frozen=draw.choice([{"periods": 0}, {"periods": 1, "runs": runs}]),
    )


def start(seed):
    request = parse_request(random_plant(seed))
    return request, Best(request, lambda found: checked_result(request, found)), Deadline.after(60)


def outcome(best):
    best.publish(now=True)
    return best.served, best.profit


@cache
def reference(seed):
    request, best, deadline = start(seed)
    one_piece.solve(request, best, deadline)
    assert best.good_enough
    return best


@pytest.mark.parametrize("seed", SEEDS)
def test_the_lot_model_has_the_same_optimum(seed):
    request, best, deadline = start(seed)
    model = LotModel(request, Picking.EXACT)
    model.serve_at_least(reference(seed).served)
    answer = model.program.maximise(deadline)
    best.polish(model.solution(answer.values), deadline)
    assert outcome(best) == approx(outcome(reference(seed)), abs=1e-3)
    assert answer.bound == approx(best.profit, abs=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_is_below_the_optimum(seed):
    request, _, deadline = start(seed)
    bounds = [plain_bound(request)]
    for picking in (Picking.IGNORED, Picking.RELAXED):
        model = LotModel(request, picking)
        model.serve_at_least(reference(seed).served)
        bounds += [model.program.relaxation_bound(until) for until in (Deadline.after(0), deadline)]
    assert min(bounds) >= reference(seed).profit - 1e-4


@pytest.mark.parametrize("seed", SEEDS)
def test_polishing_never_harms_the_first_plan(seed):
    request, best, deadline = start(seed)
    first = revalue(request, ProductionPlan(first_runs(request), []))
    best.offer(first)
    outcome(best)
    served, profit = score(request, revalue(request, best.polish(first, deadline)))
    before = score(request, first)
    assert served > before[0] + 1e-6 or (served == approx(before[0]) and profit >= before[1] - 1e-6)
    outcome(best)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_runs_are_worth_as_much_when_frozen(seed):
    document = random_plant(seed)
    runs = [*document["frozen"].get("runs", []), *map(vars, reference(seed).plan.runs)]
    result = solved(document | {"frozen": {"periods": PERIODS, "runs": runs}})
    assert result["status"] == "optimal"
    assert result["objective"] == approx(reference(seed).profit, abs=1e-3)


def annealed(seed, pieces=12):
    request, best, deadline = start(seed)
    drafts = Drafts(request, [])
    annealer = drafts.annealer(0)
    annealer.cool_everything(2000, deadline, lambda: False)
    for _ in range(pieces):
        annealer.rework_a_piece()
    if plan := drafts.news():
        best.offer(plan)
        outcome(best)
        best.polish(plan, deadline)
    return outcome(best)


def test_annealing_comes_close_to_the_optimum():
    seeds = [seed for seed in SEEDS if reference(seed).plan.runs]
    found = [annealed(seed) for seed in seeds]
    optima = [outcome(reference(seed)) for seed in seeds]
    assert sum(served for served, _ in found) >= 0.995 * sum(served for served, _ in optima)
    assert sum(profit for _, profit in found) >= 0.98 * sum(profit for _, profit in optima)
