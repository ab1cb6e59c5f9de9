"""Checks a network plan against the request, and computes its profit.

It shares no code with the model or the search. It verifies the plan's flows rather than choosing
any. Where demand is uncertain they are the means of a simulation, which must balance all the same.
"""

from collections.abc import Iterator
from typing import Any

from solver_sidecar.network.checker.lines import check_lines
from solver_sidecar.network.checker.lots import Order, check_lots
from solver_sidecar.network.checker.pins import check_pins, missed_pins
from solver_sidecar.network.checker.shortages import Causes
from solver_sidecar.network.checker.stock import Account, accounts_of
from solver_sidecar.network.plan import NetworkPlan
from solver_sidecar.network.schema import NetworkRequest

Row = dict[str, Any]
SCENARIO_FIGURES = ("demand", "sales", "spoilage", "revenue", "spoilage_cost", "end_value")


def check(request: NetworkRequest, plan: NetworkPlan) -> Row:
    orders, setup_cost = check_lots(request, plan)
    accounts = accounts_of(request, plan, orders)
    waits = {(name, period) for name, own in accounts.items() for period in own.waits}
    after = _predecessors(orders, waits)
    load = check_lines(request, orders, after)
    totals = {
        name: sum(getattr(account, name) for account in accounts.values())
        for name in (*SCENARIO_FIGURES, "holding_cost")
    }
    production_cost = sum(order.quantity * order.source.unit_cost for order in orders)
    production_cost += sum(estimate.recourse_cost for estimate in plan.estimates.values())
    costs = {name: totals[name] for name in ("spoilage_cost", "holding_cost")}
    costs |= {"production_cost": production_cost, "setup_cost": setup_cost}
    profit = totals["revenue"] + totals["end_value"] - sum(costs.values())
    missed = check_pins(request, orders)
    causes = Causes(request, accounts, load, plan.unplanned, missed)
    return {
        "objective": profit,
        "revenue": totals["revenue"],
        "end_value": totals["end_value"],
        **costs,
        "lots": [_lot(order, earlier) for order, earlier in zip(orders, after, strict=True)],
        "shortages": [row for own in accounts.values() for row in causes.shortages(own)],
        "missed_pins": list(missed_pins(request, orders, causes)),
        "expected": [_expected(account) for account in accounts.values()],
        "scenarios": _scenarios(
            plan, {n: totals[n] for n in SCENARIO_FIGURES} | {"profit": profit}
        ),
        "days": [row for account in accounts.values() for row in _days(account)],
        "stock": [
            {"product": name, "period": period, "age": age, "quantity": quantity}
            for name, account in accounts.items()
            for (period, age), quantity in sorted(account.stock.items())
        ],
        "waste": [row for account in accounts.values() for row in account.waste],
        "load": [{"line": line, "period": t, "time": time} for (line, t), time in load.items()],
    }


def _predecessors(orders: list[Order], waits: set[tuple[str, int]]) -> list[list[int]]:
    """For each order, those whose goods it needs in the period in which they are made."""
    makers: dict[tuple[str, int], list[int]] = {slot: [] for slot in waits}
    for position, order in enumerate(orders):
        for product in {row.product for row in order.source.yields} if order.can_be_awaited else ():
            makers.get((product, order.ready), []).append(position)
    return [
        sorted({n for row in order.source.inputs for n in makers.get((row.product, t), ())} - {own})
        for own, (order, t) in enumerate((order, order.lot.period) for order in orders)
    ]


def _lot(order: Order, after: list[int]) -> Row:
    return {
        "source": order.source.id,
        "product": order.source.product,
        "period": order.lot.period,
        "ready": order.ready,
        "quantity": order.quantity,
        "subtype": order.lot.subtype or None,
        "age": order.age,
        "after": after,
    }


def _expected(account: Account) -> Row:
    names = ("demand", "sales", "lost_sales", "spoilage", "revenue", "lines", "lines_served")
    return {"product": account.product.id} | {name: getattr(account, name) for name in names}


def _scenarios(plan: NetworkPlan, means: dict[str, float]) -> list[Row]:
    deviations = [estimate.deviations for estimate in plan.estimates.values()]
    cases = list(zip(*filter(None, deviations), strict=True)) or [()]
    return [
        {"weight": 1 / len(cases)}
        | {name: mean + sum(row[name] for row in case) for name, mean in means.items()}
        for case in cases
    ]


def _days(account: Account) -> Iterator[Row]:
    for period, day in sorted(account.days.items()):
        if any(vars(day).values()):
            yield {"product": account.product.id, "period": period} | vars(day)
