"""Small random plants with every feature, solved by each form of the model separately.

The Pyomo model is the reference. Every plan here also passes the checker.
"""

import random
from functools import cache

import pytest
from pytest import approx

from solver_sidecar.production.heuristic.annealing import SolutionPool
from solver_sidecar.production.heuristic.construction import first_runs
from solver_sidecar.production.incumbent import SharedIncumbent
from solver_sidecar.production.lot_model import LotModel
from solver_sidecar.production.lot_sales import Picking
from solver_sidecar.production.mip import full_mip
from solver_sidecar.production.mip.bounds import trivial_bound
from solver_sidecar.production.schema import ProductionPlan
from solver_sidecar.production.valuation import revalue, score
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.workers.worker import checked_result

from .support import NO_HURRY, plant, product, solved

PERIODS = 4
SEEDS = range(20)
SUBTYPES = [{"id": "a", "share": 0.6}, {"id": "b", "share": 0.4}, {"id": "c", "share": 0}]


def random_product(rng, id):
    def rows(max_rows, **fields):
        return [
            {"quantity": rng.randint(1, 12), "subtype": rng.choice([None, "a", "a", "b", "c"])}
            | {name: rng.choice(choices) for name, choices in fields.items()}
            for _ in range(rng.randint(0, max_rows))
        ]

    def routing():
        return {
            "unit_time": rng.choice([0, 0.5, 1, 1]),
            "unit_cost": rng.randint(0, 2),
            "setup_cost": rng.randint(0, 15),
            "setup_time": rng.randint(0, 4),
            "batch": rng.choice([None, None, 7]),
        }

    days = range(1, PERIODS + 1)
    ageing = {"willingness_to_pay": 5, "sensitivity": rng.random(), "elasticity": -0.7}
    return product(
        id,
        block=rng.choice([None, "block", "block"]),
        usable_periods=rng.randint(2, 5),
        initial_age=rng.choice([0, 0, 1]),
        spoilage_cost=rng.randint(0, 2),
        holding_cost=rng.choice([0, 0.2]),
        shortage_cost=rng.choice([None, None, 2]),
        decay=rng.choice([0, 0, 0.1]),
        ageing=rng.choice([None, ageing]),
        lines={line: routing() for line in rng.choice(["x", "xy"])},
        demand=[rng.choice([0, 6, 10, 15]) for _ in days],
        subtypes=SUBTYPES,
        opening_stock=rows(2, age=[0, 1, 2]),
        supply=rows(2, period=days, age=[0, 1, 2]),
        firm_demand=rows(3, period=days, max_age=[None, 1, 2]),
        components={"raw": rng.choice([0, 1, 1.5])},
        end_stock=rng.choice([None, {"value": rng.choice([2.5, 6]), "up_to": 8}]),
    )


def random_plant(seed):
    rng = random.Random(seed)
    products = [random_product(rng, id) for id in "pq"]
    block = {"setup_cost": 5, "setup_time": 3, "min_lot": rng.choice([0, 12])}
    receipts = [
        {
            "period": day,
            "quantity": rng.randint(10, 50),
            "last_period": rng.choice([None, day + 1]),
        }
        for day in (1, 2, 3)
    ]
    runs = [{"line": "x", "product": "p", "period": 1, "quantity": rng.randint(5, 40)}]
    own_demand = {"p": [rng.randint(0, 20) for _ in range(PERIODS)]}
    return plant(
        [0] * PERIODS,
        *products,
        picking=rng.choice(["freshest_first", "freshest_first", "any"]),
        scenarios=[{"weight": 2, "factor": 0.7}, {"factor": 1.2, "demand": own_demand}],
        lines=[{"id": n, "capacity": rng.choices([0, 20, 45], k=PERIODS)} for n in "xy"],
        blocks=[{"id": "block", "lines": {"x": block}}],
        components=[{"id": "raw", "supply": receipts}],
        frozen=rng.choice([{"periods": 0}, {"periods": 1, "runs": runs}]),
    )


def start(seed):
    request = parse_request(random_plant(seed))
    best = SharedIncumbent(request, lambda found: checked_result(request, found))
    return request, best, Deadline.after(NO_HURRY)


def outcome(best):
    best.publish(now=True)
    return best.served, best.profit


@cache
def reference(seed):
    request, best, deadline = start(seed)
    full_mip.solve(request, best, deadline)
    assert best.good_enough
    return best


@pytest.mark.parametrize("seed", SEEDS)
def test_the_lot_model_has_the_same_optimum(seed):
    request, best, deadline = start(seed)
    model = LotModel(request, Picking.EXACT)
    model.serve_at_least(reference(seed).served)
    solution = model.program.maximise(deadline)
    best.polish(model.solution(solution.values), deadline)
    assert outcome(best) == approx(outcome(reference(seed)), abs=1e-3)
    assert solution.bound == approx(best.profit, abs=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_is_below_the_optimum(seed):
    request, _, deadline = start(seed)
    bounds = [trivial_bound(request)]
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


def annealed(seed, subproblems=12):
    request, best, deadline = start(seed)
    pool = SolutionPool(request, [])
    annealer = pool.annealer(0)
    annealer.anneal_plan(2000, deadline, lambda: False)
    for _ in range(subproblems):
        annealer.reanneal_subproblem()
    if plan := pool.new_plan():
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
