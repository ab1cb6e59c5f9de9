"""What a production result expects, by product and by work centre."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from odoo.models import BaseModel

from ..base import Json, Planner
from ..recipe import Recipe
from ..schema import production as schema

Row = TypeVar("Row")


def products(
    planner: Planner, recipes: Mapping[str, Recipe], result: schema.Result, rows: BaseModel
) -> Iterator[Json]:
    shortages = _grouped(result["shortages"], lambda row: row["product"])
    days = _grouped(result["days"], lambda row: row["product"])
    stock = _grouped(result["stock"], lambda row: row["product"])
    made = rows.grouped(lambda row: row._recipe_id())
    ordered = planner.run.basis["firm"]
    for expected in result["expected"]:
        if not (recipe := recipes.get(expected["product"])):
            continue
        sent: schema.Product = planner.sent_products[recipe.id]
        served = sum(row["quantity"] for row in sent["firm_demand"])
        served -= sum(row["quantity"] for row in shortages[recipe.id])
        yield {
            "product_id": recipe.product.id,
            "warehouse_id": recipe.warehouse.id,
            "demand": sum(sent["demand"]),
            "firm_demand": ordered[recipe.id],
            "stock": sum(row["quantity"] for row in sent["opening_stock"]),
            "supply": sum(row["quantity"] for row in sent["supply"]),
            "made": sum(row.quantity for row in made.get(recipe.id, ())),
            "sales": expected["sales"],
            "waste": expected["spoilage"],
            "shortage": max(round(ordered[recipe.id] - served, 4), 0.0),
            "days": _days(planner, days[recipe.id], stock[recipe.id]),
        }


def workcenters(planner: Planner, result: schema.Result) -> dict[str, Json]:
    """By work centre and day: its working minutes, and those of other orders and of the plan."""
    sent: schema.Request = planner.sent
    load = _grouped(result["load"], lambda row: row["line"])
    free = {workcenter["id"]: workcenter["capacity"] for workcenter in sent["lines"]}
    return {
        key: {
            "working": minutes,
            "others": [
                max(total - left, 0.0) for total, left in zip(minutes, free[key], strict=True)
            ],
            "planned": _by_day(planner, ((row["period"], row["time"]) for row in load[key])),
        }
        for key, minutes in planner.run.basis["working_minutes"].items()
    }


def _days(planner: Planner, days: list[schema.Flows], stock: list[schema.Quantity]) -> Json:
    return {
        "demand": _by_day(planner, ((day["period"], day["demand"]) for day in days)),
        "sales": _by_day(planner, ((day["period"], day["sales"]) for day in days)),
        "spoilage": _by_day(planner, ((day["period"], day["spoilage"]) for day in days)),
        "stock": {
            age: _by_day(planner, ((row["period"], row["quantity"]) for row in rows))
            for age, rows in _grouped(stock, lambda row: str(row["age"])).items()
        },
    }


def _by_day(planner: Planner, by_period: Iterable[tuple[int, float]]) -> list[float]:
    values = [0.0] * planner.run.horizon
    for period, value in by_period:
        values[period - 1] += round(value, 3)
    return values


def _grouped(rows: Iterable[Row], key: Callable[[Row], str]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups
