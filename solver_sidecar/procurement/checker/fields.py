"""A valued plan as the fields of the result."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.procurement.checker import rules
from solver_sidecar.procurement.checker.valuation import Valuation
from solver_sidecar.procurement.schema import ProcurementRequest

Fields = dict[str, Any]
Means = dict[Hashable, float]

LATER_COSTS = ("production", "holding", "disposal", "shortage")
QUANTILES = 21


def describe(request: ProcurementRequest, valued: Valuation) -> Fields:
    costs, means = valued.costs, valued.means()
    return {
        "objective": valued.mean(costs),
        "interval": valued.interval(costs),
        "evaluated": len(costs),
        "cost_quantiles": _quantiles(costs, valued.sample.weights),
        "costs": valued.early_costs | {kind: means[kind] for kind in LATER_COSTS},
        "setups": [vars(setup) for setup in valued.plan.setups],
        "purchases": [rules.purchase_row(request, each) for each in valued.plan.purchases],
        **_product_fields(request, valued, means),
        **_material_fields(request, means),
    }


def _quantiles(costs: np.ndarray, weights: np.ndarray) -> list[float]:
    order = np.argsort(costs)
    places = np.searchsorted(weights[order].cumsum(), np.linspace(0, 1, QUANTILES) - 1e-12)
    return costs[order][places.clip(max=len(costs) - 1)].tolist()


def _product_fields(request: ProcurementRequest, valued: Valuation, means: Means) -> Fields:
    plan, sample = valued.plan, valued.sample
    runs = [vars(run) | {"quantity": means["made", run.product, run.period]} for run in plan.setups]
    demands = sample.mean(sample.demand).sum(axis=1).tolist()
    expected: list[Fields] = [
        {
            "product": product.id,
            "demand": demand,
            "production": math.fsum(
                run["quantity"] for run in runs if run["product"] == product.id
            ),
            "disposal": means["expired", "product", product.id],
            "unmet": means["unmet", product.id],
        }
        for product, demand in zip(request.products, demands, strict=True)
    ]
    return {
        "production": _without_zeros(runs),
        "expected": expected,
        "disposal": math.fsum(row["disposal"] for row in expected),
        "unmet": math.fsum(row["unmet"] for row in expected),
    }


def _material_fields(request: ProcurementRequest, means: Means) -> Fields:
    disposal = [
        {"material": material.id, "quantity": means["expired", "material", material.id]}
        for material in request.materials
    ]
    shortages = [
        {"material": material.id, "period": period, "quantity": quantity}
        for material in request.materials
        for period, quantity in enumerate(rules.unavoidable_shortages(request, material), 1)
    ]
    unsourced, too_slow = rules.out_of_reach(request)
    return {
        "material_disposal": _without_zeros(disposal),
        "material_shortages": _without_zeros(shortages),
        "unsourced": unsourced,
        "too_slow": too_slow,
        "warnings": [
            f"No supplier sells the material {material}, so the plan uses only its stock "
            "and open orders."
            for material in unsourced
        ]
        + [
            f"No order for the material {material} can arrive by the last period, so the plan "
            "buys none. Plan more periods."
            for material in too_slow
        ],
    }


def _without_zeros(rows: list[Fields]) -> list[Fields]:
    return [row for row in rows if row["quantity"] >= ZERO_TOLERANCE]
