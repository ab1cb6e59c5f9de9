"""Seeded production requests: the paper's settings, and plants as Odoo describes them."""

import json
import random
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from bench.support.command import Document


class Food(NamedTuple):
    name: str
    usable_periods: int
    price: float
    shape: str
    willingness_to_pay: float
    sensitivity: float
    elasticity: float

    @property
    def ageing(self) -> Document:
        names = ("shape", "willingness_to_pay", "sensitivity", "elasticity")
        return {name: getattr(self, name) for name in names}


FOODS = [
    Food("lettuce", 10, 2.49, "linear", 2.86, 0.62, -0.58),
    Food("carrots", 21, 1.69, "linear", 3.12, 0.78, -0.58),
    Food("milk", 14, 2.70, "linear", 4.05, 0.82, -0.59),
    Food("yoghurt", 21, 0.62, "linear", 1.14, 0.77, -0.65),
    Food("chicken", 7, 2.99, "convex", 2.78, 0.50, -0.68),
    Food("beef", 7, 2.68, "convex", 2.52, 0.52, -0.75),
]
PRODUCTS_A_BLOCK = 4
WEEK = (1.0, 0.9, 0.95, 1.1, 1.35, 1.2, 0.5)


@dataclass(frozen=True)
class Setting:
    """Drawn as in section 5.1 of Amorim, Costa and Almada-Lobo. A block can use two lines."""

    first_food: int = 0
    products: int = 8
    lines: int = 1
    periods: int = 20
    factors: tuple[float, ...] = (0.7, 1.0, 1.3)
    utilisation: float = 0.6
    seed: int = 0

    def request(self) -> Document:
        rng, blocks, products = random.Random(self.seed), [], []
        for number in range(self.products // PRODUCTS_A_BLOCK):
            food = FOODS[(self.first_food + number) % len(FOODS)]
            block, lines = f"{food.name}-{number}", _two_of(self.lines, number)
            major, minor = _setup(rng.randint(5, 10)), _setup(rng.randint(1, 4))
            blocks.append({"id": block, "lines": dict.fromkeys(lines, major | {"min_lot": 1})})
            routing = minor | {"unit_time": 1, "unit_cost": food.price / 10}
            products += [
                self._product(rng, food)
                | {"id": f"{block}-{n}", "block": block, "lines": dict.fromkeys(lines, routing)}
                for n in range(PRODUCTS_A_BLOCK)
            ]
        demand = [sum(day) for day in zip(*(each["demand"] for each in products), strict=True)]
        capacity = [total / self.utilisation / self.lines for total in demand]
        return _request(self.periods, [capacity] * self.lines, blocks, products) | {
            "scenarios": [{"factor": factor} for factor in self.factors]
        }

    def _product(self, rng: random.Random, food: Food) -> Document:
        return {
            "usable_periods": food.usable_periods,
            "price": food.price,
            "spoilage_cost": food.price / 2,
            "ageing": food.ageing,
            "demand": [rng.randint(40, 60) * (rng.random() > 0.25) for _ in range(self.periods)],
        }


CASES = {
    f"production-{number}-{kind}": Setting(first_food=2 * number - 2, factors=factors, seed=number)
    for number in (1, 2, 3)
    for kind, factors in {"known": (1.0,), "uncertain": (0.7, 1.0, 1.3)}.items()
}


def case(name: str, folder: Path | None) -> Document:
    """One of `CASES`: generated, or read from a folder."""
    return json.loads((folder / f"{name}.json").read_bytes()) if folder else CASES[name].request()


@dataclass(frozen=True)
class Plant:
    """A plant with every feature: idle weekends, batches, orders, subtypes and a daily intake."""

    products: int = 20
    lines: int = 2
    periods: int = 21
    scenarios: int = 3
    load: float = 0.8
    """The share of the lines' time that mean demand takes, setups apart."""
    intake: float = 0.95
    """The limiting component's supply, as a share of what mean demand takes."""
    seed: int = 0

    def request(self) -> Document:
        rng = random.Random(self.seed)
        products = [self._product(rng, number) for number in range(self.products)]
        blocks = [
            {"id": block, "lines": {line: self._block_setup(rng) for line in lines}}
            for block, lines in {each["block"]: each["lines"] for each in products}.items()
        ]
        work = sum(
            _total_demand(p) * next(iter(p["lines"].values()))["unit_time"] for p in products
        )
        working = [period % 7 < 5 for period in range(self.periods)]
        day = work / self.load / self.lines / sum(working)
        request = _request(
            self.periods, [[day * w for w in working]] * self.lines, blocks, products
        )
        return request | {
            "scenarios": [self._scenario(rng, products) for _ in range(self.scenarios)],
            "components": [self._component(rng, products)],
            "frozen": {"periods": 1, "runs": [_frozen_run(each) for each in products[::3]]},
        }

    def _product(self, rng: random.Random, number: int) -> Document:
        block = number // PRODUCTS_A_BLOCK
        daily, price = 10 ** rng.uniform(1.3, 2.7), rng.uniform(1, 8)
        life = rng.choice((3, 4, 5, 7, 10, 14, 21, 45, 120))
        routing = {
            "unit_time": rng.uniform(0.5, 1.5),
            "unit_cost": price * rng.uniform(0.3, 0.6),
            "setup_cost": rng.uniform(5, 60),
            "setup_time": rng.uniform(5, 20),
            "batch": rng.choice((None, round(daily / 2), round(daily * 2))),
        }
        product = {
            "id": f"product-{number}",
            "block": f"block-{block}",
            "usable_periods": life,
            "price": price,
            "spoilage_cost": price / 10,
            "holding_cost": price / 300,
            "decay": rng.choice((0, 0, 0.01)),
            "ageing": rng.choice(FOODS).ageing | {"willingness_to_pay": 1.2 * price},
            "lines": dict.fromkeys(_two_of(self.lines, block), routing),
            "demand": [daily * WEEK[t % 7] * rng.uniform(0.8, 1.2) for t in range(self.periods)],
            "opening_stock": [
                {"age": a, "quantity": daily * rng.uniform(0.3, 1.2)} for a in (1, 2)
            ],
            "supply": [{"period": rng.randint(1, self.periods), "quantity": daily, "age": 1}],
            "components": {"intake": rng.uniform(0.8, 1.5)} if number % 3 < 2 else {},
            "end_stock": {"value": price * 0.6, "up_to": 2 * daily},
        }
        return product | self._orders(rng, daily, life)

    def _orders(self, rng: random.Random, daily: float, life: int) -> Document:
        shares = rng.choice(({}, {"large": 0.6, "small": 0.4}))
        orders = [
            {
                "period": rng.randint(min(2, self.periods), max(self.periods // 2, 2)),
                "quantity": daily * rng.uniform(0.1, 0.8),
                "max_age": rng.choice((None, max(2, life // 2))),
                "subtype": rng.choice([None, *shares]),
            }
            for _ in range(rng.randint(0, 5))
        ]
        subtypes = [{"id": name, "share": share} for name, share in shares.items()]
        return {"firm_demand": orders, "subtypes": subtypes}

    def _block_setup(self, rng: random.Random) -> Document:
        return _setup(rng.uniform(15, 45)) | {"min_lot": rng.choice((0, 50, 150))}

    def _scenario(self, rng: random.Random, products: list[Document]) -> Document:
        demand = {
            each["id"]: [usual * rng.lognormvariate(0, 0.2) for usual in each["demand"]]
            for each in products
        }
        return {"weight": rng.randint(1, 3), "factor": rng.uniform(0.8, 1.2), "demand": demand}

    def _component(self, rng: random.Random, products: list[Document]) -> Document:
        need = sum(_total_demand(each) * each["components"].get("intake", 0) for each in products)
        daily = self.intake * need / self.periods
        supply = [
            {
                "period": period,
                "quantity": daily * rng.uniform(0.8, 1.2),
                "last_period": period + 2,
            }
            for period in range(1, self.periods + 1)
        ]
        return {"id": "intake", "supply": supply}


def _request(
    periods: int, capacities: list[list[float]], blocks: list[Document], products: list[Document]
) -> Document:
    return {
        "format": 1,
        "model": "production",
        "periods": periods,
        "lines": [{"id": f"line-{n}", "capacity": each} for n, each in enumerate(capacities)],
        "blocks": blocks,
        "products": products,
    }


def _two_of(lines: int, block: int) -> list[str]:
    return sorted({f"line-{block % lines}", f"line-{(block + 1) % lines}"})


def _setup(size: float) -> Document:
    return {"setup_cost": size, "setup_time": size}


def _total_demand(product: Document) -> float:
    return sum(product["demand"]) + sum(order["quantity"] for order in product["firm_demand"])


def _frozen_run(product: Document) -> Document:
    line, quantity = next(iter(product["lines"])), 2 * product["demand"][0]
    return {"line": line, "product": product["id"], "period": 1, "quantity": quantity}
