"""The search for large requests. Its runs end by count here, not by the clock."""

import os
import subprocess
import sys

import pytest

from bench.support.promise_requests import Month
from bench.support.promise_yardsticks import linear_relaxation
from solver_sidecar.promise import parts
from solver_sidecar.promise.market import Market
from solver_sidecar.reading import parse_request

from .support import ROOT, solved


@pytest.mark.parametrize("cores", [1, 3])
def test_linked_orders_come_near_a_bound_that_is_the_linear_relaxation(cores, monkeypatch):
    monkeypatch.setattr("solver_sidecar.solving.parallel.available_cores", lambda: cores)
    document = Month(lines=700, most_lines_an_order=3).request() | {"options": {"gap": 0.03}}
    relaxation = linear_relaxation(Market(parse_request(document)))
    result = solved(document)
    assert 0.97 * relaxation <= result["objective"] <= relaxation
    assert relaxation - 1e-3 <= result["bound"] <= 1.001 * relaxation


def order_book(lines):
    """Confirmed lines that fill the lots, some of them pinned, and quotations of three ranks."""
    document = Month(lines=lines, load=1.2, most_lines_an_order=3).request()
    seats = {row["line"]: row for row in solved(document | {"policy": "oldest"})["promises"]}
    for n, order in enumerate(document["orders"]):
        order["priority"] = n % 3
        if n % 4 and order["lines"][0]["id"] in seats:
            order["priority"] = 10
            for line in order["lines"]:
                seat = seats[line["id"]]
                line |= {"confirmed": True, "current": seat["lot"], "price": seat["price"]}
                line["pinned"] = n % 10 == 1
    return document


def test_confirmed_lines_make_room_for_quotations_and_none_is_lost(monkeypatch):
    monkeypatch.setattr("solver_sidecar.promise.heuristic.PATIENCE", 1)
    monkeypatch.setattr("solver_sidecar.promise.heuristic.SWEEPS_A_LINKED_LINE", 1)
    document = order_book(600) | {"compare": ["freshest", "oldest"], "min_gain": 5}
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
    seats = {line["id"]: line["current"] for row in document["orders"] for line in row["lines"]}
    result = solved(document)
    assert {row["line"]: row["lot"] for row in result["promises"]} == seats
    assert result["status"] == "optimal"


def test_subtypes_that_are_optimised_apart_add_up_to_the_optimum_of_the_whole(monkeypatch):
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

    monkeypatch.setattr(parts, "_slots_to_use", lambda *_: 2)
    apart = solved(document)
    assert (whole["status"], apart["status"]) == ("optimal", "optimal")
    assert [apart["objective"], apart["bound"]] == pytest.approx([whole["objective"]] * 2)
    assert {"cheap", "cheap too"} <= {row["line"] for row in apart["promises"]}


def test_a_small_request_does_not_load_the_compiler():
    script = (
        "import sys; from tests.sidecar.support import example, solved;"
        "print(solved(example('promise', bids_at=1))['status'], 'numba' in sys.modules)"
    )
    assert python(script) == "optimal False"


def test_the_kernel_does_without_a_cache_where_none_can_be_written():
    script = "from solver_sidecar.promise.kernel import anneal; print(anneal.stats.cache_path)"
    only_a_folder_that_cannot_be_made = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": str(ROOT / "pyproject.toml" / "cache"),
    }
    assert python(script, only_a_folder_that_cannot_be_made) == "None"


def python(script, variables=None):
    environment = os.environ | (variables or {})
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, cwd=ROOT, env=environment, text=True).strip()
