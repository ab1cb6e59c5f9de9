"""Amorim, Costa and Almada-Lobo's study: what a plan loses by ignoring how shoppers behave.

Each plan is made for a model that lacks one feature, then frozen and valued under the true one.
"""

import sys
from collections.abc import Callable
from pathlib import Path

from bench.support.command import Document
from bench.support.production_requests import case
from bench.support.warm_solver import solve_warm, warm_up

PLANNING_SECONDS = 11
VALUING_SECONDS = 5
PAPER = """
The paper (section 5.2) gives most results only as charts. In its text:
  no ageing    Known demand: a significant loss, larger for meat (3) and for short lives.
               Uncertain: heeding age removes all spoilage in 1 and about 70% in 3; 2 has none.
  any picking  Known demand: a small loss, less than for ageing.
               Uncertain: heeding it removes all spoilage in 1, and more units in 3; 2 has none.
  wrong curve  Linear for convex, in setting 3 only: a loss below 2.5%."""


def without_ageing(request: Document) -> Document:
    return request | {"products": [product | {"ageing": None} for product in request["products"]]}


def without_picking(request: Document) -> Document:
    return request | {"picking": "any"}


def with_wrong_curve(request: Document) -> Document:
    """Linear, as in the paper; where that is the true shape, convex."""

    def reshaped(ageing: Document) -> Document:
        is_linear = ageing.get("shape", "linear") == "linear"
        return ageing | {"shape": "convex" if is_linear else "linear"}

    products = [
        product | {"ageing": reshaped(product["ageing"])} if product.get("ageing") else product
        for product in request["products"]
    ]
    return request | {"products": products}


SIMPLIFICATIONS: dict[str, Callable[[Document], Document]] = {
    "no ageing": without_ageing,
    "any picking": without_picking,
    "wrong curve": with_wrong_curve,
}


def report(names: list[str], folder: Path | None, seconds: float | None) -> None:
    requests = {name.removeprefix("production-"): case(name, folder) for name in names}
    seconds = seconds or PLANNING_SECONDS
    warm_up(next(iter(requests.values())))
    print(f"Profit lost, and units spoiled, with {seconds} s for each plan.")
    print(f"{'':<14}" + "".join(f"{name:>19}" for name in ["true model", *SIMPLIFICATIONS]))
    losses = f"{'lost':>11}{'spoiled':>8}" * len(SIMPLIFICATIONS)
    print(f"{'':<14}{'profit':>11}{'spoiled':>8}{losses}")
    for name, request in requests.items():
        informed = _plan(request, seconds)
        cells = f"{informed['objective']:>11,.0f}{_spoiled(informed):>8,.0f}"
        for simplified in SIMPLIFICATIONS.values():
            valued = _value(request, _plan(simplified(request), seconds)["runs"])
            lost = f"{1 - valued['objective'] / informed['objective']:.2%}"
            mark = "" if valued["status"] == "optimal" else "≤"
            cells += f"{mark + lost:>11}{_spoiled(valued):>8,.0f}"
        print(f"{name:<14}{cells}", flush=True)
    print("≤: the valuation was cut short. A loss below zero is the search's own error.")
    print(PAPER)


def _plan(request: Document, seconds: float) -> Document:
    result = solve_warm(request, seconds)
    if not result["runs"]:
        sys.exit(f"The solver planned nothing in {seconds} s. Is the machine busy?")
    return result


def _value(request: Document, runs: list[Document]) -> Document:
    frozen = {"periods": request["periods"], "runs": runs}
    return solve_warm(request | {"frozen": frozen}, VALUING_SECONDS)


def _spoiled(result: Document) -> float:
    return sum(row["spoilage"] for row in result["expected"])
