"""On requests drawn at random, the two forms, the search's recourse and the checker all agree."""

import random

import pytest
from pytest import approx

from solver_sidecar.procurement.mip.model import ProcurementModel
from solver_sidecar.procurement.scenarios import Demand
from solver_sidecar.procurement.tables import Tables
from solver_sidecar.reading import parse_request
from solver_sidecar.solving import pyomo_highs
from solver_sidecar.solving.deadline import Deadline
from tests.sidecar.support import NO_HURRY, solved

PERIODS = 4
MATERIALS = ["milk", "sugar"]


def random_request(seed, size=1):
    rng = random.Random(seed)

    def amounts():
        return [size * rng.choice([0, 5, 12, 30]) for _ in range(PERIODS)]

    def lots(*fields):
        return [
            {"quantity": size * rng.randint(1, 40)}
            | {name: rng.randint(1, PERIODS) for name in fields}
            for _ in range(rng.choice([0, 0, 1, 2]))
        ]

    def some(values):
        return {name: rng.choice(values) for name in MATERIALS if rng.random() < 0.7}

    products = [
        {
            "id": name,
            "line": rng.choice(["vat", None]),
            "usable_periods": rng.choice([2, 3, 100]),
            "initial_age": rng.choice([0, 1]),
            "first_period": rng.choice([1, 1, 2]),
            "shortage": rng.choice(["backlog", "lost"]),
            "unit_cost": rng.choice([0, 1]),
            "holding_cost": rng.choice([0, 0.5, 2]),
            "backlog_cost": rng.choice([4, 40]),
            "disposal_cost": rng.choice([0, 3]),
            "setup_cost": min(1e9, size * rng.choice([0, 25])),
            "unit_time": 1 / size,
            "setup_time": rng.choice([0, 8]),
            "demand": amounts(),
            "sd": [amount / 4 for amount in amounts()],
            "uses": some([0.5, 2]),
            "opening_stock": lots("age"),
            "supply": lots("period", "age"),
        }
        for name in ["yoghurt", "cream"][: rng.choice([0, 1, 2, 2, 2])]
    ]
    materials = [
        {
            "id": name,
            "holding_cost": rng.choice([0, 0.3, 2]),
            "disposal_cost": rng.choice([0, 2]),
            "usable_periods": rng.choice([None, None, 1, 2]),
            "opening_stock": lots() + lots("last_period"),
            "open_orders": lots("period"),
            "requirements": rng.choice([[], amounts()]),
        }
        for name in MATERIALS
    ]
    suppliers = [
        {
            "id": name,
            "order_cost": min(1e9, size * rng.choice([0, 30])),
            "lead_time": rng.choice([0, 0, 1, 2]),
            "lead_times": some([0, 1]),
            "prices": some([1, 3, [2, None, 1, None]]),
            "min_quantities": some([0, 0, 25 * size]),
            "pack_sizes": rng.choice([{}, some([10 * size])]),
        }
        for name in ["farm", "shop"][: rng.choice([0, 1, 2, 2, 2])]
    ]
    scenarios = [
        {"weight": weight, "demand": {product["id"]: amounts() for product in products}}
        for weight in (1, 2)
    ]
    return {
        "format": 1,
        "model": "procurement",
        "options": {"gap": 0},
        "periods": PERIODS,
        "recourse": rng.choice(["optimal", "limited"]),
        "uncertainty": rng.choice([None, {"distribution": "given", "scenarios": scenarios}]),
        "lines": [{"id": "vat", "capacity": [rng.choice([0, 12, 50]) for _ in range(PERIODS)]}],
        "products": products,
        "materials": materials,
        "suppliers": suppliers,
    }


def optimal_cost(document, form):
    request = parse_request(document)
    tables = Tables(request)
    model = ProcurementModel(tables, tables.scaled(Demand(request).listed), form)
    outcome = pyomo_highs.maximise(model.mip, -model.cost, Deadline.after(NO_HURRY))
    return -outcome.bound * tables.units.money


@pytest.mark.parametrize("seed", range(30))
def test_both_forms_reach_the_checked_optimum(seed):
    document = random_request(seed)
    result = solved(document)
    assert result["status"] == "optimal"
    for form in ("inventory_age", "facility_location"):
        assert optimal_cost(document, form) == approx(result["objective"], rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_the_mip_alone_reaches_the_optimum_and_the_heuristic_does_not_beat_it(seed):
    document = random_request(seed)
    optimum = optimal_cost(document, "inventory_age")
    mip, heuristic = (
        solved(document | {"options": {"gap": 0, "method": method}})
        for method in ("mip", "heuristic")
    )
    assert (mip["status"], mip["solved_by"]) == ("optimal", "mip")
    assert mip["objective"] == approx(optimum, rel=1e-5, abs=1e-4)
    assert (heuristic["solved_by"], heuristic["bound"]) == ("heuristic", None)
    assert heuristic["objective"] >= optimum * (1 - 1e-5) - 1e-4


@pytest.mark.parametrize("seed", range(30, 42))
def test_random_demand_of_any_size_gives_a_checked_plan(seed):
    document = random_request(seed, size=[0.01, 1, 3e7][seed % 3]) | {
        "uncertainty": {"distribution": "normal"}
    }
    result = solved(document)
    assert sum(result["costs"].values()) == approx(result["objective"])
    assert result["saving"] >= -0.02 * result["objective"]
