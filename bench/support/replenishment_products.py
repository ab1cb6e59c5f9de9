"""Products to replenish: the published experiments, and seeded ones of our own."""

import itertools
import math
import random
from collections.abc import Callable
from typing import Any

from bench.support.command import Document

PUBLISHED_DEMAND = [800, 950, 200, 900, 800, 150, 650, 800, 900, 300, 150, 600]
WEEK = [0.8, 0.7, 0.8, 1.0, 1.4, 1.7, 0.6]
SHAPES: dict[str, Callable[[random.Random, int], float]] = {
    "steady": lambda rng, day: 1,
    "weekly": lambda rng, day: WEEK[day % 7],
    "season": lambda rng, day: 1 + 0.8 * math.sin(day / 2),
    "promotions": lambda rng, day: 4 if rng.random() < 0.2 else 0.6,
    "erratic": lambda rng, day: 0.02 + rng.expovariate(1),
}


def request(products: list[Document], seconds: float, **settings: Any) -> Document:
    header = {"format": 1, "model": "replenishment", "options": {"time_limit": seconds}}
    return header | settings | {"products": products}


def experiments() -> list[Document]:
    """The full factorial design of Pauls-Worm and others (Table 5), numbered as in the paper."""
    design = itertools.product(
        (1500, 500, 2000), (0.1, 0.25, 0.33), (0.9, 0.95, 0.98), (-0.5, 0, 0.5)
    )
    return [
        {
            "id": str(number),
            "usable_periods": 3,
            "service_level": service_level,
            "setup_cost": setup_cost,
            "unit_cost": 2,
            "holding_cost": 0.5,
            "waste_cost": waste_cost,
            "demand": {"mean": PUBLISHED_DEMAND, "sd": [cv * mean for mean in PUBLISHED_DEMAND]},
        }
        for number, (setup_cost, cv, service_level, waste_cost) in enumerate(design, 1)
    ]


def pattern(seed: int, periods: int = 12) -> Document:
    """A product within the published model's assumptions."""
    rng = random.Random(seed)
    shape, variation = list(SHAPES)[seed % len(SHAPES)], rng.choice([0.1, 0.2, 0.33])
    product = {
        "id": f"{shape} {seed}",
        "usable_periods": rng.randint(2, 5),
        "service_level": rng.choice([0.85, 0.9, 0.95, 0.98]),
        "setup_cost": rng.choice([300, 1000, 2500]),
        "unit_cost": 2,
        "holding_cost": rng.choice([0.1, 0.5]),
        "waste_cost": rng.choice([-0.5, 0, 1]),
    }
    mean = [round(500 * SHAPES[shape](rng, day)) for day in range(periods)]
    return product | {"demand": {"mean": mean, "sd": [variation * each for each in mean]}}


def catalogue_item(seed: int, lives: tuple[int, int], periods: int = 28) -> Document:
    """A product as a wholesaler has it: fast or slow, in packs, with stock and a lead time."""
    rng = random.Random(seed)
    slow, life, lead_time = rng.random() < 0.3, rng.randint(*lives), rng.randint(0, 2)
    size = rng.uniform(0.2, 4) if slow else rng.uniform(20, 800)
    shape, variation = rng.choice(list(SHAPES.values())), rng.uniform(0.15, 0.5)
    mean = [round(size * shape(rng, day), 2) for day in range(periods)]
    distributions = ["poisson", "negative_binomial"] if slow else ["normal", "normal", "gamma"]
    sd = [math.sqrt(2 * each) if slow else variation * each for each in mean]
    return {
        "id": f"item {seed}",
        "usable_periods": life,
        rng.choice(["service_level"] * 3 + ["fill_rate"]): rng.choice([0.9, 0.95, 0.98]),
        "setup_cost": round(size * rng.uniform(0.2, 3), 2),
        "unit_cost": 2,
        "holding_cost": rng.choice([0.002, 0.02, 0.1]),
        "waste_cost": rng.choice([0, 0.5]),
        "demand": {"mean": mean, "sd": sd, "distribution": rng.choice(distributions)},
        "shortage": rng.choice(["backlog", "lost"]),
        "lead_time": lead_time,
        "opening_stock": [
            {"age": rng.randrange(life), "quantity": round(size * rng.uniform(0.5, 3))}
            for _ in range(2)
        ],
        "supply": [{"period": rng.randint(1, 5), "quantity": round(2 * size)}],
        "closed_periods": list(range(7, periods + 1, 7)),
        "pack_size": rng.choice([None, 6, 12]),
    }


def slow_mover(seed: int, periods: int = 6) -> Document:
    """Small enough for every order-up-to plan to be tried."""
    rng = random.Random(seed)
    return {
        "id": f"slow {seed}",
        "usable_periods": rng.randint(2, 3),
        "service_level": rng.choice([0.85, 0.9, 0.95]),
        "setup_cost": rng.choice([2, 5, 10]),
        "unit_cost": 2,
        "holding_cost": 0.5,
        "waste_cost": rng.choice([0, 2]),
        "shortage": rng.choice(["backlog", "lost"]),
        "demand": {
            "mean": [round(rng.uniform(0.3, 2.5), 1) for _ in range(periods)],
            "distribution": "poisson",
        },
    }
