"""Holidays, promotions, closures, seasons and similar series; and the spread of the errors."""

from datetime import date, timedelta

import numpy as np
import pytest

from solver_sidecar.errors import BadInput
from solver_sidecar.forecast import search
from solver_sidecar.forecast.params import PARAMS
from solver_sidecar.reading import parse_request
from solver_sidecar.replenishment.demand import draw
from solver_sidecar.replenishment.schema import Demand
from tests.sidecar.support import solved
from tests.sidecar.test_forecast import forecast_request, noisy

WEEK = np.array([40, 45, 50, 60, 90, 120, 70.0])


def request(*histories, horizon=7, events=None, **fields):
    """`events` are periods by name, for every series."""
    document = forecast_request(*histories, horizon=horizon) | fields
    for series in document["series"]:
        series["events"] = {name: list(map(int, days)) for name, days in (events or {}).items()}
    return document


def with_event(weeks, periods, factor, seed=0):
    means = np.tile(WEEK, weeks)
    means[[period - 1 for period in periods if period <= 0]] *= factor
    return noisy(means, seed)


def test_a_promotion_lifts_its_days_and_not_the_level():
    days = [*range(-80, -75), *range(-40, -35), *range(-4, 1), 3, 4]
    [row] = solved(request(with_event(16, days, 2), events={"promotion": days}))["series"]
    assert row["mean"] == pytest.approx(WEEK * [1, 1, 2, 2, 1, 1, 1], rel=0.17)


def test_the_eve_of_a_holiday_is_learnt():
    days = [-150, -120, -101, -72, -44, -20, 5]
    history = with_event(26, [day - 1 for day in days], 1.8)
    history[[day - 1 for day in days[:-1]]] = 0
    [row] = solved(request(history, events={"Holiday": days, "closed": days}))["series"]
    assert row["mean"][3] == pytest.approx(1.8 * WEEK[3], rel=0.2)
    assert row["mean"][4] == row["sd"][4] == 0


def test_a_long_closure_leaves_the_level():
    days = range(-11, 3)
    [row] = solved(request(with_event(14, days, 0), events={"closed": days}))["series"]
    assert row["mean"] == pytest.approx(WEEK * [0, 0, 1, 1, 1, 1, 1], rel=0.15)


def test_a_first_promotion_borrows_its_lift_from_the_others():
    days = [*range(-50, -44), *range(-20, -14), 1]
    document = request(*(with_event(10, days, 2, seed) for seed in range(5)), events={"sale": days})
    new = {"id": "new", "history": list(np.tile(WEEK, 3)), "events": {"sale": [1]}}
    document["series"].append(new)
    assert solved(document)["series"][-1]["mean"][0] == pytest.approx(2 * WEEK[0], rel=0.1)


def test_sold_out_days_count_for_more_than_was_sold():
    demand = np.random.default_rng(0).gamma(10, 10, 140)
    sold, days = np.minimum(demand, 100), np.flatnonzero(demand > 100) - 139
    plain, told = (
        np.mean(solved(request(sold, events=events))["series"][0]["mean"])
        for events in ({}, {"sold_out": days})
    )
    assert plain < 0.92 * demand.mean() < told < 1.05 * demand.mean()


@pytest.mark.parametrize("days", [10, 28])
def test_a_long_stockout_keeps_the_level_and_the_closed_weekday(days):
    week = WEEK * [1, 1, 1, 1, 1, 1, 0]
    history = noisy(np.tile(week, 16), 0)
    history[-days:] = 0
    [row] = solved(request(history, events={"sold_out": range(1 - days, 1)}))["series"]
    assert row["mean"] == pytest.approx(week, rel=0.2)


def test_a_season_returns_and_a_discontinued_product_does_not():
    periods = np.arange(-729, 1)
    seasonal, ended = 100 * ((periods - 8) % 364 < 120), 100 * (periods < -30)
    coming, gone = solved(request(seasonal, ended, horizon=14))["series"]
    assert coming["mean"] == [0] * 7 + [100] * 7
    assert coming["sd"] == [0] * 7 + [50] * 7
    assert gone["mean"] == gone["sd"] == [0] * 14


def test_a_regions_holidays_are_events_and_are_listed():
    first = date(2027, 4, 29)
    document = request(np.full(500, 100), [1], first_day=str(first))
    document["series"][0]["region"], document["series"][1]["region"] = "ES-MD", "XX"
    result = solved(document)
    days = [date.fromisoformat(row["date"]) for row in result["holidays"]]
    assert date(2027, 5, 1) in days
    assert result["unknown_regions"] == ["XX"]
    for day in (day for day in days if day < first):
        document["series"][0]["history"][(day - first).days] = 30
    assert solved(document)["series"][0]["mean"][:3] == pytest.approx([100, 100, 30], rel=0.1)


def seasonal(days, seed):
    """A peak of three weeks, at the same time each year."""
    day_of_year = np.arange(days) % 365
    return noisy(np.where((day_of_year >= 100) & (day_of_year < 121), 150, 50), seed)


def test_the_time_of_year_is_foreseen():
    histories = [seasonal(3 * 365 + 96, seed) for seed in range(3)]
    first = str(date(2023, 1, 1) + timedelta(len(histories[0])))
    rows = solved(request(*histories, horizon=14, first_day=first))["series"]
    assert {row["method"] for row in rows} <= {"combination", "boosted_trees"}
    means = np.mean([row["mean"] for row in rows], axis=0)
    assert means[:3] == pytest.approx([50] * 3, rel=0.25)
    assert min(means[6:]) > 100


def test_the_stated_bound_holds_where_errors_are_skewed_and_correlated():
    rng = np.random.default_rng(0)
    scores = rng.standard_normal((40, 140))
    for day in range(1, 140):
        scores[:, day] = 0.6 * scores[:, day - 1] + 0.8 * scores[:, day]
    sales = 50 * np.exp(0.4 * scores)
    rows = solved(request(*sales[:, :112], horizon=27))["series"]
    assert np.mean([row["demand"]["correlation"] for row in rows]) == pytest.approx(0.6, abs=0.12)
    assert np.mean([row["demand"]["skew"] for row in rows]) > 0.6
    drawn = np.array([draw(Demand(**row["demand"]), 1000, rng) for row in rows])
    bounds = np.quantile(drawn.reshape(40, 9, 3, -1).sum(axis=2), 0.95, axis=2)
    assert 0.92 < np.mean(sales[:, 112:139].reshape(40, 9, 3).sum(axis=2) <= bounds) < 0.98


def test_replenishment_takes_the_demand_as_it_is():
    [row] = solved(request(noisy(np.tile(WEEK, 8))))["series"]
    terms = {"usable_periods": 3, "service_level": 0.95, "unit_cost": 1, "runs": 2000}
    result = solved({"format": 1, "model": "replenishment", "demand": row["demand"], **terms})
    assert result["orders"][0]["up_to"] > row["mean"][0]


def test_a_large_request_is_forecast_in_groups(monkeypatch):
    monkeypatch.setattr(search, "PARAMS", type(PARAMS)(max_series=2))
    rows = solved(request(*(np.tile(WEEK, 6) * size for size in range(1, 6))))["series"]
    assert [(row["mean"][0], row["tested_days"]) for row in rows] == [
        (pytest.approx(40 * size), 28) for size in range(1, 6)
    ]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(12))
def test_any_events_give_a_checked_estimate(seed):
    rng = np.random.default_rng(seed)
    series = []
    for number in range(rng.integers(1, 6)):
        days = rng.choice([0, 3, 30, 200])
        history = rng.choice([0, 1e-5, 1, 7, 1e9], days, p=rng.dirichlet([0.3] * 5))
        events = {
            name: np.flatnonzero(rng.random(400) < rng.choice([0, 0.05, 0.5, 1])) - 300
            for name in ("closed", "sold_out", "promotion")
        }
        series += request(history, events=events)["series"]
        series[-1]["id"] = str(number)
    rows = solved(request(horizon=int(rng.choice([1, 5, 90]))) | {"series": series})["series"]
    for row, given in zip(rows, series, strict=True):
        assert all(row["mean"][day - 1] == 0 for day in given["events"]["closed"] if day == 1)
        assert Demand(**row["demand"]).mean == row["mean"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"first_day": "1/3/2027"}, "first_day: should be a date such as 2027-03-01"),
        ({"series": [{"id": "a", "history": [], "region": "ES"}]}, "first_day: is needed"),
        (
            {"series": [{"id": "a", "history": [], "events": {"x": ["2027-03-01"]}}]},
            "not as a date",
        ),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(BadInput, match=message):
        parse_request(forecast_request() | changes)


@pytest.mark.parametrize(("peaks", "least", "most"), [((70, 435), 190, 270), ((435,), 85, 130)])
def test_one_series_repeats_a_peak_only_if_its_years_agree(peaks, least, most):
    means = np.full(795, 100.0)
    for first in peaks:
        means[first : first + 21] = 250
    [row] = solved(request(noisy(means), horizon=21))["series"]
    assert least < np.mean(row["mean"][10:]) < most
