"""The season benchmark's simulator, in cases small enough to work out by hand."""

import pytest

from bench.season import MARKETS
from bench.support import season_baselines, season_nightly
from bench.support.season_market import COUNTED, Line, Market
from bench.support.season_plant import Plant
from solver_sidecar.network.schema import NetworkRequest

CHAIN, GROCER = range(2)
SOUP = {"life": 10, "price": 10, "cost": 4, "setup": 50, "daily": 100, "per_hour": 100}
BUYER = {"share": 0.5, "chance": 0.8, "lead": 1}
MARKET = Market.model_validate(
    {
        "bands": [[0.3, 1], [0.6, 0.5]],
        "weekday": [1, 1, 1, 1, 1, 1, 0],
        "size_cv": 0.3,
        "hours": 2.5,
        "setup_minutes": 30,
        "items": [{"name": "Soup", "grades": [[1, 1]], **SOUP}],
        "customers": [
            {"name": "Chain", "life": 0.8, "fixed": True, **BUYER},
            {"name": "Grocer", "life": 0, "fixed": False, **BUYER},
        ],
    }
)


def line(customer, quantity, placed, due):
    return Line(placed, due, customer, 0, 0, quantity)


def test_the_books_of_two_batches():
    plant = Plant(MARKET)
    plant.make(0, 7, 100)
    plant.make(0, 10, 60)
    plant.take([line(CHAIN, 40, 10, 11), line(GROCER, 70, 10, 11), line(GROCER, 35, 10, 11)])
    assert [(sale.harvest, sale.price) for sale in plant.sales] == [(10, 10), (7, 5)]
    books = plant.books()
    assert books.profit == 40 * 10 + 70 * 5 - 160 * 4 - 50 * 0.5 - 2 * 50
    assert (books.waste, books.served, books.lines_served) == (50 / 160, 110 / 145, 2 / 3)


@pytest.mark.parametrize(("day", "quantity"), [(7, 201), (13, 1)])
def test_work_beyond_the_shift_is_refused(day, quantity):
    with pytest.raises(ValueError, match="cannot be made"):
        Plant(MARKET).make(0, day, quantity)


@pytest.mark.parametrize(("setting", "batches"), [("supply", []), ("plan", [(0, 9)])])
def test_a_draft_is_promised_only_where_the_setting_allows(setting, batches):
    plant = Plant(MARKET, setting)
    plant.drafts = {(0, 9): 80}
    plant.take([line(CHAIN, 30, 7, 9)])
    assert (plant.batches, len(plant.sales), len(plant.drafts)) == (
        batches,
        len(batches),
        1 - len(batches),
    )


def test_capacity_is_promised_where_it_pays_and_while_there_is_time():
    plant = Plant(MARKET, "capacity")
    plant.take(line(CHAIN, quantity, 7, 8) for quantity in (8, 150, 8, 43, 42))
    assert [sale.line.quantity for sale in plant.sales] == [150, 8, 42]
    assert (plant.batches, plant.minutes_left(8)) == ([(0, 8)], pytest.approx(0))


def test_a_draft_is_raised_before_an_order_is_opened():
    plant = Plant(MARKET, "capacity")
    plant.drafts = {(0, 8): 20}
    plant.take([line(CHAIN, 30, 7, 9)])
    assert (plant.batches, plant.drafts, plant.free) == ([(0, 8)], {}, [[{8: 0}]])


def test_orders_have_the_mean_and_the_spread_of_the_forecast():
    totals = [
        sum(each.quantity for each in lines)
        for seed in range(40)
        for day, lines in enumerate(MARKET.orders(seed))
        if day + 1 in COUNTED and MARKET.forecast(0, day + 1)
    ]
    mean = sum(totals) / len(totals)
    deviation = (sum((total - mean) ** 2 for total in totals) / len(totals)) ** 0.5
    assert mean == pytest.approx(100, rel=0.05)
    assert deviation == pytest.approx(100 * MARKET.variation(0), rel=0.1)


@pytest.mark.parametrize("path", sorted(MARKETS.glob("*.json")), ids=lambda path: path.stem)
def test_each_market_pays_under_the_rules_and_makes_a_sound_request(path):
    market = Market.model_validate_json(path.read_bytes())
    orders = market.orders(1)
    for rule in season_baselines.RULES:
        assert season_baselines.simulate(market, rule, market.levels[rule], orders).profit > 0
    plant = Plant(market, "capacity")
    plant.take(orders[0] + orders[1])
    request = NetworkRequest.model_validate(season_nightly.request(plant, 2))
    request.check_consistency()
    ordered = sum(sale.line.quantity for sale in plant.sales if sale.line.due >= 2)
    assert sum(sum(product.ordered) for product in request.products) == ordered > 0
