"""Builds `network` requests: by hand, and at random."""

import random
from collections import Counter


def network(periods, products, sources=(), lines=None, **fields):
    lines = [{"id": name, "capacity": [time] * periods} for name, time in (lines or {}).items()]
    return {
        "format": 1,
        "model": "network",
        "periods": periods,
        "lines": lines,
        "products": list(products),
        "sources": list(sources),
    } | fields


def goods(id, life=None, **fields):
    return {"id": id, "subtypes": [{"id": "any", "usable_periods": life}]} | fields


def forecast(demand, price=10, **terms):
    return {"demand": demand, "classes": [{"prices": [price], **terms}]}


def order(period, quantity, **terms):
    return {"firm_demand": [{"period": period, "quantity": quantity, "price": 10, **terms}]}


def make(product, inputs=None, on=None, **fields):
    return {
        "id": f"make {product}",
        "kind": "make",
        "product": product,
        "unit_cost": 1,
        "inputs": [{"product": name, "quantity": each} for name, each in (inputs or {}).items()],
        "operations": [{"line": line, "unit_time": time} for line, time in (on or {}).items()],
    } | fields


def buy(product, **fields):
    return {"id": f"buy {product}", "kind": "buy", "product": product, "unit_cost": 1} | fields


def move(origin, product, **fields):
    ends = {"origin": origin, "product": product}
    return {"id": f"move {product}", "kind": "transfer", **ends} | fields


def pin(product, period, quantity):
    return {"product": product, "period": period, "quantity": quantity}


def totals(result):
    quantities = Counter()
    for lot in result["lots"]:
        quantities[lot["product"]] += lot["quantity"]
    return {product: round(quantity, 4) for product, quantity in quantities.items()}


def lots(result, product):
    own = (lot for lot in result["lots"] if lot["product"] == product)
    return [(lot["period"], round(lot["quantity"], 4)) for lot in own]


def random_network(seed, *, uncertain=False):
    """Three levels and a depot, with every feature now and then."""
    rng, periods = random.Random(seed), 5

    def maybe(chance=0.35, **fields):
        return {name: value for name, value in fields.items() if rng.random() < chance}

    def node(name, grades=("a",), sold=False):
        life = rng.choice((2, 3, 4, None))
        subtypes = [{"id": g, "usable_periods": life, "spoilage_cost": 0.2} for g in grades]
        supply = {"period": rng.randint(1, 2), "quantity": rng.randint(5, 60)}
        supply |= {"subtype": rng.choice(grades), **maybe(age=1, late=True)}
        row = {"id": name, "subtypes": subtypes, "holding_cost": 0.02}
        row |= maybe(0.6, supply=[supply]) | maybe(0.15, decay=0.1)
        firm = {"period": rng.randint(2, periods), "quantity": rng.randint(5, 40), "price": 9}
        firm |= maybe(max_age=1, whole=True, subtype=rng.choice(grades), component=True)
        row |= maybe(firm_demand=[firm])
        if sold:
            row["demand"] = [rng.choice((0, 20, 35)) for _ in range(periods)]
            row["classes"] = [
                {"prices": [12, 12, 8], "lead": rng.randint(0, 2), "lines": rng.uniform(0.5, 8)}
                | maybe(max_age=1, subtype=rng.choice(grades))
                | maybe(0.25 * uncertain, acceptance=[1, 0.7, 0.2])
                for _ in range(2)
            ]
            row |= maybe(end_stock={"value": 5, "up_to": 20})
            row |= {"spread": [0.4 * mean for mean in row["demand"]]} if uncertain else {}
        return row

    def made(product, inputs, lines, **fields):
        source = make(product, inputs, setup_cost=rng.choice((0, 15)), **fields)
        source["operations"] = [
            {"line": line, "unit_time": 1, **maybe(setup_time=10, batch=20)} for line in lines
        ]
        source["inputs"][0] |= maybe(age_offset=rng.randint(-1, 1))
        return source | maybe(0.2, duration=1, min_lot=15, multiple=5, max_lot=30, age=1)

    grades = [{"product": "cup", "subtype": g, "quantity": q} for g, q in (("a", 0.6), ("b", 0.3))]
    products = [node("milk"), node("base", sold=rng.random() < 0.3), node("cream", sold=True)]
    products += [node("cup", "ab", True), node("tub", sold=True)]
    products += [node("far cup", "ab", True) | {"subtypes": products[3]["subtypes"]}]
    by_product = [{"product": "base"}, {"product": "cream", "quantity": 0.2}]
    sources = [
        buy("milk", **maybe(0.5, duration=1, multiple=25, block="order", periods=[1, 3])),
        made("base", {"milk": 1.1}, ["tank"], outputs=by_product),
        made("cup", {"base": 0.5}, rng.choice((["filler"], ["tank", "filler"])), outputs=grades),
        made("tub", {"base": 1, "cream": 0.1}, ["filler"], **maybe(block="changeover")),
        move("cup", "far cup", duration=rng.randint(0, 2), **maybe(block="order")),
    ]
    changeover = {"id": "changeover", "line": "filler", "setup_time": 15, "min_lot": 25}
    return network(
        periods,
        products,
        sources[rng.random() < 0.15 :],
        {"tank": rng.choice((90, 300)), "filler": rng.choice((120, 300))},
        blocks=[{"id": "order", "setup_cost": 12}, changeover],
        lot_choice=rng.choice(("oldest", "freshest")),
        picking=rng.choice(("freshest_first", "any")),
        promise_from=rng.choice(("supply", "plan", "capacity")),
        min_gain=1,
        drafts=[{"source": "make tub", "period": 3, "quantity": 30}][: rng.randint(0, 1)],
    )
