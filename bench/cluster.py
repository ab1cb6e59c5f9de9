"""One Dask worker against two, each on a core of its own, and the size of a nightly load."""

import argparse
import math
import os
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.support import replenishment_products
from bench.support.local_cluster import local_cluster
from bench.support.promise_requests import Month
from solver_sidecar.reading import parse_request
from solver_sidecar.workers.cluster import Cluster

Document = dict[str, Any]

AMPLE_SECONDS = 600
"""A limit at which no product gets less effort, so that both clusters do the same work."""
RUNS_AT_ONCE = 4

WAREHOUSES = 50
PRODUCTS = 500
TIMED_RUNS = ("promise", "production", "procurement")
TIME_LIMIT = 60
WINDOW_HOURS = 2


@dataclass(frozen=True)
class Sizes:
    products: int = 48
    series: int = 200
    lines: int = 10_000
    promise_seconds: int = 20


@dataclass(frozen=True)
class Figures:
    """In seconds, but for the profit."""

    empty_run: float
    separate_runs: float
    products: float
    series: float
    profit: float


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench cluster", description=__doc__)
    parser.add_argument("--small", action="store_true", help="only show that it works")
    sizes = Sizes(8, 10, 2000, 12) if parser.parse_args().small else Sizes()
    cores = sorted(os.sched_getaffinity(0))[:2] if hasattr(os, "sched_getaffinity") else []
    if len(cores) < 2:
        parser.error("it needs Linux and two cores")

    figures: list[Figures] = []
    with (
        tempfile.TemporaryDirectory() as folder,
        local_cluster(Path(folder)) as dask,
        closing(Cluster(dask.address)) as cluster,
    ):
        for core in cores:
            dask.add_worker().pin(core)
            if not figures:
                _compile(cluster)
            figures.append(_measure(cluster, sizes))
    _print_comparison(sizes, *figures)
    _print_sizing(sizes, *figures)


def _compile(cluster: Cluster) -> None:
    """Fill Numba's cache, so that neither measurement includes compiling."""
    promise = Month().request() | {"options": {"time_limit": 40, "gap": 0.02}}
    _solve(cluster, promise, _replenishment(range(1)), _forecast(1))


def _measure(cluster: Cluster, sizes: Sizes) -> Figures:
    def seconds(*documents: Document) -> float:
        started = time.perf_counter()
        _solve(cluster, *documents)
        return time.perf_counter() - started

    batches = [range(first, sizes.products, RUNS_AT_ONCE) for first in range(RUNS_AT_ONCE)]
    limit = {"options": {"time_limit": sizes.promise_seconds}}
    [promised] = _solve(cluster, Month(lines=sizes.lines).request() | limit)
    return Figures(
        empty_run=seconds({"format": 1, "model": "promise", "horizon": 1, "policy": "oldest"}),
        separate_runs=seconds(*map(_replenishment, batches)),
        products=seconds(_replenishment(range(sizes.products))),
        series=seconds(_forecast(sizes.series)),
        profit=promised["objective"],
    )


def _solve(cluster: Cluster, *documents: Document) -> list[Document]:
    with ThreadPoolExecutor(len(documents)) as pool:
        return list(pool.map(cluster.solve, map(parse_request, documents)))


def _replenishment(seeds: range) -> Document:
    products = [replenishment_products.catalogue_item(seed, (3, 10)) for seed in seeds]
    return replenishment_products.request(products, AMPLE_SECONDS)


def _forecast(count: int) -> Document:
    rng, week = random.Random(0), replenishment_products.WEEK
    series = [
        {
            "id": f"item {number}",
            "history": [round(week[day % 7] * rng.uniform(70, 130)) for day in range(182)],
        }
        for number in range(count)
    ]
    header = {"format": 1, "model": "forecast", "options": {"time_limit": AMPLE_SECONDS}}
    return header | {"horizon": 28, "series": series}


def _print_comparison(sizes: Sizes, one: Figures, two: Figures) -> None:
    print(f"{'':<56}{'1 worker':>12}{'2 workers':>12}{'ratio':>8}")
    for name, first, second in [
        ("An empty run", one.empty_run, two.empty_run),
        (
            f"{sizes.products} products replenished, in {RUNS_AT_ONCE} runs at once",
            one.separate_runs,
            two.separate_runs,
        ),
        ("The same in one run", one.products, two.products),
        (f"{sizes.series} series forecast, in one run", one.series, two.series),
    ]:
        print(f"{name:<56}{first:>10.1f} s{second:>10.1f} s{first / second:>8.2f}")
    name = f"Profit from {sizes.lines:,} lines promised in {sizes.promise_seconds} s"
    print(f"{name:<56}{one.profit:>12,.0f}{two.profit:>12,.0f}{two.profit / one.profit:>8.3f}")


def _print_sizing(sizes: Sizes, one: Figures, two: Figures) -> None:
    """Start-up is counted once for each batch of the size measured, which errs on the safe side."""
    forecast = PRODUCTS / sizes.series * one.series
    replenishment = PRODUCTS / sizes.products * one.products
    timed = len(TIMED_RUNS) * (TIME_LIMIT + one.empty_run)
    warehouse = forecast + replenishment + timed
    night = WAREHOUSES * warehouse
    efficiency = min(1, one.separate_runs / two.separate_runs / 2)
    slots = night / (WINDOW_HOURS * 3600 * efficiency)
    print(f"""
A night of {WAREHOUSES} warehouses with {PRODUCTS} products each, in seconds of one slot:
  forecast       {PRODUCTS} / {sizes.series} × {one.series:.1f} = {forecast:,.0f}
  replenishment  {PRODUCTS} / {sizes.products} × {one.products:.1f} = {replenishment:,.0f}
  {", ".join(TIMED_RUNS)}, each to its limit
                 {len(TIMED_RUNS)} × ({TIME_LIMIT} + {one.empty_run:.1f}) = {timed:,.0f}
  the night      {WAREHOUSES} × {warehouse:,.0f} = {night:,.0f}, or {night / 3600:.1f} hours
  efficiency     {one.separate_runs:.1f} / {two.separate_runs:.1f} / 2 = {efficiency:.2f}, at most 1
  slots to end within {WINDOW_HOURS} hours
                 {night:,.0f} / ({WINDOW_HOURS * 3600:,} × {efficiency:.2f}) = {slots:.1f}, \
so {math.ceil(slots)}
Forecast and replenishment need time limits that allow this. Odoo's own time is not counted.""")


if __name__ == "__main__":
    main()
