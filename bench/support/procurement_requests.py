"""Procurement requests: Tomazella's instance files, a large case of their kind, and a dairy."""

import random
from pathlib import Path

from bench.support.command import Document

PAPERS_SETTING = {
    "format": 1,
    "model": "procurement",
    "recourse": "optimal",
    "uncertainty": {"distribution": "uniform", "spread": 0.5},
}
PRODUCT_COLUMNS = (
    "unit_cost",
    "holding_cost",
    "backlog_cost",
    "setup_cost",
    "unit_time",
    "setup_time",
)


def read_instance(path: Path) -> Document:
    """After seven lines of sizes, the file is tables of numbers, each under a heading."""
    tables: list[list[list[float]]] = []
    for line in filter(str.strip, path.read_text().splitlines()[7:]):
        if line[0].isalpha():
            tables.append([])
        else:
            tables[-1].append([float(cell) for cell in line.split()])
    products, demand, [capacity], uses, prices, [holding], [order_costs] = tables
    return _papers_request(products, demand, capacity, uses, prices, holding, order_costs)


def large(
    products: int = 50, materials: int = 100, suppliers: int = 20, periods: int = 12
) -> Document:
    """Drawn by the paper's recipe, in which every product uses every material."""
    rng = random.Random(0)
    holding = [rng.uniform(0.1, 0.5) for _ in range(materials)]
    uses = [[float(rng.randint(1, 3)) for _ in range(products)] for _ in range(materials)]
    rows, demand = [], []
    for product in range(products):
        level = rng.uniform(100, 900)
        demand.append([level * rng.uniform(0.6, 1.4) for _ in range(periods)])
        unit_holding = 1 + sum(
            cost * rates[product] for cost, rates in zip(holding, uses, strict=True)
        )
        rows.append(
            [
                1,
                unit_holding,
                50 * unit_holding,
                unit_holding * level * rng.choice([0.1, 2]),
                1,
                rng.choice([5, 10, 20]),
            ]
        )
    capacity = [1.75 * sum(map(sum, demand)) / periods] * periods
    prices = [[rng.uniform(1, 5) for _ in range(suppliers)] for _ in range(materials)]
    order_costs = [rng.uniform(10_000, 120_000) for _ in range(suppliers)]
    return _papers_request(rows, demand, capacity, uses, prices, holding, order_costs)


def _papers_request(
    products: list[list[float]],
    demand: list[list[float]],
    capacity: list[float],
    uses: list[list[float]],
    prices: list[list[float]],
    holding: list[float],
    order_costs: list[float],
) -> Document:
    materials = [f"m{number + 1}" for number in range(len(holding))]

    def by_material(table: list[list[float]], column: int) -> dict[str, float]:
        return {name: row[column] for name, row in zip(materials, table, strict=True)}

    return PAPERS_SETTING | {
        "periods": len(capacity),
        "capacity": capacity,
        "products": [
            dict(zip(PRODUCT_COLUMNS, row, strict=True))
            | {"id": f"p{index + 1}", "usable_periods": 3, "disposal_cost": 2 * row[1]}
            | {"demand": demand[index], "uses": by_material(uses, index)}
            for index, row in enumerate(products)
        ],
        "materials": [
            {"id": name, "holding_cost": cost}
            for name, cost in zip(materials, holding, strict=True)
        ],
        "suppliers": [
            {"id": f"s{index + 1}", "order_cost": cost, "prices": by_material(prices, index)}
            for index, cost in enumerate(order_costs)
        ],
    }


def dairy(products: int = 30, periods: int = 28, seed: int = 0) -> Document:
    """A request as Odoo sends it: days, closed Sundays, sparse bills, packs and lead times."""
    rng = random.Random(seed)
    units = {f"m{number}": rng.choice([0.01, 1, 1, 1e5]) for number in range(products + 3)}
    goods = [_dairy_product(rng, number, periods, units) for number in range(products)]
    daily = {
        name: sum(item["uses"].get(name, 0) * item["demand"][0] for item in goods) for name in units
    }
    lines = sorted({item["line"] for item in goods})
    suppliers: list[Document] = [
        {
            "id": f"s{number}",
            "order_cost": rng.choice([0, 40, 150]),
            "lead_time": rng.randint(0, 3),
        }
        | {"prices": {}, "pack_sizes": {}, "min_quantities": {}}
        for number in range(2 + products // 5)
    ]
    for name, unit in units.items():
        for supplier in rng.sample(suppliers, 2):
            supplier["prices"][name] = rng.uniform(0.3, 0.6) / unit
            if field := rng.choice(["", "pack_sizes", "min_quantities"]):
                supplier[field][name] = unit * rng.choice([25, 100, 500])
    return {
        "format": 1,
        "model": "procurement",
        "periods": periods,
        "uncertainty": {"distribution": "normal"},
        "lines": [_dairy_line(line, goods, periods) for line in lines],
        "products": goods,
        "materials": [
            {"id": name, "holding_cost": 0.003 / unit, "disposal_cost": 0.05 / unit}
            | {"usable_periods": rng.choice([3, 10, None, None])}
            | {"opening_stock": [{"quantity": daily[name] * rng.uniform(1, 5)}]}
            for name, unit in units.items()
        ],
        "suppliers": suppliers,
    }


def _dairy_product(
    rng: random.Random, number: int, periods: int, units: dict[str, float]
) -> Document:
    level = rng.uniform(20, 400)
    demand = [level * rng.uniform(0.7, 1.3) for _ in range(periods)]
    return {
        "id": f"p{number}",
        "line": f"line{number % 3}",
        "usable_periods": rng.choice([3, 5, 10, 21, 120]),
        "shortage": rng.choice(["lost", "lost", "backlog"]),
        "unit_cost": 0.3,
        "holding_cost": 0.03,
        "backlog_cost": rng.uniform(5, 10),
        "disposal_cost": 0.2,
        "setup_cost": rng.uniform(20, 120),
        "unit_time": 0.1,
        "setup_time": 15,
        "demand": demand,
        "sd": [0.25 * mean for mean in demand],
        "opening_stock": [{"age": 1, "quantity": level * rng.uniform(0, 3)}],
        "uses": {name: units[name] * rng.uniform(0.3, 1.5) for name in rng.sample(list(units), 3)},
    }


def _dairy_line(line: str, goods: list[Document], periods: int) -> Document:
    load = sum(0.1 * item["demand"][0] + 6 for item in goods if item["line"] == line)
    return {"id": line, "capacity": [0 if day % 7 == 6 else 1.8 * load for day in range(periods)]}
