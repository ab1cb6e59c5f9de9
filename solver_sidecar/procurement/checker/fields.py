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

RECOURSE_COSTS = ("production", "holding", "disposal", "shortage")
QUANTILES = 21


def describe(request: ProcurementRequest, valuation: Valuation) -> Fields:
    costs, means = valuation.costs, valuation.means()
    return {
        "objective": valuation.mean(costs),
        "interval": valuation.interval(costs),
        "evaluated": len(costs),
        "cost_quantiles": _quantiles(costs, valuation.sample.weights),
        "costs": valuation.first_stage_costs | {kind: means[kind] for kind in RECOURSE_COSTS},
        "setups": [vars(setup) for setup in valuation.plan.setups],
        "purchases": [rules.purchase_row(request, each) for each in valuation.plan.purchases],
        **_product_fields(request, valuation, means),
        **_material_fields(request, means),
    }


def _quantiles(costs: np.ndarray, weights: np.ndarray) -> list[float]:
    order = np.argsort(costs)
    indices = np.searchsorted(weights[order].cumsum(), np.linspace(0, 1, QUANTILES) - 1e-12)
    return costs[order][indices.clip(max=len(costs) - 1)].tolist()


def _product_fields(request: ProcurementRequest, valuation: Valuation, means: Means) -> Fields:
    plan, sample = valuation.plan, valuation.sample
    lots = [vars(lot) | {"quantity": means["made", lot.product, lot.period]} for lot in plan.setups]
    demands = sample.mean(sample.demand).sum(axis=1).tolist()
    expected: list[Fields] = [
        {
            "product": product.id,
            "demand": demand,
            "production": math.fsum(
                lot["quantity"] for lot in lots if lot["product"] == product.id
            ),
            "disposal": means["expired", "product", product.id],
            "unmet": means["unmet", product.id],
        }
        for product, demand in zip(request.products, demands, strict=True)
    ]
    return {
        "production": _without_zeros(lots),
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
