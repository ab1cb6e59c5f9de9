"""Generates a plant with three levels and its depots, as a `network` request."""

import random
from dataclasses import dataclass
from typing import Any

from bench.support.command import Document

WEEKDAY = (0.9, 0.8, 0.9, 1.15, 1.4, 0.85, 0.0)
TANKS = ("tank 1", "tank 2", "tank 3")
FILLERS = ("filler 1", "filler 2", "filler 3", "filler 4", "filler 5")
DEPOTS = ("north", "south")
VENDORS = ("farm", "packer", "merchant")
SETUP_MINUTES = 10


@dataclass(frozen=True)
class Dairy:
    """A fifth of the products are bought, a fifth are bases, and the rest are sold.

    Lines have the time for the mean demand with a setup every other day, divided by `load`.
    """

    products: int = 200
    periods: int = 28
    load: float = 0.9
    variation: float = 0.0  # Of a day's demand.
    seed: int = 0

    def request(self) -> Document:
        rng, fifth = random.Random(self.seed), self.products // 5
        plant = _Builder(self, rng)
        materials = [plant.material(n) for n in range(fifth)]
        bases = [plant.base(n, materials[::2]) for n in range(fifth)]
        for n in range(self.products - 2 * fifth):
            plant.finished(n, bases[n % fifth], rng.choice(materials[1::2] or materials))
        return {
            "format": 1,
            "model": "network",
            "periods": self.periods,
            "lines": plant.lines(),
            "blocks": [{"id": name, "setup_cost": 40} for name in (*VENDORS, *DEPOTS)],
            "products": list(plant.products.values()),
            "sources": plant.sources,
        }


class _Builder:
    def __init__(self, dairy: Dairy, rng: random.Random) -> None:
        self.dairy, self.rng = dairy, rng
        self.products: dict[str, Document] = {}
        self.sources: list[Document] = []
        self.minutes = dict.fromkeys((*TANKS, *FILLERS), 0.0)
        self.tank_of: dict[str, str] = {}

    def material(self, n: int) -> str:
        """Fresh ingredients and packaging, in turn."""
        name, is_fresh = f"material {n}", n % 2 == 0
        cost = self.rng.uniform(0.4, 0.7) if is_fresh else self.rng.uniform(0.03, 0.1)
        self._product(name, self.rng.randint(3, 5) if is_fresh else None, cost)
        self.products[name]["supply"] = [{"quantity": 300 if is_fresh else 3000}]
        terms = {"duration": self.rng.randint(1, 2), "block": VENDORS[n % len(VENDORS)]}
        self._source("buy", name, unit_cost=cost, multiple=25 if is_fresh else 500, **terms)
        return name

    def base(self, n: int, ingredients: list[str]) -> str:
        name, tank = f"base {n}", TANKS[n % len(TANKS)]
        self._product(name, self.rng.randint(2, 4), 0.9)
        outputs: list[Document] = [{"product": name}]
        if n % 5 == 0:
            self._product(cream := f"cream {n}", 6, 2.0)
            self._sell(cream, 3.0, 25, 6)
            outputs.append({"product": cream, "quantity": 0.1})
        self._source(
            "make",
            name,
            inputs=[{"product": self.rng.choice(ingredients), "quantity": 1.1}],
            outputs=outputs,
            operations=[
                {"line": tank, "unit_time": 0.04, "setup_time": SETUP_MINUTES, "batch": 250}
            ],
            unit_cost=0.1,
            setup_cost=self.rng.uniform(20, 50),
        )
        self.minutes[tank] += (SETUP_MINUTES + 0.04 * 125) / 2
        self.tank_of[name] = tank
        return name

    def finished(self, n: int, base: str, packaging: str) -> None:
        rng, name = self.rng, f"product {n}"
        life, price, daily = rng.randint(6, 14), rng.uniform(1.2, 2.4), rng.uniform(60, 300)
        self._product(name, life, price)
        self._sell(name, price, daily, life)
        self.products[name]["supply"] = [{"quantity": round(3 * daily), "age": 1}]
        total = daily
        for days, depot in enumerate(DEPOTS, 1):
            if rng.random() < 0.6:
                self._product(node := f"{name} {depot}", life, price)
                self._sell(node, price, daily / 2, life)
                self.products[node]["supply"] = [{"quantity": round(1.5 * daily), "age": 1}]
                self._source("transfer", node, origin=name, duration=days, block=depot)
                total += daily / 2
        unit_time, setup_cost = rng.uniform(0.02, 0.05), rng.uniform(20, 60)
        parts = [{"product": base, "quantity": 0.5}, {"product": packaging, "quantity": 1}]
        for extra in range(1 + (n % 3 == 0)):  # A third can also use the next filler.
            line = FILLERS[(n + extra) % len(FILLERS)]
            times = {"unit_time": unit_time * (1 + 0.2 * extra), "setup_time": SETUP_MINUTES}
            costs = {"unit_cost": 0.2 + 0.02 * extra, "setup_cost": setup_cost}
            operations = [{"line": line, **times}]
            self._source("make", name, inputs=parts, operations=operations, multiple=1, **costs)
        self.minutes[FILLERS[n % len(FILLERS)]] += total * unit_time + SETUP_MINUTES / 2
        self.minutes[self.tank_of[base]] += total * 0.5 * 0.04

    def lines(self) -> list[Document]:
        days = [bool(WEEKDAY[period % 7]) for period in range(self.dairy.periods)]
        return [
            {"id": name, "capacity": [round(minutes / self.dairy.load) * works for works in days]}
            for name, minutes in self.minutes.items()
        ]

    def _product(self, name: str, life: int | None, value: float) -> None:
        subtype = {"id": "any", "usable_periods": life, "spoilage_cost": 0.05 * value}
        self.products[name] = {"id": name, "subtypes": [subtype], "holding_cost": 0.002 * value}

    def _sell(self, name: str, price: float, daily: float, life: int) -> None:
        rng, periods = self.rng, range(self.dairy.periods)
        demand = [round(daily * WEEKDAY[t % 7] * rng.uniform(0.8, 1.2)) for t in periods]
        bands = [price] * (life // 2) + [0.8 * price] * (life // 4) + [0.5 * price]
        order = {"period": min(5, len(periods)), "quantity": round(daily / 2), "price": price}
        self.products[name] |= {
            "demand": demand,
            "spread": [self.dairy.variation * mean for mean in demand],
            "classes": [
                {"share": 0.5, "prices": [price], "max_age": life // 2, "lead": 1, "lines": 1.8},
                {"share": 0.5, "prices": bands, "lead": 1, "lines": 2.5},
            ],
            "firm_demand": [order | {"whole": True}] if rng.random() < 0.1 else [],
        }

    def _source(self, kind: str, product: str, **fields: Any) -> None:
        name = f"{kind} {len(self.sources)}"
        self.sources.append({"id": name, "kind": kind, "product": product, **fields})
