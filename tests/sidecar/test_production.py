import pytest
from pytest import approx

from .support import example, plant, product, solved


def made(result):
    return {run["period"]: approx(run["quantity"]) for run in result["runs"]}


def test_the_example_is_solved_to_a_proof_and_its_figures_add_up():
    result = solved(example("production"))
    costs = sum(result[f"{name}_cost"] for name in ("spoilage", "production", "setup", "shortage"))
    assert (result["status"], result["shortages"]) == ("optimal", [])
    assert result["objective"] == approx(sum(row["revenue"] for row in result["expected"]) - costs)


@pytest.mark.parametrize(
    ("shape", "deterioration"), [("linear", 0.5), ("concave", 0.25), ("convex", 0.75)]
)
def test_older_goods_sell_less(shape, deterioration):
    ageing = {"shape": shape, "willingness_to_pay": 6, "sensitivity": 0.5, "elasticity": -0.6}
    result = solved(plant([500, 0], product(demand=[0, 100], ageing=ageing)))
    assert made(result) == {1: 100 * ((4 + 3 * deterioration) / 4) ** -0.6}


def test_decay_is_made_up_for_and_paid_for():
    result = solved(plant([500, 0], product(demand=[0, 80], decay=0.2, spoilage_cost=3)))
    assert made(result) == {1: 100}
    assert (result["spoilage_cost"], result["objective"]) == approx((60, 160))


@pytest.mark.parametrize(
    ("picking", "sales", "spoilage"), [("freshest_first", 10, 10), ("any", 20, 0)]
)
def test_fresh_stock_hides_old_stock_even_across_an_empty_age(picking, sales, spoilage):
    stock = [{"age": 0, "quantity": 10}, {"age": 2, "quantity": 10}]
    milk = product(lines={}, demand=[10, 10], opening_stock=stock)
    [row] = solved(plant([0, 0], milk, picking=picking))["expected"]
    assert (row["sales"], row["lost_sales"], row["spoilage"]) == approx(
        (sales, 20 - sales, spoilage)
    )


@pytest.mark.parametrize(("ordered", "quantity"), [(40, 30), (25, 25)])
def test_a_day_of_eight_hours_holds_three_batches_of_150_minutes(ordered, quantity):
    firm = [{"period": 1, "quantity": ordered}]
    milk = product(line={"unit_time": 15, "batch": 10}, firm_demand=firm)
    assert made(solved(plant([480], milk))) == {1: quantity}


def test_a_partly_filled_batch_takes_its_whole_time_from_other_products():
    milk = product(line={"batch": 10}, firm_demand=[{"period": 1, "quantity": 1}])
    result = solved(plant([15], milk, product("cream", demand=[100])))
    assert {run["product"]: run["quantity"] for run in result["runs"]} == approx(
        {"milk": 1, "cream": 5}
    )


def test_holding_costs_put_production_off_as_long_as_they_can():
    result = solved(plant([50, 50, 0], product(demand=[0, 0, 60], holding_cost=0.1)))
    assert made(result) == {1: 10, 2: 50}
    assert (result["holding_cost"], result["objective"]) == approx((7, 173))


def test_nothing_is_made_before_the_first_period():
    assert made(solved(plant([50, 50], product(demand=[10, 10], first_period=2)))) == {2: 10}


def test_a_shortage_is_stated():
    result = solved(plant([5], product(firm_demand=[{"period": 1, "quantity": 10}])))
    assert (result["status"], made(result)) == ("optimal", {1: 5})
    assert result["shortages"] == [
        {"product": "milk", "period": 1, "subtype": None, "quantity": approx(5)}
    ]


def test_stock_that_expires_before_an_order_is_due_does_not_serve_it():
    milk = product(
        usable_periods=5,
        opening_stock=[{"age": 0, "quantity": 100}, {"age": 40, "quantity": 7}],
        firm_demand=[{"period": 8, "quantity": 60}],
    )
    result = solved(plant([100] * 8, milk))
    assert sum(run["quantity"] for run in result["runs"]) == approx(60)
    assert result["expected"][0]["spoilage"] == approx(100)


def test_firm_demand_comes_first_however_small_and_however_dear():
    small = product("small", {"setup_cost": 1e6}, firm_demand=[{"period": 1, "quantity": 0.01}])
    result = solved(plant([100], small, product("rich", price=500, demand=[100])))
    assert {run["product"]: run["quantity"] for run in result["runs"]} == approx(
        {"small": 0.01, "rich": 99.99}
    )


def test_a_stated_shortage_cost_is_weighed_against_the_setup():
    firm = [{"period": 1, "quantity": 2}]
    result = solved(plant([9], product(line={"setup_cost": 50}, shortage_cost=3, firm_demand=firm)))
    assert (result["runs"], result["shortage_cost"], result["objective"]) == ([], 6, -6)


def test_stock_is_held_back_for_a_firm_order():
    milk = product(
        lines={},
        demand=[10, 0],
        opening_stock=[{"age": 0, "quantity": 10}],
        firm_demand=[{"period": 2, "quantity": 6}],
    )
    result = solved(plant([0, 0], milk))
    assert (result["shortages"], result["expected"][0]["lost_sales"]) == ([], approx(6))


def test_ages_on_arrival_count_against_an_order_and_the_shelf_life():
    milk = product(
        initial_age=1,
        demand=[0, 0, 50],
        supply=[{"period": 2, "quantity": 9, "age": 1}, {"period": 2, "quantity": 4}],
        firm_demand=[{"period": 2, "quantity": 7, "max_age": 0}],
    )
    result = solved(plant([100, 0, 0], milk))
    assert (result["runs"], result["expected"][0]["sales"]) == ([], approx(13))
    assert result["shortages"] == [
        {"product": "milk", "period": 2, "subtype": None, "quantity": approx(3)}
    ]


@pytest.mark.parametrize(("min_lot", "quantity"), [(0, 10), (25, 25)])
def test_free_goods_are_made_only_as_far_as_they_sell(min_lot, quantity):
    free = {"unit_cost": 0, "unit_time": 0}
    milk = product("milk", free, block="dairy", usable_periods=2, demand=[10, 0, 0, 0])
    blocks = [{"id": "dairy", "lines": {"line": {"min_lot": min_lot}}}]
    assert made(solved(plant([100] * 4, milk, blocks=blocks))) == {1: quantity}


def test_the_unit_of_measure_does_not_change_the_plan():
    def in_units_of(size):
        routing = {"unit_time": size, "unit_cost": size, "setup_cost": 700}
        milk = product(
            "milk",
            routing,
            price=4 * size,
            decay=0.1,
            demand=[quantity / size for quantity in (3000, 200, 900, 2500)],
            opening_stock=[{"age": 1, "quantity": 3100 / size}],
            firm_demand=[{"period": 3, "quantity": 333 / size}],
        )
        return solved(plant([3000] * 4, milk, scenarios=[{"factor": 0.7}, {"factor": 1.3}]))

    tonnes, grams = in_units_of(1), in_units_of(1e-6)
    assert (grams["status"], grams["shortages"]) == ("optimal", [])
    assert grams["objective"] == approx(tonnes["objective"])


STEEP = {"willingness_to_pay": 5, "sensitivity": 1, "elasticity": -1}


@pytest.mark.parametrize(
    ("products", "profit"),
    [
        ([], 0),
        ([product()], 0),
        ([product(demand=[5, 5], lines={})], 0),
        ([product(demand=[5, 5], initial_age=3)], 0),
        ([product(demand=[5, 5], price=0, ageing=STEEP)], 0),
        ([product(demand=[5, 5], usable_periods=1, ageing=STEEP)], 15),
        ([product(demand=[5, 5], decay=1)], 15),
        ([product(lines={}, firm_demand=[{"period": 2, "quantity": 1}])], 0),
    ],
)
def test_edges(products, profit):
    result = solved(plant([20, 0], *products))
    assert (result["status"], result["objective"]) == ("optimal", approx(profit))
