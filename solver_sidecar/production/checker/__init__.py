"""Checks a production plan against the request, and computes its profit.

It shares no code with the models or the search. It tracks stock by vintage, the period in which
its age was zero, and verifies the plan's sales rather than choosing any.
"""

from collections import defaultdict
from collections.abc import Iterable
from math import isfinite
from typing import Any

from solver_sidecar.errors import CheckFailed
from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.production.checker.plant import check_components, check_lines
from solver_sidecar.production.checker.stock import Account, check_stock
from solver_sidecar.production.schema import Product, ProductionPlan, ProductionRequest, Run, Sale

Row = dict[str, Any]
SELLING_COSTS = ("spoilage_cost", "holding_cost", "shortage_cost")


def check(request: ProductionRequest, plan: ProductionPlan) -> Row:
    _check_rows(request, plan)
    runs = sorted(_frozen_runs(request) + plan.runs, key=lambda r: (r.period, r.line, r.product))
    work = check_lines(request, runs)
    component_use = check_components(request, runs)
    accounts = _accounts(request, runs, plan.sales)
    totals = {name: _mean(accounts, name) for name in ("revenue", "end_value", *SELLING_COSTS)}
    run_costs = work.production_cost + work.setup_cost
    by_product = defaultdict(list)
    for account in accounts:
        by_product[account.product.id].append(account)
    return {
        "objective": _mean(accounts, "margin") - run_costs,
        **totals,
        "production_cost": work.production_cost,
        "setup_cost": work.setup_cost,
        "runs": [vars(run) for run in runs],
        "shortages": _table(accounts, "shortages", ("period", "subtype")),
        "expected": [_expected(product, by_product[product.id]) for product in request.products],
        "scenarios": _scenarios(request, accounts, run_costs),
        "days": [row for own in by_product.values() for row in _days(own)],
        "stock": _table(accounts, "stock", ("period", "age")),
        "load": _rows(work.time, ("line", "period"), "time"),
        "component_use": _rows(component_use, ("component", "period"), "quantity"),
        "sales": [vars(sale) for sale in plan.sales],
    }


def _check_rows(request: ProductionRequest, plan: ProductionPlan) -> None:
    """Every row refers to something in the request, and has a positive quantity."""
    products = {product.id: product for product in request.products}
    rows: list[Run | Sale] = [*plan.runs, *plan.sales]
    for row in rows:
        if row.product not in products or not 1 <= row.period <= request.periods:
            raise CheckFailed(f"{row} is outside the request")
        if not (isfinite(row.quantity) and row.quantity > 0):
            raise CheckFailed(f"{row} has no positive quantity")
    for run in plan.runs:
        product = products[run.product]
        if run.line not in product.lines or product.initial_age >= product.usable_periods:
            raise CheckFailed(f"{run} cannot be made")
        if run.period < product.first_period:
            raise CheckFailed(f"{run} is before its product can be made")
        if run.period <= request.frozen.periods:
            raise CheckFailed(f"{run} is in a frozen period")
    if len({(run.line, run.product, run.period) for run in plan.runs}) < len(plan.runs):
        raise CheckFailed("a run is listed twice")
    for sale in plan.sales:
        if not 0 <= sale.scenario < len(request.scenarios):
            raise CheckFailed(f"{sale} is outside the request")


def _frozen_runs(request: ProductionRequest) -> list[Run]:
    made: dict[tuple[str, str, int], float] = defaultdict(float)
    for run in request.frozen.runs:
        made[run.line, run.product, run.period] += run.quantity
    return [Run(*run, quantity) for run, quantity in made.items() if quantity > 0]


def _accounts(request: ProductionRequest, runs: list[Run], sales: list[Sale]) -> list[Account]:
    made, sold = defaultdict(list), defaultdict(list)
    for run in runs:
        made[run.product].append(run)
    for sale in sales:
        sold[sale.product, sale.scenario].append(sale)
    return [
        check_stock(request, product, scenario, made[product.id], sold[product.id, scenario])
        for product in request.products
        for scenario in range(len(request.scenarios))
    ]


def _mean(accounts: Iterable[Account], name: str) -> float:
    return float(sum(account.weight * getattr(account, name) for account in accounts))


def _expected(product: Product, accounts: list[Account]) -> Row:
    names = ("sales", "lost_sales", "spoilage", "revenue")
    return {"product": product.id} | {name: _mean(accounts, name) for name in names}


def _scenarios(request: ProductionRequest, accounts: list[Account], run_costs: float) -> list[Row]:
    total_weight = sum(scenario.weight for scenario in request.scenarios)
    rows = []
    for number, scenario in enumerate(request.scenarios):
        own = [account for account in accounts if account.scenario == number]
        row = {"weight": scenario.weight / total_weight}
        for name in ("demand", "sales", "spoilage", "revenue", "spoilage_cost", "end_value"):
            row[name] = float(sum(getattr(account, name) for account in own))
        rows.append(row | {"profit": sum(account.margin for account in own) - run_costs})
    return rows


def _days(accounts: list[Account]) -> Iterable[Row]:
    for period, days in enumerate(zip(*(account.days for account in accounts), strict=True), 1):
        means = {
            name: sum(own.weight * getattr(d, name) for own, d in zip(accounts, days, strict=True))
            for name in ("demand", "sales", "spoilage")
        }
        if any(means.values()):
            yield {"product": accounts[0].product.id, "period": period} | means


def _table(accounts: list[Account], name: str, columns: tuple[str, str]) -> list[Row]:
    """The weighted mean of a quantity that the accounts keep by period and one more column."""
    means: dict[str, dict[Any, float]] = defaultdict(lambda: defaultdict(float))
    for account in accounts:
        for key, quantity in getattr(account, name).items():
            if quantity >= ZERO_TOLERANCE:
                means[account.product.id][key] += account.weight * quantity
    return [
        {"product": product} | row
        for product, own in means.items()
        for row in _rows(own, columns, "quantity")
    ]


def _rows(values: dict[Any, float], columns: tuple[str, str], name: str) -> list[Row]:
    keys = sorted(values, key=lambda key: (key[0], key[1] is not None, key[1]))
    return [dict(zip(columns, k, strict=True)) | {name: values[k]} for k in keys if values[k] > 0]
