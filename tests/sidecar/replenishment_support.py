"""Builds replenishment requests."""

import random

from solver_sidecar.reading import parse_request

HEADER = {"format": 1, "model": "replenishment"}


def terms(mean, cv=0.25, distribution="normal", **fields):
    demand = {"mean": mean, "sd": [cv * each for each in mean], "distribution": distribution}
    target = {} if "fill_rate" in fields else {"service_level": 0.95}
    costs = {"setup_cost": 100, "unit_cost": 2, "holding_cost": 0.5, "waste_cost": 1}
    return {"usable_periods": 3, "demand": demand} | target | costs | fields


def single(mean, **fields):
    return HEADER | {"runs": 20_000} | terms(mean, **fields)


def product_of(document):
    return parse_request(document).assortment[0]


def levels(result):
    return {order["period"]: order["up_to"] for order in result["orders"]}


def unmet(result):
    return {row["period"]: row["cause"] for row in result["unmet_targets"]}


def random_request(seed):
    """A request that mixes every feature at random."""
    rng = random.Random(seed)
    periods, size, life = (
        rng.randint(4, 9),
        rng.choice([1, 4, 100]),
        rng.choice([1, 2, 3, 5, 40]),
    )

    def lot():
        return {"age": rng.randint(0, life), "quantity": rng.randint(0, 4 * size)}

    return single(
        [size * rng.choice([0, 0.3, 1, 1, 2.5]) for _ in range(periods)],
        cv=rng.choice([0, 0.3, 1.2]),
        distribution=rng.choice(["normal", "poisson", "negative_binomial", "gamma"]),
        **{rng.choice(["service_level", "fill_rate"]): rng.choice([0.8, 0.95])},
        usable_periods=life,
        setup_cost=rng.choice([0, 3]) * size,
        shortage=rng.choice(["backlog", "lost"]),
        lead_time=rng.choice([0, 1, 2]),
        initial_age=rng.choice([0, 0, 1]),
        opening_stock=[lot() for _ in range(rng.randint(0, 2))],
        supply=[lot() | {"period": rng.randint(1, periods)} for _ in range(rng.randint(0, 3))],
        closed_periods=rng.sample(range(1, periods + 1), rng.randint(0, 3)),
        pack_size=rng.choice([None, size / 2, 6 * size]),
        min_quantity=rng.choice([None, None, 2 * size]),
    )
