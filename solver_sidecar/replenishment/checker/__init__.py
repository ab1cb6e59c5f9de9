"""Checks a replenishment plan against the request, and values it on fresh demand."""

import math
from functools import partial
from typing import Any

from solver_sidecar.errors import CheckFailed
from solver_sidecar.replenishment.checker.mean_demand import cost_at_mean_demand
from solver_sidecar.replenishment.checker.simulation import Tally
from solver_sidecar.replenishment.checker.unreachable import Cause, causes
from solver_sidecar.replenishment.checker.valuation import Valuation, value
from solver_sidecar.replenishment.demand import total_sd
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

MAX_STANDARD_ERRORS = 7  # A larger difference from the search's figure is not sampling noise.
COST_SLACK = 0.01  # For costs so rare that a sample says nothing of their variance.
TOO_FEW_RUNS = Cause("too_few_runs", "the time limit was too short, or demand too rare, to tune on")


def check(request: ReplenishmentRequest, plan: ReplenishmentPlan) -> dict[str, Any]:
    products = request.assortment
    if len(plan.products) != len(products):
        raise CheckFailed(f"it plans {len(plan.products)} products of {len(products)}")
    results = parallel.gather(
        partial(_check_product, request.settings, plan.replications),
        zip(products, plan.products, strict=True),
        cores=plan.cores,
    )
    tolerance = sum(result.pop("tolerance") for result in results)
    if not isinstance(request, ManyProducts):
        return results[0] | {"tolerance": tolerance}
    rows = [{"id": product.id} | result for product, result in zip(products, results, strict=True)]
    objective = math.fsum(result["objective"] for result in results)
    return {"objective": objective, "products": rows, "tolerance": tolerance}


def _check_product(
    settings: ReplenishmentRequest, replications: int, part: tuple[Product, ProductPlan]
) -> dict[str, Any]:
    product, plan = part
    policies = [plan.orders, *(baseline.orders for baseline in plan.baselines)]
    for orders in policies:
        _check_orders(product, orders)
    valuation, *others = value(product, policies, replications, settings.options.seed)
    unreachable, indices = causes(product), range(product.periods)
    # Where no order can reach any period, all count: a figure over none would read as perfect.
    compared = [index for index in indices if index + 1 not in unreachable] or list(indices)
    simulated = valuation.summary() | valuation.service_in(compared)
    misses = {}
    if settings.chosen_method == "calibrated":
        tuned_on = plan.tuning_replications
        _check_target(product, valuation, unreachable, min(replications, tuned_on))
        misses = dict.fromkeys(_significant_misses(product, valuation), TOO_FEW_RUNS)
        objective, tolerance = simulated["cost"], _tolerance(product, valuation, tuned_on)
    else:
        objective, tolerance = cost_at_mean_demand(settings, product, plan), 0.0
    return {
        "objective": objective,
        "tolerance": tolerance,
        "effort": plan.effort,
        "orders": [_order_row(product, plan, order, valuation.tally) for order in plan.orders],
        "simulated": simulated,
        "baselines": [
            _baseline_row(product, baseline, other, compared)
            for baseline, other in zip(plan.baselines, others, strict=True)
        ],
        "unreachable": [{"period": n, "cause": cause.name} for n, cause in unreachable.items()],
        "unmet_targets": _unmet_targets(product, valuation, misses | unreachable),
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


def _check_target(
    product: Product, valuation: Valuation, unreachable: dict[int, Cause], replications: int
) -> None:
    for period, upper in enumerate(valuation.upper_limit(MAX_STANDARD_ERRORS, replications), 1):
        if period not in unreachable and upper < product.target - TOLERANCE:
            attained = f"{valuation.attained[period - 1]:.1%} in period {period}"
            raise CheckFailed(f"{product.id} attains {attained}, not {product.target:.1%}")


def _significant_misses(product: Product, valuation: Valuation) -> list[int]:
    """Periods that miss the target, though by no more than a small tuning sample explains."""
    limits = enumerate(valuation.upper_limit(), 1)
    return [period for period, share in limits if share < product.target - TOLERANCE]


def _tolerance(product: Product, valuation: Valuation, tuning_replications: int) -> float:
    """How far the cost on the tuning sample may be from that on the fresh one."""
    demand = product.demand
    sd = valuation.costs.std() + product.unit_cost * total_sd(demand.variance, demand.correlation)
    error = sd * math.sqrt(1 / tuning_replications + 1 / valuation.tally.replications)
    return float(MAX_STANDARD_ERRORS * error + COST_SLACK * abs(valuation.costs.mean()))


def _order_row(product: Product, plan: ProductPlan, order: Order, tally: Tally) -> dict[str, Any]:
    simulated = float(tally.ordered[order.period] / tally.replications)
    expected = plan.mean_flow.quantities[order.period] if plan.mean_flow else simulated
    return {
        "period": order.period,
        "up_to": order.up_to,
        "expected_quantity": expected,
        "arrives": order.period + product.lead_time,
        "covers_to": order.covers_to,
    }


def _baseline_row(
    product: Product, baseline: Baseline, valuation: Valuation, reachable: list[int]
) -> dict[str, Any]:
    """A rule is judged, like the plan, on the periods that an order can reach."""
    summary = valuation.summary()
    upper = valuation.upper_limit()[reachable].min()
    return {
        "rule": baseline.rule,
        "review": baseline.review,
        "level" if baseline.rule == "RS" else "quantity": baseline.amount,
        **{name: summary[name] for name in ("cost", "cost_interval", "fill_rate", "waste")},
        **valuation.service_in(reachable),
        "meets_target": bool(upper >= product.target - TOLERANCE),
    }


def _unmet_targets(
    product: Product, valuation: Valuation, explained: dict[int, Cause]
) -> list[dict[str, Any]]:
    upper, rows = valuation.upper_limit(), []
    for period, cause in sorted(explained.items()):
        if upper[period - 1] < product.target:
            service, target = float(valuation.attained[period - 1]), product.target
            text = f"Period {period} reaches {service:.1%}, not {target:.1%}: {cause.reason}."
            row = {"period": period, "service": service, "cause": cause.name, "message": text}
            rows.append(row)
    return rows
