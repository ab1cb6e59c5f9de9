"""`options.method` picks the method, and `solved_by` names the one that chose the runs."""

from dataclasses import replace

import pytest
from pytest import approx

from bench.support.production_requests import Plant
from solver_sidecar.errors import BadInput
from solver_sidecar.production import parallel_search, search
from solver_sidecar.production.mip import full_mip
from solver_sidecar.production.params import PARAMS
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.lp import LinearProgram

from .production_support import count_work_as_time
from .support import plant, product, solved

MILK = product(line={"setup_cost": 20}, demand=[10, 10, 10, 10], holding_cost=0.1)
SMALL = plant([50] * 4, MILK)
OPTIMUM = 40 * 3 - 2 * 20 - 20 * 0.1


def using(method, document, **options):
    return document | {"options": {"method": method, "gap": 0} | options}


def forbidden(*_, **__):
    raise AssertionError("the method must not use this")


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_small_plant_is_solved_by_the_mip(method):
    result = solved(using(method, SMALL))
    assert (result["solved_by"], result["status"]) == ("mip", "optimal")
    assert result["objective"] == approx(OPTIMUM)


def test_method_mip_also_takes_a_plant_that_auto_would_anneal(monkeypatch):
    monkeypatch.setattr(search, "PARAMS", replace(PARAMS, max_size_auto_mip=0))
    monkeypatch.setattr(search, "first_runs", forbidden)
    monkeypatch.setattr(parallel_search, "improve", forbidden)
    assert solved(using("mip", SMALL))["solved_by"] == "mip"


@pytest.mark.parametrize("fields", [{}, {"frozen": {"periods": 4}}])
def test_the_mip_gets_the_credit_for_making_nothing(fields):
    result = solved(using("mip", plant([50] * 4, MILK | {"price": 0.5}, **fields)))
    assert (result["solved_by"], result["status"], result["runs"]) == ("mip", "optimal", [])


def test_a_mip_without_time_does_not_claim_the_empty_plan():
    result = solved(using("mip", SMALL), seconds=0)
    assert (result["solved_by"], result["status"], result["runs"]) == ("heuristic", "feasible", [])


def test_method_heuristic_anneals_and_solves_no_mip_for_the_runs(monkeypatch):
    """There is no first plan, so the annealer must find the runs."""
    count_work_as_time(monkeypatch)
    maximise = LinearProgram.maximise

    def linear_only(program, deadline, **options):
        assert not any(program._integer)
        return maximise(program, deadline, **options)

    monkeypatch.setattr(full_mip, "solve", forbidden)
    monkeypatch.setattr(LinearProgram, "maximise", linear_only)
    monkeypatch.setattr(search, "first_runs", lambda request: [])
    result = solved(using("heuristic", SMALL, gap=1e-3))
    assert (result["solved_by"], result["objective"]) == ("heuristic", approx(OPTIMUM, rel=1e-3))
    assert result["bound"] == approx(OPTIMUM, rel=1e-3)


def test_auto_credits_the_mip_that_runs_beside_the_annealer(monkeypatch):
    monkeypatch.setattr(search, "PARAMS", replace(PARAMS, max_size_auto_mip=0))
    monkeypatch.setattr(search, "first_runs", lambda request: [])
    result = solved(using("auto", SMALL))
    assert (result["solved_by"], result["objective"]) == ("mip", approx(OPTIMUM))


def test_method_mip_refuses_a_plant_that_is_too_large():
    document = Plant(products=40, periods=120, scenarios=5).request()
    parse_request(using("auto", document))
    with pytest.raises(BadInput, match=r'options.method: .* too large .* use "auto" or "heur'):
        parse_request(using("mip", document))
