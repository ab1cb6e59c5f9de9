"""The search for large requests. Its runs end by count here, not by the clock."""

import os
import subprocess
import sys
import threading
from dataclasses import replace

import pytest

from bench.support.promise_baselines import linear_relaxation
from bench.support.promise_requests import Month
from solver_sidecar.promise import decomposition, optimal
from solver_sidecar.promise.heuristic.search import Heuristic
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.problem import Problem
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.lp import LinearProgram

from .support import ROOT, solved


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    """With more, `auto` waits for the full MIP, and annealing depends on their number."""
    monkeypatch.setattr("solver_sidecar.solving.parallel.available_cores", lambda: 1)


def tune(monkeypatch, **changes):
    changes["subproblem_stages"] = PARAMS.subproblem_stages[:1]
    for module in ("heuristic.search", "mip.fix_and_optimise"):
        monkeypatch.setattr(f"solver_sidecar.promise.{module}.PARAMS", replace(PARAMS, **changes))


@pytest.mark.parametrize("cores", [1, 3])
def test_linked_orders_come_near_a_bound_that_is_the_linear_relaxation(cores, monkeypatch):
    monkeypatch.setattr("solver_sidecar.solving.parallel.available_cores", lambda: cores)
    document = Month(lines=700, max_order_lines=3).request() | {
        "options": {"gap": 0.03, "method": "heuristic"}
    }
    relaxation = linear_relaxation(Problem(parse_request(document)))
    result = solved(document)
    assert 0.97 * relaxation <= result["objective"] <= relaxation
    assert relaxation - 1e-3 <= result["bound"] <= 1.001 * relaxation
    assert result["solved_by"] == "heuristic"


def test_in_long_orders_fix_and_optimise_improves_on_annealing(monkeypatch):
    tune(
        monkeypatch,
        patience=1,
        sweeps_per_linked_line=1,
        subproblem_patience=2,
        subproblem_pairs=(100, 300),
    )
    document = Month(lines=400, load=0.9, max_order_lines=8).request()
    annealed = solved(document | {"options": {"method": "heuristic"}})
    result = solved(document)
    assert result["objective"] > annealed["objective"]
    assert result["solved_by"] == "mip"


@pytest.mark.parametrize("ranks", [1, 2])
def test_with_a_second_core_the_full_mip_runs_too_and_proves_its_plan(ranks, monkeypatch):
    monkeypatch.setattr("solver_sidecar.solving.parallel.available_cores", lambda: 2)
    document = Month(lines=100, load=0.9, max_order_lines=4).request() | {"options": {"gap": 0}}
    document["orders"][20]["priority"] = ranks - 1
    optimum = solved(document | {"options": {"gap": 0, "method": "mip"}})["objective"]

    monkeypatch.setattr(optimal, "PARAMS", replace(PARAMS, max_mip_pairs=-1))
    monkeypatch.setattr(Heuristic, "anneal", lambda *_: True)
    tune(monkeypatch, subproblem_patience=0)
    result = solved(document)
    assert (result["status"], result["solved_by"]) == ("optimal", "mip")
    assert [result["objective"], result["bound"]] == pytest.approx([optimum] * 2)


def test_an_error_in_the_concurrent_mip_is_raised_and_leaves_no_thread(monkeypatch):
    def run_out_of_memory(*_, **__):
        raise MemoryError

    monkeypatch.setattr("solver_sidecar.solving.parallel.available_cores", lambda: 2)
    monkeypatch.setattr(optimal, "PARAMS", replace(PARAMS, max_mip_pairs=-1))
    monkeypatch.setattr(Heuristic, "anneal", lambda *_: True)
    monkeypatch.setattr(LinearProgram, "maximise", run_out_of_memory)
    tune(monkeypatch, subproblem_patience=0)
    threads = set(threading.enumerate())
    with pytest.raises(MemoryError):
        solved(Month(lines=100, load=0.9, max_order_lines=4).request())
    assert set(threading.enumerate()) <= threads


def order_book(lines):
    """Confirmed lines that fill the lots, some of them pinned, and quotations of three ranks."""
    document = Month(lines=lines, load=1.2, max_order_lines=3).request()
    current_lots = {row["line"]: row for row in solved(document | {"policy": "oldest"})["promises"]}
    for n, order in enumerate(document["orders"]):
        order["priority"] = n % 3
        if n % 4 and order["lines"][0]["id"] in current_lots:
            order["priority"] = 10
            for line in order["lines"]:
                current = current_lots[line["id"]]
                line |= {"confirmed": True, "current": current["lot"], "price": current["price"]}
                line["pinned"] = n % 10 == 1
    return document


@pytest.mark.parametrize("method", ["auto", "heuristic"])
def test_confirmed_lines_make_room_for_quotations_and_none_is_lost(method, monkeypatch):
    tune(monkeypatch, patience=1, sweeps_per_linked_line=1, subproblem_patience=0.2)
    document = order_book(600) | {"compare": ["freshest", "oldest"], "min_gain": 5}
    document["options"] = {"method": method}
    result = solved(document)
    lines = [line for order in document["orders"] for line in order["lines"]]
    confirmed = {line["id"] for line in lines if "confirmed" in line}
    assert confirmed <= {row["line"] for row in result["promises"]}
    assert result["before"]["lines_served"] == len(confirmed)
    assert all(result["objective"] > row["objective"] for row in result["comparison"])


def test_nothing_moves_where_nothing_can_be_gained():
    document = order_book(700) | {"horizon": -1}
    for order in document["orders"]:
        order["lines"] = [line for line in order["lines"] if "confirmed" in line]
    current_lots = {
        line["id"]: line["current"] for row in document["orders"] for line in row["lines"]
    }
    result = solved(document)
    assert {row["line"]: row["lot"] for row in result["promises"]} == current_lots
    assert result["status"] == "optimal"


def trial_jobs_end_last_with_loose_bounds(work, jobs, cores):
    """As when a helper spends most of a trial job's time on loading its libraries."""
    outcomes = list(map(work, jobs))
    trials = [replace(each, value_bound=each.value_bound + 1000) for each in outcomes[:cores]]
    return enumerate(outcomes[cores:] + trials)


@pytest.mark.parametrize("slow_helper", [False, True])
def test_subtypes_that_are_optimised_apart_add_up_to_the_optimum_of_the_whole(
    slow_helper, monkeypatch
):
    document = Month(lines=300, load=0.5).request() | {"options": {"gap": 0}}
    for order in document["orders"]:
        # Only in the whole is there a rank below 0, which makes a tier of the others.
        order["priority"] = -(order["lines"][0]["subtype"] == "s0")
    document["orders"] = document["orders"][::5]
    document["subtypes"].append(document["subtypes"][0] | {"id": "unwanted"})
    document["lots"].append(document["lots"][0] | {"id": "left", "subtype": "unwanted"})
    lot = {"id": "only", "subtype": "rare", "quantity": 10, "harvested": 1, "available": 1}
    document["lots"].append(lot)
    document["subtypes"].append(document["subtypes"][0] | {"id": "rare"})
    for id_, quantity, price in [("dear", 10, 99), ("cheap", 5, 1), ("cheap too", 5, 1)]:
        line = {"id": id_, "subtype": "rare", "quantity": quantity, "due": 1, "price": price}
        document["orders"].append({"id": id_, "lines": [line]})
    whole = solved(document)

    monkeypatch.setattr(decomposition, "_slots_to_use", lambda *_: 2)
    if slow_helper:
        monkeypatch.setattr(
            decomposition.parallel, "imap_unordered", trial_jobs_end_last_with_loose_bounds
        )
    apart = solved(document)
    assert (whole["status"], apart["status"]) == ("optimal", "optimal")
    assert [apart["objective"], apart["bound"]] == pytest.approx([whole["objective"]] * 2)
    assert {"cheap", "cheap too"} <= {row["line"] for row in apart["promises"]}
    assert apart["solved_by"] == "mip"


def test_a_small_request_does_not_load_the_compiler():
    script = (
        "import sys; from tests.sidecar.support import example, solved;"
        "print(solved(example('promise', bids_at=1))['status'], 'numba' in sys.modules)"
    )
    assert python(script) == "optimal False"


@pytest.mark.parametrize(("method", "unused"), [("mip", "numba"), ("heuristic", "highspy")])
def test_a_method_does_not_fall_back_on_the_other(method, unused):
    script = (
        "import sys; from tests.sidecar.support import solved;"
        "from bench.support.promise_requests import Month;"
        f"options = {{'method': '{method}', 'gap': 0.06}};"
        "result = solved(Month(lines=400).request() | {'options': options});"
        f"print(result['solved_by'], '{unused}' in sys.modules)"
    )
    assert python(script) == f"{method} False"


def test_the_kernel_does_without_a_cache_where_none_can_be_written():
    script = (
        "from solver_sidecar.promise.heuristic.kernel import anneal; print(anneal.stats.cache_path)"
    )
    only_a_folder_that_cannot_be_made = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": str(ROOT / "pyproject.toml" / "cache"),
    }
    assert python(script, only_a_folder_that_cannot_be_made) == "None"


def python(script, variables=None):
    environment = os.environ | (variables or {})
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, cwd=ROOT, env=environment, text=True).strip()
