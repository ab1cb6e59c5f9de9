"""Checks a replenishment plan against the request, and values it on fresh demand."""

import math
from functools import partial
from typing import Any

from solver_sidecar.errors import CheckFailed
from solver_sidecar.replenishment.checker.mean_demand import cost_at_mean_demand
from solver_sidecar.replenishment.checker.unreachable import Cause, causes
from solver_sidecar.replenishment.checker.valuation import Valuation, value
from solver_sidecar.replenishment.schema import (
    TOLERANCE,
    Baseline,
    ManyProducts,
    Order,
    Product,
    ProductPlan,
    ReplenishmentPlan,
    ReplenishmentRequest,
)
from solver_sidecar.solving import parallel

BEYOND_CHANCE = 7
"""Standard errors. A plan that strays so far from its claims is wrong, not unlucky."""
COST_SLACK = 0.01
"""For costs so rare that a sample says nothing of their spread."""
TOO_FEW_RUNS = Cause("too_few_runs", "the time limit was too short, or demand too rare, to tune on")


def check(request: ReplenishmentRequest, plan: ReplenishmentPlan) -> dict[str, Any]:
    products = request.assortment
    if len(plan.products) != len(products):
        raise CheckFailed(f"it plans {len(plan.products)} products of {len(products)}")
    results = parallel.gather(
        partial(_check_product, request.settings, plan.runs),
        zip(products, plan.products, strict=True),
        cores=plan.cores,
    )
    tolerance = sum(result.pop("tolerance") for result in results)
    if not isinstance(request, ManyProducts):
        return results[0] | {"tolerance": tolerance}
    return {
        "objective": math.fsum(result["objective"] for result in results),
        "products": [
            {"id": product.id} | result for product, result in zip(products, results, strict=True)
        ],
        "tolerance": tolerance,
    }


def _check_product(
    settings: ReplenishmentRequest, runs: int, part: tuple[Product, ProductPlan]
) -> dict[str, Any]:
    product, plan = part
    contenders = [plan.orders, *(baseline.orders for baseline in plan.baselines)]
    for orders in contenders:
        _check_orders(product, orders)
    own, *others = value(product, contenders, runs, settings.options.seed)
    out_of_reach, simulated = causes(product), own.summary()
    if settings.method == "calibrated":
        _check_promise(product, own, out_of_reach, min(runs, plan.tuning_runs))
        excuses = dict.fromkeys(_visible_misses(product, own), TOO_FEW_RUNS) | out_of_reach
        objective, tolerance = simulated["cost"], _tolerance(product, own, plan.tuning_runs)
    else:
        excuses = out_of_reach
        objective, tolerance = cost_at_mean_demand(settings, product, plan), 0.0
    return {
        "objective": objective,
        "tolerance": tolerance,
        "effort": plan.effort,
        "orders": [_order_row(product, plan, order, own) for order in plan.orders],
        "simulated": simulated,
        "baselines": [
            _baseline_row(product, baseline, valuation, out_of_reach)
            for baseline, valuation in zip(plan.baselines, others, strict=True)
        ],
        "unmet_targets": _unmet_targets(product, own, excuses),
    }


def _check_orders(product: Product, orders: list[Order]) -> None:
    """Each order can be placed, and covers the periods until the next one arrives."""
    arrivals = [order.period + product.lead_time for order in orders] + [product.periods + 1]
    for order, arrives, following in zip(orders, arrivals, arrivals[1:], strict=False):
        name = f"the order for {product.id} in period {order.period}"
        if order.period < 1 or order.period in product.closed_periods:
            raise CheckFailed(f"{name} cannot be placed then")
        if not arrives <= order.covers_to == following - 1:
            raise CheckFailed(f"{name} does not cover the periods until the next arrives")
        if not 0 <= order.up_to < math.inf:
            raise CheckFailed(f"{name} has the level {order.up_to}")


def _check_promise(
    product: Product, own: Valuation, out_of_reach: dict[int, Cause], runs: int
) -> None:
    for period, at_best in enumerate(own.at_best(BEYOND_CHANCE, runs), 1):
        if period not in out_of_reach and at_best < product.target - TOLERANCE:
            attained = f"{own.attained[period - 1]:.1%} in period {period}"
            raise CheckFailed(f"{product.id} attains {attained}, not {product.target:.1%}")


def _visible_misses(product: Product, own: Valuation) -> list[int]:
    """Periods that miss by no more than a small tuning sample explains."""
    at_best = enumerate(own.at_best(), 1)
    return [period for period, share in at_best if share < product.target - TOLERANCE]


def _tolerance(product: Product, own: Valuation, tuning_runs: int) -> float:
    """How far the cost on the tuning sample may be from that on the fresh one."""
    spread = own.costs.std() + product.unit_cost * math.sqrt(sum(product.demand.variance))
    error = spread * math.sqrt(1 / tuning_runs + 1 / own.tally.runs)
    return float(BEYOND_CHANCE * error + COST_SLACK * abs(own.costs.mean()))


def _order_row(product: Product, plan: ProductPlan, order: Order, own: Valuation) -> dict[str, Any]:
    simulated = float(own.tally.ordered[order.period] / own.tally.runs)
    expected = plan.mean_flow.quantities[order.period] if plan.mean_flow else simulated
    return {
        "period": order.period,
        "up_to": order.up_to,
        "expected_quantity": expected,
        "arrives": order.period + product.lead_time,
        "covers_to": order.covers_to,
    }


def _baseline_row(
    product: Product, baseline: Baseline, valuation: Valuation, out_of_reach: dict[int, Cause]
) -> dict[str, Any]:
    """A rule is judged, like the plan, on the periods that an order can reach."""
    summary = valuation.summary()
    judged = [index for index in range(product.periods) if index + 1 not in out_of_reach]
    at_best = valuation.at_best()[judged].min(initial=1)
    return {
        "rule": baseline.rule,
        "review": baseline.review,
        "level" if baseline.rule == "RS" else "quantity": baseline.amount,
        **{name: summary[name] for name in ("cost", "cost_interval", "fill_rate", "waste")},
        "worst_service": float(valuation.service[judged].min(initial=1)),
        "meets_target": bool(at_best >= product.target - TOLERANCE),
    }


def _unmet_targets(
    product: Product, own: Valuation, excuses: dict[int, Cause]
) -> list[dict[str, Any]]:
    at_best = own.at_best()
    return [
        {
            "period": period,
            "service": float(own.attained[period - 1]),
            "cause": cause.name,
            "message": (
                f"Period {period} reaches {own.attained[period - 1]:.1%}, "
                f"not {product.target:.1%}: {cause.reason}."
            ),
        }
        for period, cause in sorted(excuses.items())
        if at_best[period - 1] < product.target
    ]
