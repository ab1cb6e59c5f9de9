"""Demand estimated from sales history."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_sidecar.errors import BadInput, CheckFailed
from solver_sidecar.forecast.checker import check
from solver_sidecar.forecast.schema import Estimate, Forecast
from solver_sidecar.forecast.search import search
from solver_sidecar.reading import parse_request
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.workers.supervisor import solve
from tests.sidecar.support import NO_HURRY, example, solved

PATTERN = [40, 45, 50, 60, 90, 120, 0]


def forecast_request(*histories, horizon=7):
    series = [
        {"id": f"s{number}", "history": [float(sold) for sold in history]}
        for number, history in enumerate(histories)
    ]
    return {"format": 1, "model": "forecast", "horizon": horizon, "series": series}


def estimated(history, horizon=7):
    return solved(forecast_request(history, horizon=horizon))["series"][0]


def noisy(means, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(np.array(means) * rng.gamma(40, 1 / 40, len(means))).astype(float)


def test_the_example_beats_same_as_last_week():
    result = solve(parse_request(example("forecast", options={"time_limit": NO_HURRY})))
    rows = result["series"]
    assert (result["status"], result["bound"]) == ("feasible", None)
    assert [row["method"] for row in rows[:2]] == ["weekday_mean", "weekly_smoothing"]
    assert result["objective"] == pytest.approx(np.mean([row["error"] for row in rows]))
    assert rows[0]["error"] < rows[0]["naive_error"]


@pytest.mark.parametrize("method", ["auto", "heuristic"])
def test_a_forecast_is_solved_by_the_heuristic(method):
    result = solved(forecast_request([4, 8]) | {"options": {"method": method}})
    assert result["solved_by"] == "heuristic"


@pytest.mark.parametrize("days", [14, 17, 59, 400])
def test_an_exact_pattern_carries_on_from_any_weekday(days):
    row = estimated((PATTERN * 60)[:days], horizon=10)
    assert row["mean"] == pytest.approx((PATTERN * 60)[days : days + 10])
    assert row["sd"] == pytest.approx([0] * 10, abs=1e-6)


@pytest.mark.parametrize("history", [[], [0], [0] * 60])
def test_no_sales_give_no_demand(history):
    result = solved(forecast_request(history, horizon=2))
    assert result["objective"] == 0
    assert result["series"] == [
        {
            "id": "s0",
            "method": "mean",
            "mean": [0, 0],
            "sd": [0, 0],
            "demand": {
                "distribution": "gamma",
                "mean": [0, 0],
                "sd": [0, 0],
                "skew": 0.5,
                "correlation": 0,
            },
            "error": None,
            "naive_error": None,
            "tested_days": 0,
        }
    ]


@pytest.mark.parametrize("history", [[6], [4, 8, 6], [0] * 50 + [4, 8]])
def test_a_few_days_give_their_mean_untested(history):
    row = estimated(history)
    assert (row["method"], row["error"], row["tested_days"]) == ("mean", None, 0)
    assert row["mean"] == pytest.approx([6] * 7)
    assert min(row["sd"]) > 1


def test_days_before_the_launch_do_not_count():
    history = noisy(PATTERN * 5)
    assert estimated([0] * 100 + list(history)) == estimated(history)


def test_a_new_season_starts_afresh():
    row = estimated([500] * 30 + [0] * 90 + PATTERN * 3)
    assert row["mean"] == pytest.approx(PATTERN)


def test_a_closed_weekday_has_no_demand_and_no_spread():
    row = estimated(noisy(PATTERN * 8), horizon=14)
    assert [day for day in range(14) if row["mean"][day] == row["sd"][day] == 0] == [6, 13]


def test_a_weekday_may_close_or_open():
    open_daily = [*PATTERN[:6], 70]
    assert estimated(noisy(open_daily * 10 + PATTERN * 4))["mean"][6] == 0
    assert estimated(noisy(PATTERN * 10 + open_daily * 4))["mean"][6] == pytest.approx(70, rel=0.25)


def test_two_holidays_do_not_close_a_weekday():
    row = estimated(noisy(PATTERN * 10 + [0, *PATTERN[1:]] * 2))
    assert row["mean"][0] == pytest.approx(40, rel=0.25)


def test_slow_movers_keep_their_volume():
    rng = np.random.default_rng(0)
    rows = solved(forecast_request(*(20 * (rng.random((12, 140)) < 0.15))))["series"]
    assert np.mean([row["mean"] for row in rows]) == pytest.approx(3, rel=0.15)
    assert np.mean([row["sd"] for row in rows]) == pytest.approx(20 * 0.357, rel=0.15)
    assert sum(row["method"] == "mean" for row in rows) >= 6


@pytest.mark.parametrize("day", [0, 30, -2])
def test_an_outlier_barely_moves_the_estimate(day):
    history = noisy(PATTERN * 10)
    usual = estimated(history)
    history[day] = 5000
    row = estimated(history)
    assert row["mean"] == pytest.approx(usual["mean"], rel=0.15)
    assert row["sd"] == pytest.approx(usual["sd"], rel=0.6)


def test_the_level_follows_a_lasting_change():
    row = estimated(noisy(PATTERN * 10 + [2 * sold for sold in PATTERN] * 3))
    assert row["method"] == "weekly_smoothing"
    assert sum(row["mean"]) == pytest.approx(2 * sum(PATTERN), rel=0.15)


def test_a_falling_trend_stops_at_zero():
    row = estimated(np.linspace(300, 5, 60), horizon=30)
    assert row["mean"][0] < 5
    assert row["mean"][-1] == min(row["mean"]) == 0


def test_the_spread_matches_the_errors_on_quiet_and_busy_days():
    histories = np.array([noisy(PATTERN * 22, seed) for seed in range(20)])
    rows = solved(forecast_request(*histories[:, :84]))["series"]
    means, sds = (np.array([row[key] for row in rows]) for key in ("mean", "sd"))
    errors = histories[:, 84:].reshape(20, 10, 7) - means[:, None]
    assert sds.mean(axis=0) == pytest.approx(errors.std(axis=(0, 1)), rel=0.2)


def test_the_back_test_repeats_what_would_have_been_forecast():
    history = noisy(PATTERN * 3 + [3 * sold for sold in PATTERN])
    row = estimated(history)
    forecasts = estimated(history[:14])["mean"] + estimated(history[:21])["mean"]
    sold = history[14:]
    assert row["tested_days"] == 14
    assert row["error"] == pytest.approx(abs(sold - forecasts).sum() / sold.sum())
    assert row["naive_error"] == pytest.approx(abs(sold - history[7:21]).sum() / sold.sum())


def test_a_product_that_stopped_selling_has_no_demand_and_no_error():
    row = estimated(PATTERN * 6 + [0] * 42)
    assert (row["error"], row["naive_error"], row["tested_days"]) == (None, None, 42)
    assert max(row["mean"]) < 0.5


def test_every_series_has_an_estimate_when_time_is_up():
    request, found = parse_request(forecast_request(*[PATTERN * 8] * 50)), []
    search(request, Deadline.after(0), found.append)
    rows = check(request, found[-1].plan)["series"]
    assert [row["mean"] for row in rows] == [pytest.approx(PATTERN)] * 50


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.lists(
        st.tuples(st.sampled_from([0, 0, 1e-300, 1e-5, 1, 7, 1e12]), st.integers(1, 20)), max_size=9
    )
)
def test_any_history_gives_a_checked_estimate(stretches):
    history = [sold for sold, days in stretches for _ in range(days)]
    assert max(estimated(history)["mean"]) <= 10 * max(history, default=0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"options": {"method": "mip"}}, "options.method: a forecast has no MIP; use auto or heur"),
        ({"horizon": 0}, "horizon: should be greater"),
        ({"series": [{"id": "a", "history": [1, -2]}]}, r"series\[0\].history\[1\]"),
        ({"series": [{"id": "a", "history": []}] * 2}, "used twice"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(BadInput, match=message):
        parse_request(forecast_request() | changes)


def test_the_checker_works_out_errors_and_refuses_a_broken_plan():
    request = parse_request(forecast_request([8] * 7 + [10, 10], horizon=1))
    valid = Forecast(Estimate("mean", [9], [1]), back_test=[9, 12])
    row = check(request, {"s0": valid})["series"][0]
    assert (row["error"], row["naive_error"]) == (3 / 20, 4 / 20)
    for plan in [
        {},
        {"s0": replace(valid, estimate=Estimate("mean", [-1], [1]))},
        {"s0": replace(valid, estimate=Estimate("mean", [9], [float("nan")]))},
        {"s0": replace(valid, estimate=Estimate("mean", [9, 9], [1, 1]))},
        {"s0": replace(valid, back_test=[9, 9, 9])},
    ]:
        with pytest.raises(CheckFailed):
            check(request, plan)
