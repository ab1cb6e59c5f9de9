"""The benchmark's simulated plant keeps the same rules as the production model."""

import pytest

from bench.support.weeks_min_max import Levels, MinMax
from bench.support.weeks_plant import Job, Plant, WeeklyPattern
from bench.support.weeks_replanning import Replanning
from solver_sidecar.reading import parse_request
from tests.sidecar.support import plant, product, solved

AGEING = {"shape": "convex", "willingness_to_pay": 4, "sensitivity": 0.6, "elasticity": -0.7}
ROUTING = {"batch": 10, "setup_cost": 3, "setup_time": 5}
DEMAND = [30, 20, 45, 25, 50, 40, 15]
WEEK = plant(
    [150, 150, 150, 150, 150, 150, 0],
    product(
        "milk",
        ROUTING,
        block="white",
        demand=DEMAND,
        ageing=AGEING,
        spoilage_cost=2,
        holding_cost=0.1,
        components={"raw": 1},
    ),
    product("cream", ROUTING, block="white", demand=DEMAND, decay=0.1, first_period=2),
    blocks=[{"id": "white", "lines": {"line": {"setup_cost": 9, "setup_time": 8, "min_lot": 30}}}],
    components=[{"id": "raw", "supply": [{"period": 1, "quantity": 200, "last_period": 7}]}],
)
RULE = MinMax({"milk": Levels(1, 3), "cream": Levels(2, 3)}, follows_forecast=False)


def new_plant():
    return Plant(WeeklyPattern(parse_request(WEEK)), days=7)


def test_a_week_earns_what_the_model_says_of_the_same_runs():
    simulated, runs = new_plant(), []
    for period, demand in enumerate(DEMAND, 1):
        RULE(simulated)
        runs += [job._asdict() | {"period": period} for job in simulated.jobs[simulated.today]]
        simulated.simulate_day({"milk": demand, "cream": demand})
    valued = solved(WEEK | {"frozen": {"periods": 7, "runs": runs}})
    last_night = 0.1 * sum(simulated.stock["milk"])
    assert simulated.totals.profit + last_night == pytest.approx(valued["objective"])
    assert sum(run["quantity"] for run in runs if run["product"] == "milk") == 200
    assert min(run["period"] for run in runs if run["product"] == "cream") == 2


def test_the_nightly_request_knows_what_is_already_booked():
    simulated = new_plant()
    simulated.order(0, Job("line", "milk", 50))
    simulated.order(1, Job("line", "cream", 40))
    simulated.simulate_day({"milk": 30, "cream": 0})
    request = parse_request(Replanning(horizon=7, seconds=1).request(simulated))
    milk, cream = request.products
    assert request.lines[0].capacity == [97, 150, 150, 150, 150, 0, 150]
    assert milk.demand == DEMAND[1:] + DEMAND[:1]
    assert [(row.age, row.quantity) for row in milk.opening_stock] == [(1, 20)]
    assert [(row.period, row.quantity) for row in cream.supply] == [(1, 40)]
    assert [(row.period, row.quantity) for row in request.components[0].supply] == [
        (1, 150),
        (7, 200),
    ]


@pytest.mark.parametrize(
    ("day", "quantity", "message"), [(6, 10, "overloads"), (0, 131, "overloads"), (5, 130, "lacks")]
)
def test_the_plant_refuses_what_it_cannot_make(day, quantity, message):
    simulated = new_plant()
    simulated.order(2, Job("line", "milk", 100))
    with pytest.raises(ValueError, match=message):
        simulated.order(day, Job("line", "milk", quantity))
