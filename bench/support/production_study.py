"""Amorim, Costa and Almada-Lobo's study: what a plan loses by ignoring how shoppers behave.

Each plan is made for a model that lacks one feature, then frozen and valued under the true one.
There are over a hundred plans, so each is only annealed and polished, on one core, with no bound.
"""

import itertools
import json
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path

from bench.support.command import Document
from bench.support.production_requests import case
from solver_sidecar.production.heuristic.annealing import SolutionPool
from solver_sidecar.production.heuristic.construction import first_runs
from solver_sidecar.production.incumbent import SharedIncumbent
from solver_sidecar.production.params import PARAMS
from solver_sidecar.production.schema import ProductionPlan, ProductionRequest, Run
from solver_sidecar.production.valuation import with_best_sales
from solver_sidecar.registry import MODELS
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.workers.kernels import compile_kernels

PLANNING_SECONDS = 2.5
LP_SECONDS = 60
VARIATIONS = {
    "": (1, 1),
    "sensitivity -25%": (0.75, 1),
    "sensitivity +25%": (1.25, 1),
    "shelf life -25%": (1, 0.75),
    "shelf life +25%": (1, 1.25),
}
"""Factors on the sensitivity and on the shelf life, as in section 5.1."""
PAPER = """
The paper (section 5.2) gives most results only as charts. In its text:
  no ageing    Known demand: a significant loss, larger for meat (3) and for short lives.
               Uncertain: heeding age removes all spoilage in 1 and about 70% in 3; 2 has none.
  any picking  Known demand: a small loss, less than for ageing.
               Uncertain: heeding it removes all spoilage in 1, and more units in 3; 2 has none.
  wrong curve  Linear for convex, in setting 3 only: a loss below 2.5%.
  variations   Ignoring age costs more with more sensitive shoppers, and less with longer lives.
               Spoilage hardly moves, except that the shelf life matters for picking."""


def varied(request: Document, sensitivity: float, shelf_life: float) -> Document:
    def changed(product: Document) -> Document:
        if ageing := product.get("ageing"):
            ageing = ageing | {"sensitivity": ageing["sensitivity"] * sensitivity}
        life = round(product["usable_periods"] * shelf_life)
        return product | {"ageing": ageing, "usable_periods": life}

    return request | {"products": list(map(changed, request["products"]))}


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
    seconds = seconds or PLANNING_SECONDS
    print(f"Profit lost, and units spoiled, with {seconds} s on one core for each plan.")
    print(f"{'':<29}" + "".join(f"{name:>19}" for name in ["true model", *SIMPLIFICATIONS]))
    losses = f"{'lost':>11}{'spoiled':>8}" * len(SIMPLIFICATIONS)
    print(f"{'':<29}{'profit':>11}{'spoiled':>8}{losses}", flush=True)
    rows = {}
    for name, variation in itertools.product(names, VARIATIONS):
        request = varied(case(name, folder), *VARIATIONS[variation])
        requests = [request, *(simplified(request) for simplified in SIMPLIFICATIONS.values())]
        rows[f"{name.removeprefix('production-'):<12}{variation}"] = list(map(json.dumps, requests))
    # Without ageing, the variations of sensitivity are one and the same model.
    distinct = list(dict.fromkeys(model for models in rows.values() for model in models))
    compile_kernels("production")
    plans = dict(zip(distinct, parallel.gather(partial(_plan, seconds), distinct), strict=True))
    for title, models in rows.items():
        (profit, spoiled), *others = (_value(models[0], plans[model]) for model in models)
        cells = "".join(f"{1 - other / profit:>11.2%}{units:>8,.0f}" for other, units in others)
        print(f"{title:<29}{profit:>11,.0f}{spoiled:>8,.0f}{cells}", flush=True)
    print("A loss below zero is the search's own error.")
    print(PAPER)


def _plan(seconds: float, model: str) -> list[Run]:
    request = ProductionRequest.model_validate_json(model)
    pool = SolutionPool(request, first_runs(request))
    annealer, moves = pool.annealer(0), PARAMS.coolings[-1][0]
    annealer.anneal_plan(moves, Deadline.after(seconds), stop=lambda: False)
    best = SharedIncumbent(request, report=lambda _: None)
    best.offer(plan := annealer.plan(pool.best.made))
    best.polish(plan, Deadline.after(LP_SECONDS))
    return best.plan.runs


def _value(model: str, runs: list[Run]) -> tuple[float, float]:
    """The checker's profit and units spoiled. The runs are frozen, so that a surplus stays."""
    document = json.loads(model)
    frozen = {"periods": document["periods"], "runs": list(map(asdict, runs))}
    request = ProductionRequest.model_validate(document | {"frozen": frozen})
    plan, _ = with_best_sales(request, ProductionPlan([], []), Deadline.after(LP_SECONDS))
    result = MODELS["production"].check(request, plan)
    return result["objective"], sum(row["spoilage"] for row in result["expected"])
