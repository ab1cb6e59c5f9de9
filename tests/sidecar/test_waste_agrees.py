"""Bid prices and a network plan expect the same waste of the same goods."""

import pytest

from .support import solved

LAST_AGE = 5
STOCK = {0: 260, 2: 150, 4: 120}  # By age.
DEMAND = [60, 80, 70, 100, 90, 60, 70]
CHAIN = {"share": 0.5, "prices": [10], "max_age": 2, "lead": 1, "lines": 1.7}
GROCER = {"share": 0.35, "prices": [10, 10, 8], "lead": 1, "lines": 1.4}
CATERER = {"share": 0.15, "prices": [10, 10, 8], "max_age": 4, "lead": 2, "lines": 0.6}
SHOPPERS = {"prices": [10], "acceptance": [1, 0.9, 0.8, 0.7, 0.6, 0.5]}
CASES = {
    "oldest first": ([CHAIN, GROCER, CATERER], 0.4, "oldest"),
    "freshest first": ([CHAIN, GROCER, CATERER], 0.4, "freshest"),
    "shoppers": ([SHOPPERS], 0.2, "freshest"),
    "shoppers with a count of lines": ([SHOPPERS | {"lines": 2}], 0.2, "freshest"),
}


def plan_for(market, lot_choice):
    product = {
        "id": "pear",
        "subtypes": [{"id": "any", "usable_periods": LAST_AGE + 1, "spoilage_cost": 1}],
        "supply": [{"age": age, "quantity": quantity} for age, quantity in STOCK.items()],
    }
    source = {"id": "pack", "kind": "make", "product": "pear", "unit_cost": 4, "setup_cost": 60}
    request = {"format": 1, "model": "network", "periods": len(DEMAND), "lot_choice": lot_choice}
    sources = [source | {"periods": list(range(2, len(DEMAND) + 1))}]
    return solved(request | {"products": [product | market], "sources": sources})


def bids_for(market, lot_choice, drafts):
    bands = [{"up_to": 1, "price": 10}]
    planned = [
        {"quantity": lot["quantity"], "harvested": lot["ready"], "available": lot["ready"]}
        for lot in drafts
    ]
    forecast = {"subtype": "pear", "lot_choice": lot_choice, "planned": planned}
    lots = [
        {"id": str(age), "subtype": "pear", "quantity": q, "harvested": 1 - age, "available": 1}
        for age, q in STOCK.items()
    ]
    request = {"format": 1, "model": "promise", "policy": "oldest", "horizon": 7, "bids_at": 1}
    subtypes = [{"id": "pear", "shelf_life": LAST_AGE, "waste_cost": 1, "bands": bands}]
    return solved(request | {"subtypes": subtypes, "lots": lots, "forecast": [forecast | market]})


def waste_by_age(classes, variation, lot_choice):
    """Of the lots in stock: as the plan expects it, and as the bid prices do."""
    spread = [variation * mean for mean in DEMAND]
    market = {"demand": DEMAND, "spread": spread, "ordered": [20] + [0] * 6, "classes": classes}
    plan = plan_for(market, lot_choice)
    planned = dict.fromkeys(STOCK, 0.0)
    for row in plan["waste"]:
        if (age := row["age"] - row["period"] + 1) in STOCK:
            planned[age] += row["quantity"]
    bids = bids_for(market, lot_choice, plan["lots"])["bid_prices"]
    return planned, {int(row["lot"]): row["expected_waste"] for row in bids}


@pytest.mark.parametrize("case", CASES)
def test_each_lot_in_stock_has_the_same_expected_waste(case):
    planned, by_bids = waste_by_age(*CASES[case])
    assert sum(planned.values()) > 50
    assert by_bids == pytest.approx(planned, abs=12)  # About three standard errors.


def test_with_a_certain_forecast_the_total_is_the_same():
    """The exact plan may leave any of the lots that sell at one price."""
    for waste in waste_by_age([{"prices": [10], "lead": 1}], 0, "oldest"):
        assert sum(waste.values()) == pytest.approx(sum(STOCK.values()) - (sum(DEMAND[:6]) - 20))
