"""A forecast's skew and correlation, in the three models that simulate demand."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from solver_sidecar.network.heuristic import streams
from solver_sidecar.network.records import Product
from solver_sidecar.procurement import scenarios
from solver_sidecar.reading import parse_request
from solver_sidecar.replenishment.demand import draw
from solver_sidecar.replenishment.schema import Demand

from .network_support import make, network
from .replenishment_support import levels, random_request, single
from .support import solved
from .test_network_simulation import salad

SIZE = 40_000
SHAPES = [{"skew": 1.5}, {"correlation": 0.5}, {"skew": 1.5, "correlation": 0.5}]


def shaped(document, **shape):
    return document | {"demand": document["demand"] | shape}


def purchase(**shape):
    goods = {"id": "brie", "usable_periods": 3, "backlog_cost": 30, "shortage": "lost"}
    goods |= {"demand": [100] * 3, "sd": [30] * 3, "uses": {"milk": 1}}
    return {
        "format": 1,
        "model": "procurement",
        "options": {"method": "mip"},
        "periods": 3,
        "uncertainty": {"distribution": "normal"},
        "products": [goods | shape],
        "materials": [{"id": "milk"}],
        "suppliers": [{"id": "farm", "order_cost": 50, "prices": {"milk": 2}}],
    }


def replenished(distribution):
    demand = {"mean": [100] * 3, "sd": [30] * 3, "distribution": distribution}
    return lambda shape: draw(Demand(**demand, **shape), SIZE, np.random.default_rng(0))


def ordered_by_line(shape):
    lines = streams.sample(Product(**salad(5, **shape)), SIZE, np.random.default_rng(0))
    return np.array([lines.sizes[lines.due == period].sum(axis=0) for period in (3, 4, 5)])


def valued_on(shape):
    return scenarios.Demand(parse_request(purchase(**shape))).out_of_sample(SIZE).demand[:, 0].T


def searched_on(shape):
    demand = scenarios.Demand(parse_request(purchase(**shape)))
    return demand.latin_hypercube(SIZE // 10, 0).demand[:, 0].T


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "sampler",
    [
        *map(replenished, ("normal", "gamma", "negative_binomial")),
        *(ordered_by_line, valued_on, searched_on),
    ],
)
def test_a_sample_has_the_moments_asked_for(sampler, shape):
    sample, correlation = sampler(shape), shape.get("correlation", 0)
    assert sample.min() >= 0
    assert sample.mean(axis=1) == approx(100, rel=0.01)
    assert sample.std(axis=1) == approx(30, rel=0.04)
    assert np.corrcoef(sample)[0, 1:] == approx([correlation, correlation**2], abs=0.04)
    if "skew" in shape:
        assert stats.skew(sample, axis=1) == approx(1.5, abs=0.15)


def test_poisson_demand_keeps_its_own_spread_and_takes_the_correlation():
    demand = Demand(mean=[4, 4, 0], distribution="poisson", skew=3, correlation=0.5)
    sample = draw(demand, SIZE, np.random.default_rng(0))
    assert (sample == sample.round()).all()
    assert sample.var(axis=1) == approx([4, 4, 0], rel=0.03)
    assert np.corrcoef(sample[:2])[0, 1] == approx(0.5, abs=0.03)


def test_skewed_lines_keep_each_class_mean_where_streams_are_empty_or_days_closed():
    rare = [{"share": 3, "prices": [9], "lines": 0.3}, {"prices": [9], "lines": 0.2, "lead": 1}]
    fields = {"classes": rare, "demand": [8, 0, 8], "spread": [16, 0, 16]}
    product = Product(**salad(3, **fields, skew=2, correlation=0.4))
    lines = streams.sample(product, 128, np.random.default_rng(0))
    means = zip(lines.due, lines.classes, lines.sizes.mean(axis=1), strict=True)
    assert {(due, n): mean for due, n, mean in means} == approx({(1, 0): 6, (3, 0): 6, (3, 1): 2})


@pytest.mark.parametrize("method", ["calibrated", "expected_value"])
def test_a_level_holds_on_skewed_and_correlated_demand_from_another_generator(method):
    plain = single([100] * 3, cv=0.4, setup_cost=5000, method=method, runs=2000)
    covariance = 0.6 ** abs(np.subtract.outer(range(3), range(3)))
    scores = np.random.default_rng(1).multivariate_normal(np.zeros(3), covariance, 10_000)
    totals = stats.pearson3(1.5, 100, 40).ppf(stats.norm.cdf(scores)).sum(axis=1)
    level = levels(solved(shaped(plain, skew=1.5, correlation=0.6)))[1]
    assert (totals <= level).mean() == approx(0.95, abs=0.008)
    assert (totals <= levels(solved(plain))[1]).mean() < 0.9


def test_the_normal_safety_stock_counts_the_covariances():
    request = single([100, 200, 100], cv=0.1, setup_cost=5000, method="expected_value", runs=100)
    variance = 100 + 400 + 100 + 2 * (0.5 * 200 + 0.5 * 200 + 0.25 * 100)
    level = 400 + stats.norm.ppf(0.95) * variance**0.5
    assert levels(solved(shaped(request, correlation=0.5))) == {1: approx(level, abs=0.01)}


@pytest.mark.parametrize("seed", range(8))
def test_extreme_shapes_pass_the_checker(seed):
    shape = {"skew": [10, 0.01][seed % 2], "correlation": [0.99, 0.3][seed // 4]}
    result = solved(shaped(random_request(seed), **shape) | {"runs": 2000})
    assert "too_few_runs" not in {row["cause"] for row in result["unmet_targets"]}


def test_a_purchase_plan_buys_more_for_days_that_are_high_together():
    plain, together = (
        sum(row["quantity"] for row in solved(purchase(**shape))["purchases"])
        for shape in ({}, {"correlation": 0.8})
    )
    assert together > plain + 20


def test_a_production_plan_is_valued_on_the_shaped_demand():
    source = make("salad", on={"line": 1}, unit_cost=6, setup_cost=300, periods=[1])
    classes = [{"prices": [10]}]
    plain, together = (
        solved(network(4, [salad(4, classes=classes, **shape)], [source], {"line": 900}))
        for shape in ({}, {"skew": 1, "correlation": 0.8})
    )
    assert together["objective"] < plain["objective"] - 50


def test_a_plan_and_its_rules_are_compared_on_the_periods_that_an_order_can_reach():
    stock = [{"age": 0, "quantity": 105}]
    result = solved(single([100] * 4, lead_time=1, opening_stock=stock, shortage="lost"))
    simulated = result["simulated"]
    assert result["unreachable"] == [{"period": 1, "cause": "lead_time"}]
    assert simulated["service"][0] < 0.6
    assert simulated["worst_service"] == min(simulated["service"][1:])
    later = np.mean(simulated["fill_rate_by_period"][1:])
    assert simulated["reachable_fill_rate"] == approx(later, abs=1e-4)
    assert len(result["baselines"]) == 2
    for each in (simulated, *result["baselines"]):
        assert each["worst_service"] > 0.94
        assert each["reachable_fill_rate"] > each["fill_rate"] + 0.01


def test_where_no_order_can_reach_any_period_all_count():
    simulated = solved(single([100] * 2, cv=0, lead_time=2))["simulated"]
    assert (simulated["worst_service"], simulated["reachable_fill_rate"]) == (0, 0)
