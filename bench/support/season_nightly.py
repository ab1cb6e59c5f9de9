"""A season under the nightly plan: a `network` request as Odoo builds it, and the real solver."""

import time
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from bench.support.addon_rules import bias, classes
from bench.support.command import Document, solve_here
from bench.support.season_market import COUNTED, DISPOSAL, Market
from bench.support.season_plant import Books, Plant
from solver_sidecar.formats.schema import FORMAT
from solver_sidecar.network.params import PARAMS

# The addon's defaults.
PERIODS = 14
TIME_LIMIT = 60
MIN_GAIN = 1
COVER_DAYS = 2
END_WORTH = 0.8
HOLDING = 0.002

MONDAY = date(2024, 1, 1)
COMPONENT = "component"


@dataclass(frozen=True)
class Setting:
    promise_from: str = "supply"
    lot_choice: str = "oldest"
    params: Mapping[str, object] = field(default_factory=dict)  # Of the solver, by name.


@dataclass(frozen=True)
class Season:
    """`nights` has sums over the nights that count: what the plans expected, and what they took."""

    books: Books
    nights: dict[str, float]


def simulate(market: Market, setting: Setting, seed: int) -> Season:
    for name, value in setting.params.items():
        object.__setattr__(PARAMS, name, value)
    plant = Plant(market, setting.promise_from, setting.lot_choice)
    nights: Counter[str] = Counter()
    for today, lines in enumerate(market.orders(seed)):
        started, before = time.perf_counter(), plant.drafts
        result = solve_here(request(plant, today), TIME_LIMIT)
        plant.drafts = drafts(market, result, today)
        plant.outlooks.append({row["product"]: row for row in result["expected"]})
        if today in COUNTED:
            took = {"seconds": time.perf_counter() - started}
            changed = {"changed": _changes(before, plant.drafts, today)}
            nights.update(_expected(market, result) | took | changed)
        plant.confirm_drafts(today)
        plant.take(lines)
    return Season(plant.books(), dict(nights))


def drafts(market: Market, result: Document, today: int) -> dict[tuple[int, int], float]:
    items = {item.name: n for n, item in enumerate(market.items)}
    lots: dict[tuple[int, int], float] = defaultdict(float)
    for lot in result["lots"]:
        lots[items[lot["source"]], today + lot["period"] - 1] += lot["quantity"]
    return dict(lots)


def request(plant: Plant, today: int) -> Document:
    market = plant.market
    capacity = [max(plant.minutes_left(today + ahead), 0) for ahead in range(PERIODS)]
    products = [_product(plant, item, today) for item in range(len(market.items))]
    return {
        "format": FORMAT,
        "model": "network",
        "periods": PERIODS,
        "lot_choice": plant.lot_choice,
        "promise_from": plant.promise_from,
        "min_gain": MIN_GAIN,
        "lines": [{"id": "line", "capacity": capacity}],
        "products": products + _components(plant, today),
        "sources": [_source(market, item) for item in range(len(market.items))],
        "drafts": [
            {"source": market.items[item].name, "period": day - today + 1, "quantity": quantity}
            for (item, day), quantity in plant.drafts.items()
        ],
    }


def _product(plant: Plant, item: int, today: int) -> Document:
    market = plant.market
    spec, last_age = market.items[item], market.lives[item].last_sellable_age
    days = range(today, today + PERIODS + min(COVER_DAYS, last_age))
    factor = _forecast_factor(plant, item, today)
    forecast = [factor * market.forecast(item, day) for day in days]
    ordered = [0.0] * len(days)
    for line, _harvest, _price in plant.sales:
        if line.item == item and line.due in days:
            ordered[line.due - today] += line.quantity
    demand, after = forecast[:PERIODS], sum(forecast[PERIODS:]) - sum(ordered[PERIODS:])
    price = spec.price * sum(share * factor for share, factor in spec.grades)
    grade = {"usable_periods": last_age + 1, "spoilage_cost": DISPOSAL * spec.price}
    return {
        "id": spec.name,
        "subtypes": [{"id": str(n), **grade} for n in range(len(spec.grades))],
        "holding_cost": HOLDING * price,
        "supply": _supply(plant, item, today),
        "demand": demand,
        "spread": [mean * market.variation(item) for mean in demand],
        "ordered": ordered[:PERIODS],
        "classes": _classes(plant, item, sum(demand) / sum(map(bool, demand))),
        "end_stock": {"value": END_WORTH * price, "up_to": max(after, 0)},
    }


def _forecast_factor(plant: Plant, item: int, today: int) -> float:
    market, sold = plant.market, defaultdict[int, float](float)
    for line in (sale.line for sale in plant.sales if sale.line.item == item):
        sold[line.due] += line.quantity
    days = [
        bias.Day(mean, (mean * market.variation(item)) ** 2, sold[day])
        for day in range(max(today - bias.HISTORY.days, 1), today)
        if (mean := market.forecast(item, day))
    ]
    rows = [night[market.items[item].name] for night in plant.outlooks[-bias.HISTORY.days :]]
    sales, demand = (sum(row[name] for row in rows) for name in ("sales", "demand"))
    return bias.forecast_factor(days, sales / demand if demand else None)


def _supply(plant: Plant, item: int, today: int) -> list[Document]:
    first = today - plant.market.lives[item].last_sellable_age
    rows = []
    for grade, harvests in enumerate(plant.free[item]):
        for harvest, quantity in sorted(harvests.items()):
            row: Document = {"subtype": str(grade), "quantity": quantity}
            if today <= harvest < today + PERIODS:
                source = plant.market.items[item].name
                rows.append(row | {"period": harvest - today + 1, "late": True, "source": source})
            elif first <= harvest < today and quantity:
                rows.append(row | {"age": today - harvest})
    return rows


def _classes(plant: Plant, item: int, daily: float) -> list[classes.Row]:
    """Lines that were turned away leave no record."""
    market, terms = plant.market, plant.market.terms[item]
    history = defaultdict(list)
    sales = [sale for sale in plant.sales if sale.line.item == item]
    for line, harvest, _price in sales[-classes.RECENT_LINES :]:
        days = (MONDAY + timedelta(day) for day in (line.placed, line.due, harvest))
        history[line.grade].append(classes.OrderLine(terms[line.customer], line.quantity, *days))
    subtypes = [
        classes.Subtype(str(n), market.lives[item], factor, share, history[n])
        for n, (share, factor) in enumerate(market.items[item].grades)
    ]
    customers = [
        own for own, c in zip(terms, market.customers, strict=True) for _ in range(c.count)
    ]
    return classes.class_rows(subtypes, customers, {None: daily})


def _components(plant: Plant, today: int) -> list[Document]:
    if not (component := plant.market.component):
        return []
    days = range(today, today + PERIODS)
    left = {came: quantity for day in days for came, quantity in plant.intake_left(day).items()}
    supply = [
        {"period": max(came - today, 0) + 1, "age": max(today - came, 0), "quantity": quantity}
        for came, quantity in left.items()
    ]
    subtypes = [{"id": "any", "usable_periods": component.usable_days}]
    return [{"id": COMPONENT, "subtypes": subtypes, "supply": supply}]


def _source(market: Market, item: int) -> Document:
    spec = market.items[item]
    times = {"unit_time": 60 / spec.per_hour, "setup_time": market.setup_minutes}
    return {
        "id": spec.name,
        "kind": "make",
        "product": spec.name,
        "inputs": [{"product": COMPONENT, "quantity": spec.uses}] if spec.uses else [],
        "outputs": [
            {"product": spec.name, "subtype": str(n), "quantity": share}
            for n, (share, _) in enumerate(spec.grades)
        ],
        "operations": [{"line": "line", **times}],
        "unit_cost": spec.cost,
        "setup_cost": spec.setup,
    }


def _expected(market: Market, result: Document) -> dict[str, float]:
    """The plan's own figures, in the terms of `Books`."""
    costs = {item.name: item.cost for item in market.items}
    rows = [row for row in result["expected"] if row["product"] in costs]
    sold, wasted = (
        sum(row[name] * costs[row["product"]] for row in rows) for name in ("sales", "spoilage")
    )
    profit = result["revenue"] - sold - wasted - result["spoilage_cost"] - result["setup_cost"]
    sums = {name: sum(row[name] for row in rows) for name in ("demand", "lines", "lines_served")}
    return {"profit": profit, "sold": sold, "wasted": wasted, **sums}


def _changes(
    before: Mapping[tuple[int, int], float], after: Mapping[tuple[int, int], float], today: int
) -> int:
    """Drafts added, dropped or resized, on the days that both plans cover."""
    return sum(
        abs(before.get(key, 0) - after.get(key, 0)) > 0.01
        for key in before.keys() | after.keys()
        if key[1] < today + PERIODS - 1
    )
