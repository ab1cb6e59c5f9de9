"""Forecasts on real sales: their error beside other forecasters', their bounds, and their speed."""

import argparse
from datetime import date

import numpy as np

from bench.support import command, forecast_baselines
from bench.support.columns import Columns
from bench.support.sales import Sales, add_arguments, chosen_sets
from solver_sidecar.replenishment.demand import draw
from solver_sidecar.replenishment.schema import Demand
from solver_sidecar.solving.arrays import FloatArray

HORIZON, ORIGINS, BOUND_DAYS, LEVEL = 14, 13, 3, 0.95
BASELINES = {
    "AutoETS": forecast_baselines.auto_ets,
    "last week": forecast_baselines.last_week,
    "LightGBM": forecast_baselines.boosted_trees,
}
TABLE = Columns(["origins", "ours", *BASELINES, "ours/best", "under 95%"], 12, 11)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench forecast", description=__doc__)
    add_arguments(parser)
    parser.add_argument("--series", type=int, default=2000, help="in the timed request; 0 for none")
    arguments = parser.parse_args()
    if sets := chosen_sets(arguments):
        print("Absolute error in % of sales; and the share of three days' sums under their bound.")
        TABLE.heading()
    for sales, first in sets:
        _compare(sales, first)
    if arguments.series:
        result, costs = command.solve(_generated(arguments.series).request(730, HORIZON))
        boosted = sum(row["method"] in ("combination", "boosted_trees") for row in result["series"])
        print(
            f"{arguments.series:,} generated series of two years, {boosted:,} of them with trees: "
            f"{costs['seconds']:.0f} s, {costs['peak MB']:.0f} MB"
        )


def _compare(sales: Sales, first: date | None) -> None:
    origins = sales.origins(ORIGINS, 28 if sales.days > 730 else HORIZON, HORIZON, first)
    sold = np.array([sales.sold[:, at : at + HORIZON] for at in origins])
    is_open = np.array([sales.is_open[:, at : at + HORIZON] for at in origins])
    rows = [command.solve_here(sales.request(at, HORIZON))["series"] for at in origins]
    forecasts = {"ours": np.array([[row["mean"] for row in each] for each in rows])}
    # The others are told of closed days too.
    forecasts |= {name: run(sales, origins, HORIZON) * is_open for name, run in BASELINES.items()}
    errors = {name: 100 * np.abs(f - sold).sum() / sold.sum() for name, f in forecasts.items()}
    rng = np.random.default_rng(0)
    bounds = np.array([[_bounds(Demand(**row["demand"]), rng) for row in each] for each in rows])
    is_under = _sums(sold) <= bounds + 1e-9
    cells = {name: f"{error:.1f}" for name, error in errors.items()}
    cells["ours/best"] = f"{errors.pop('ours') / min(errors.values()):.3f}"
    cells["under 95%"] = f"{is_under[_sums(is_open * 1.0) > 0].mean():.1%}"
    TABLE.row(sales.name, cells | {"origins": str(len(origins))})


def _bounds(demand: Demand, rng: np.random.Generator) -> FloatArray:
    """As replenishment draws it."""
    return np.quantile(_sums(draw(demand, 4000, rng).T), LEVEL, axis=0)


def _sums(days: FloatArray) -> FloatArray:
    return np.lib.stride_tricks.sliding_window_view(days, BOUND_DAYS, axis=-1).sum(axis=-1)


def _generated(count: int) -> Sales:
    """Series of many sizes, with weekdays, seasons, holidays and promotions."""
    rng, days = np.random.default_rng(0), np.arange(730 + HORIZON)
    holiday = np.broadcast_to(np.isin(days % 365, rng.choice(365, 10)), (count, len(days)))
    promotion = (rng.random((count, len(days) // 7 + 1)) < 0.08)[:, days // 7]
    season = 1 + 0.4 * np.sin(2 * np.pi * (days / 365 + rng.random((count, 1))))
    mean = rng.lognormal(3, 1, (count, 1)) * rng.uniform(0.6, 1.4, (count, 7))[:, days % 7]
    mean *= season * np.where(holiday, 0.5, 1) * np.where(promotion, 1.6, 1)
    sold = rng.poisson(mean * rng.gamma(20, 1 / 20, mean.shape)).astype(float)
    events = {"holiday": holiday, "promotion": promotion}
    return Sales("generated", date(2025, 1, 1), [f"s{n}" for n in range(count)], sold, events)


if __name__ == "__main__":
    main()
