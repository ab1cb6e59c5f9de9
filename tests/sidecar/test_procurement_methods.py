"""`options.method` chooses how a procurement request is solved, and `solved_by` reports it."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from solver_sidecar.errors import BadInput
from solver_sidecar.procurement.heuristic import multistart
from solver_sidecar.procurement.mip import full_mip
from solver_sidecar.procurement.mip.model import ProcurementModel
from solver_sidecar.procurement.params import PARAMS
from solver_sidecar.procurement.scenarios import Demand
from solver_sidecar.procurement.tables import FirstStage, Tables
from solver_sidecar.reading import parse_request
from tests.sidecar.support import example, solved
from tests.sidecar.test_procurement import given, purchases, request, yoghurt

UNIFORM = {"distribution": "uniform", "spread": 0.5}
TWO_SCENARIOS = given((3, [10]), (1, [30]))


def newsvendor(method, uncertainty):
    """Milk costs 2, and a missed sale 10. Mean demand is 10, unless the scenarios say otherwise."""
    product = yoghurt([10], backlog_cost=10)
    return request(1, product, uncertainty=uncertainty, options={"method": method})


def test_mip_solves_a_sample_of_random_demand_and_claims_no_bound(monkeypatch):
    monkeypatch.setattr(multistart, "ScheduleSearch", None)
    result = solved(newsvendor("mip", UNIFORM))
    assert (result["solved_by"], result["status"], result["bound"]) == ("mip", "feasible", None)
    assert result["purchases"][0]["quantity"] == approx(13, rel=0.02)
    assert result["evaluated"] == 1000
    assert result["saving"] > 0


def test_mip_proves_the_optimum_of_given_scenarios():
    result = solved(newsvendor("mip", TWO_SCENARIOS))
    assert (result["solved_by"], result["status"], result["bound"]) == (
        "mip",
        "optimal",
        approx(60),
    )
    assert result["mean_plan_cost"] == approx(15 * 2 + 15 * 10 / 4)


def test_heuristic_seeks_no_proof(monkeypatch):
    monkeypatch.setattr(full_mip, "solve", None)
    result = solved(newsvendor("heuristic", TWO_SCENARIOS))
    assert (result["solved_by"], result["status"]) == ("heuristic", "feasible")
    assert (result["bound"], purchases(result)) == (None, [(1, 1, 30)])


def test_auto_does_not_lose_to_the_mip_on_a_small_request_with_random_demand():
    document = example("procurement")
    document["products"][0]["demand"] = [68, 216, 228, 126, 181, 77]
    heuristic, mip, auto = (
        solved(document | {"options": {"method": method}})
        for method in ("heuristic", "mip", "auto")
    )
    assert heuristic["objective"] > 1.005 * mip["objective"]
    assert (auto["solved_by"], auto["bound"]) == ("mip", None)
    assert auto["objective"] == approx(mip["objective"], rel=1e-4)


def test_auto_does_not_credit_the_mip_with_a_rounding_error():
    document = example("procurement", uncertainty=None)
    del document["products"][0]["sd"]
    result = solved(document)
    assert (result["solved_by"], result["status"]) == ("heuristic", "optimal")


def test_auto_gives_a_larger_request_with_random_demand_to_the_heuristic(monkeypatch):
    larger = replace(PARAMS, max_small_binaries=0)
    monkeypatch.setattr("solver_sidecar.procurement.effort.PARAMS", larger)
    monkeypatch.setattr("solver_sidecar.solving.parallel.available_workers", lambda: 1)
    monkeypatch.setattr(full_mip, "solve", None)
    assert solved(newsvendor("auto", UNIFORM))["solved_by"] == "heuristic"


def test_auto_credits_the_heuristic_with_a_plan_that_the_mip_only_proves():
    result = solved(request(1, milk={"requirements": [10]}))
    assert (result["solved_by"], result["status"]) == ("heuristic", "optimal")


def test_auto_credits_the_mip_with_a_plan_that_it_improves(monkeypatch):
    def buy_nothing(tables, *_):
        return FirstStage(np.zeros_like(tables.makeable), np.zeros(tables.price.shape))

    monkeypatch.setattr(multistart, "solve", buy_nothing)
    result = solved(newsvendor("auto", None))
    assert (result["solved_by"], result["objective"]) == ("mip", approx(20))


def test_a_mip_with_no_time_does_not_claim_the_fallback_plan():
    result = solved(newsvendor("mip", UNIFORM), seconds=0)
    assert (result["solved_by"], result["purchases"], result["saving"]) == ("heuristic", [], None)


def test_mip_samples_no_more_scenarios_than_it_has_room_for(monkeypatch):
    sizes = []
    monkeypatch.setattr("solver_sidecar.procurement.size.PARAMS", replace(PARAMS, max_mip_size=11))
    monkeypatch.setattr(
        full_mip, "solve", lambda _, sample, start, *__: (sizes.append(len(sample)) or start, None)
    )
    solved(newsvendor("mip", UNIFORM))
    assert sizes == [1, 10]


def test_mip_is_refused_where_it_would_be_too_large():
    document = request(200, yoghurt([10] * 200), uncertainty=UNIFORM)
    parse_request(document)
    with pytest.raises(BadInput, match=r"options\.method: the MIP would be too large.*use auto"):
        parse_request(document | {"options": {"method": "mip"}})


def test_a_warm_start_places_an_order_for_any_of_its_materials():
    document = request(1, farm={"prices": {"milk": 2, "salt": 1}})
    document["materials"] = [{"id": name, "requirements": [1]} for name in ("milk", "salt")]
    parsed = parse_request(document)
    tables = Tables(parsed)
    model = ProcurementModel(tables, Demand(parsed).listed)
    model.start_from(FirstStage(tables.makeable, np.array([[[1.0]], [[0.0]]])))
    assert model.mip.order[0, 0].value == 1
