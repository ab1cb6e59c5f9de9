"""What a production result expects, by product and by work centre."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from ..base import Json, Planner, parse_solver_id
from ..schema import network as schema
from .lots import Lot

Row = TypeVar("Row")


def totals(planner: Planner, result: schema.Result) -> Json:
    lines = sum(row["lines"] for row in result["expected"])
    served = sum(row["lines_served"] for row in result["expected"])
    return {
        "income": result["revenue"],
        "end_value": result["end_value"],
        "waste_cost": result["spoilage_cost"],
        "making_cost": making_cost(result),
        "served_share": served / lines if lines else 0.0,
        "expectations": {"lines": workcenters(planner, result), "scenarios": result["scenarios"]},
    }


def making_cost(result: Any) -> float:
    return result["production_cost"] + result["setup_cost"]


def product_rows(planner: Planner, result: schema.Result, lots: Sequence[Lot]) -> Iterator[Json]:
    """For the products that are sold or made. `components` has the others."""
    shortages = grouped(result["shortages"], lambda row: row["product"])
    days = grouped(result["days"], lambda row: row["product"])
    stock = grouped(result["stock"], lambda row: row["product"])
    made = grouped((lot for lot in lots if lot.source.recipe), lambda lot: lot.node)
    factors = planner.run.basis["forecast_factors"]
    for expected in result["expected"]:
        node = expected["product"]
        sent: schema.Product = planner.sent_products[node]
        firm = planner.run.basis["firm"][node]
        if not (firm or made[node] or any(sent.get("demand", ()))):
            continue
        product, warehouse = parse_solver_id(planner.env["product.product"], node)
        if not (product and warehouse):
            continue
        needs, supply = sent["firm_demand"], sent["supply"]
        possible = sum(row["quantity"] for row in needs if not row.get("component"))
        short = sum(
            row["quantity"]
            for row in shortages[node]
            if row["firm"] is not None and not needs[row["firm"]].get("component")
        )
        forecast = zip(sent.get("demand", ()), sent.get("ordered", ()), strict=True)
        yield {
            "product_id": product.id,
            "warehouse_id": warehouse.id,
            "demand": sum(max(mean - ordered, 0.0) for mean, ordered in forecast),
            "forecast_correction": factors.get(node, 1) - 1,
            "firm_demand": firm,
            "stock": sum(row["quantity"] for row in supply if row["period"] == 1),
            "supply": sum(row["quantity"] for row in supply if row["period"] > 1),
            "made": sum(lot.quantity for lot in made[node]),
            "sales": expected["sales"],
            "waste": expected["spoilage"],
            "shortage": max(round(firm - possible + short, 4), 0.0),
            "days": by_day(planner, days[node], stock[node]),
        }


def workcenters(planner: Planner, result: Any) -> dict[str, Json]:
    """By work centre and day: its working minutes, and those of other orders and of the plan."""
    load = grouped(result["load"], lambda row: row["line"])
    free = {workcenter["id"]: workcenter["capacity"] for workcenter in planner.sent["lines"]}
    return {
        key: {
            "working": minutes,
            "others": [
                max(total - left, 0.0) for total, left in zip(minutes, free[key], strict=True)
            ],
            "planned": _series(planner, load[key], "time"),
        }
        for key, minutes in planner.run.basis["working_minutes"].items()
    }


def by_day(planner: Planner, days: list[Any], stock: list[Any]) -> Json:
    by_age = grouped(stock, lambda row: str(row["age"]))
    return {
        **{key: _series(planner, days, key) for key in ("demand", "sales", "spoilage")},
        "stock": {age: _series(planner, rows, "quantity") for age, rows in by_age.items()},
    }


def grouped(rows: Iterable[Row], key: Callable[[Row], str]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _series(planner: Planner, rows: list[Any], key: str) -> list[float]:
    values = [0.0] * planner.run.horizon
    for row in rows:
        values[row["period"] - 1] += round(row[key], 3)
    return values
