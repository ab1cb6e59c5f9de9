"""On requests drawn at random, the two forms, the search's recourse and the checker all agree."""

import random

import pytest
from pytest import approx

from solver_sidecar.procurement.model import ProcurementModel
from solver_sidecar.procurement.scenarios import Demand
from solver_sidecar.procurement.tables import Tables
from solver_sidecar.reading import parse_request
from solver_sidecar.solving import pyomo_highs
from solver_sidecar.solving.deadline import Deadline
from tests.sidecar.support import solved

PERIODS = 4
MATERIALS = ["milk", "sugar"]


def drawn(seed, size=1):
    draw = random.Random(seed)

    def amounts():
        return [size * draw.choice([0, 5, 12, 30]) for _ in range(PERIODS)]

    def lots(*fields):
        return [
            {"quantity": size * draw.randint(1, 40)}
            | {name: draw.randint(1, PERIODS) for name in fields}
            for _ in range(draw.choice([0, 0, 1, 2]))
        ]

    def some(values):
        return {name: draw.choice(values) for name in MATERIALS if draw.random() < 0.7}

    products = [
        {
            "id": name,
            "line": draw.choice(["vat", None]),
            "usable_periods": draw.choice([2, 3, 100]),
            "initial_age": draw.choice([0, 1]),
            "first_period": draw.choice([1, 1, 2]),
            "shortage": draw.choice(["backlog", "lost"]),
            "unit_cost": draw.choice([0, 1]),
            "holding_cost": draw.choice([0, 0.5, 2]),
            "backlog_cost": draw.choice([4, 40]),
            "disposal_cost": draw.choice([0, 3]),
            "setup_cost": min(1e9, size * draw.choice([0, 25])),
            "unit_time": 1 / size,
            "setup_time": draw.choice([0, 8]),
            "demand": amounts(),
            "sd": [amount / 4 for amount in amounts()],
            "uses": some([0.5, 2]),
            "opening_stock": lots("age"),
            "supply": lots("period", "age"),
        }
        for name in ["yoghurt", "cream"][: draw.choice([0, 1, 2, 2, 2])]
    ]
    materials = [
        {
            "id": name,
            "holding_cost": draw.choice([0, 0.3, 2]),
            "disposal_cost": draw.choice([0, 2]),
            "usable_periods": draw.choice([None, None, 1, 2]),
            "opening_stock": lots() + lots("last_period"),
            "open_orders": lots("period"),
            "requirements": draw.choice([[], amounts()]),
        }
        for name in MATERIALS
    ]
    suppliers = [
        {
            "id": name,
            "order_cost": min(1e9, size * draw.choice([0, 30])),
            "lead_time": draw.choice([0, 0, 1, 2]),
            "lead_times": some([0, 1]),
            "prices": some([1, 3, [2, None, 1, None]]),
            "min_quantities": some([0, 0, 25 * size]),
            "pack_sizes": draw.choice([{}, some([10 * size])]),
        }
        for name in ["farm", "shop"][: draw.choice([0, 1, 2, 2, 2])]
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
        "recourse": draw.choice(["optimal", "limited"]),
        "uncertainty": draw.choice([None, {"distribution": "given", "scenarios": scenarios}]),
        "lines": [{"id": "vat", "capacity": [draw.choice([0, 12, 50]) for _ in range(PERIODS)]}],
        "products": products,
        "materials": materials,
        "suppliers": suppliers,
    }


def least_cost(document, form):
    request = parse_request(document)
    tables = Tables(request)
    model = ProcurementModel(tables, tables.scaled(Demand(request).listed), form)
    return (
        -pyomo_highs.maximise(model.mip, -model.cost, Deadline.after(60)).bound * tables.units.money
    )


@pytest.mark.parametrize("seed", range(30))
def test_both_forms_reach_the_checked_optimum(seed):
    document = drawn(seed)
    result = solved(document)
    assert result["status"] == "optimal"
    for form in ("inventory_age", "facility_location"):
        assert least_cost(document, form) == approx(result["objective"], rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("seed", range(30, 42))
def test_random_demand_of_any_size_gives_a_checked_plan(seed):
    document = drawn(seed, size=[0.01, 1, 3e7][seed % 3]) | {
        "uncertainty": {"distribution": "normal"}
    }
    result = solved(document)
    assert sum(result["costs"].values()) == approx(result["objective"])
    assert result["saving"] >= -0.02 * result["objective"]
