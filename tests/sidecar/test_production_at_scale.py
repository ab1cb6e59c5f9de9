"""Plants that are too large for the full MIP, solved by the whole search."""

from dataclasses import replace

import pytest
from pytest import approx

from bench.support.production_requests import Plant, Setting
from solver_sidecar.production import plant, search
from solver_sidecar.production.params import PARAMS
from solver_sidecar.reading import parse_request

from .production_support import count_work_as_time
from .support import solved
from .test_production_forms_agree import SEEDS, random_plant, reference

DAIRY = Plant(products=6, lines=2, periods=14, scenarios=3, load=0.5, seed=3)


@pytest.fixture
def work_clock(monkeypatch):
    count_work_as_time(monkeypatch)


def solved_to(gap, document):
    assert plant.size(parse_request(document)) > PARAMS.max_size_auto_mip
    result = solved(document | {"options": {"gap": gap}})
    assert result["objective"] <= result["bound"] <= (1 + gap) * result["objective"] + 1e-3
    return result


def in_grams(document):
    """The same plant, with every quantity a million times as large."""
    more = {"quantity", "up_to", "batch", "min_lot", "demand"}
    less = {"price", "value", "unit_time", "unit_cost", "willingness_to_pay"}
    less |= {"spoilage_cost", "holding_cost"}

    def scaled(value, factor=1):
        if isinstance(value, dict):
            factors = dict.fromkeys(more, 1e6) | dict.fromkeys(less, 1e-6)
            return {key: scaled(each, factors.get(key, factor)) for key, each in value.items()}
        if isinstance(value, list):
            return [scaled(each, factor) for each in value]
        return value if value is None or factor == 1 else value * factor

    return scaled(document)


def test_uncertain_demand_is_planned_to_within_a_stated_gap(work_clock):
    result = solved_to(0.06, Setting(first_food=4).request())
    assert len({row["profit"] for row in result["scenarios"]}) == 3


@pytest.mark.parametrize("measure", [dict, in_grams])
def test_a_plant_with_every_feature_serves_its_orders_in_any_unit(measure, work_clock):
    assert solved_to(0.04, measure(DAIRY.request()))["shortages"] == []


def test_orders_that_cannot_all_be_served_do_not_stop_the_search(work_clock):
    document = replace(DAIRY, seed=4).request()
    order = {"period": 6, "quantity": 500, "max_age": 0}
    document["products"][0] |= {"firm_demand": [order], "supply": []}
    [shortage] = solved_to(0.06, document)["shortages"]
    assert (shortage["period"], shortage["quantity"]) == (6, approx(500))


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_the_search_for_large_plants_proves_small_ones_too(seed, monkeypatch):
    monkeypatch.setattr(search, "PARAMS", replace(PARAMS, max_size_auto_mip=0))
    result = solved(random_plant(seed))
    assert result["status"] == "optimal"
    assert result["objective"] == approx(reference(seed).profit, abs=1e-3)
