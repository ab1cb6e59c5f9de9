"""Replenishment: the published results, the service really delivered, and the time it takes."""

import argparse
import csv
import json
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from math import log
from pathlib import Path
from statistics import fmean, linear_regression

from bench.support import command
from bench.support import replenishment_products as products
from bench.support.command import Document
from bench.support.replenishment_optimum import Chain
from solver_sidecar.reading import parse_request
from solver_sidecar.registry import MODELS
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Candidate

REPLICATIONS = 100_000
SECONDS = 540
"""With the overrun that is allowed, the command then ends within 10 minutes."""
HORIZONS = (12, 24, 48, 84, 120)
MIP_SECONDS = 20
SAMPLE_ROWS = ("examples", "experiments", "patterns", "exact", "short-life")
SAMPLE_CATALOGUE = 100
CASES_HELP = """Only the comparison with published answers needs files, which are not in this
repository. They are transcribed from the two papers that docs/models/replenishment.md cites.
replenishment-example.json and replenishment-erratic.json are Tables 1 and 7 of Pauls-Worm and
others, and replenishment-rossi.json is the example of Rossi and others, each as a request.
expected.json has the objective and up_to levels of each. replenishment-81.csv is Pauls-Worm's
Table C.1, with the columns experiment and objective."""


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="./dev bench replenishment", description=__doc__, epilog=CASES_HELP
    )
    parser.add_argument("rows", nargs="*", help=f"default: all of {', '.join(_rows(Path(), None))}")
    parser.add_argument("--cases", type=Path, help="a folder with the published answers; see below")
    parser.add_argument("--most", type=int, dest="limit", help="at most this many products a row")
    parser.add_argument(
        "--sample",
        action="store_true",
        help=f"about two minutes: no long-life or growth, and {SAMPLE_CATALOGUE} of short-life",
    )
    arguments = parser.parse_intermixed_args()
    rows = _rows(arguments.cases, arguments.limit, SAMPLE_CATALOGUE if arguments.sample else 500)
    for name in arguments.rows:
        if name not in rows:
            parser.error("examples needs --cases" if name == "examples" else f"no row is {name!r}")
    if arguments.cases and not (arguments.cases / "replenishment-81.csv").is_file():
        parser.error(f"there is no replenishment-81.csv in {arguments.cases}")
    if not arguments.cases and not arguments.rows:
        print("Without --cases, nothing is compared with the published answers; see --help.")
    default = [name for name in rows if name in SAMPLE_ROWS or not arguments.sample]
    for name in arguments.rows or default:
        print(f"\n{name}", flush=True)
        rows[name]()


def _rows(
    cases: Path | None, limit: int | None, catalogue: int = 500
) -> dict[str, Callable[[], object]]:
    rows: dict[str, Callable[[], object]] = {"examples": partial(_examples, cases)} if cases else {}
    return rows | {
        "experiments": partial(_experiments, cases, limit),
        "patterns": partial(_compare, [products.pattern(seed) for seed in range(50)[:limit]]),
        "exact": partial(_exact, range(20)[:limit]),
        "short-life": partial(_catalogue, range(catalogue)[:limit], (2, 14)),
        "long-life": partial(_catalogue, range(catalogue)[:limit], (30, 200)),
        "growth": _growth,
    }


def _examples(cases: Path) -> None:
    for name, expected in json.loads((cases / "expected.json").read_bytes()).items():
        if not name.startswith("replenishment-"):
            continue
        document = json.loads((cases / f"{name}.json").read_bytes())
        published, _ = command.solve(document)
        calibrated, _ = command.solve(document | {"method": "calibrated"})
        levels = {str(order["period"]): round(order["up_to"]) for order in published["orders"]}
        print(
            f"  {name}: {published['objective']:,.1f} for {expected['objective']:,}, "
            f"{'the same' if levels == expected['up_to'] else 'OTHER'} levels"
        )
        for method, result in (("expected_value", published), ("calibrated", calibrated)):
            worst, cost = min(result["simulated"]["service"]), result["simulated"]["cost"]
            print(f"    {method:15} worst period {worst:6.1%}, simulated cost {cost:,.0f}")


def _experiments(cases: Path | None, limit: int | None) -> None:
    results = _compare(products.experiments()[:limit])
    if not cases:
        return
    with (cases / "replenishment-81.csv").open(newline="") as lines:
        published = {row["experiment"]: float(row["objective"]) for row in csv.DictReader(lines)}
    errors = [abs(result["objective"] / published[result["id"]] - 1) for result in results]
    within = sum(error <= 0.0002 for error in errors)
    print(
        f"  published objectives: {within} of {len(errors)} within 0.02%, worst {max(errors):.4%}"
    )


def _compare(assortment: list[Document]) -> list[Document]:
    """Both methods on the same fresh demand. Returns the published method's results."""
    results = {}
    for method in ("expected_value", "calibrated"):
        settings = {"method": method, "rounding": "up", "runs": REPLICATIONS}
        result, usage = command.solve(products.request(assortment, SECONDS, **settings))
        results[method] = result["products"]
        print(f"  {method:15} {_service(assortment, result)}; {usage['seconds']:.0f} s")
    extra = [
        calibrated["simulated"]["cost"] / published["simulated"]["cost"] - 1
        for published, calibrated in zip(*results.values(), strict=True)
    ]
    print(
        f"  calibrated costs {fmean(extra):+.2%} on average (must: at most +1%), "
        f"from {min(extra):+.2%} to {max(extra):+.2%}"
    )
    _print_fixed_rules(results["calibrated"])
    return results["expected_value"]


def _service(assortment: list[Document], result: Document) -> str:
    """Periods that no order can reach are left out."""
    misses = []
    for product, planned in zip(assortment, result["products"], strict=True):
        target = product.get("service_level") or product["fill_rate"]
        measure = "service" if "service_level" in product else "fill_rate_by_period"
        unmet = {
            row["period"] for row in planned["unmet_targets"] if row["cause"] != "too_few_runs"
        }
        attained = enumerate(planned["simulated"][measure], 1)
        misses += [100 * (target - share) for period, share in attained if period not in unmet]
    replications = min(planned["simulated"]["runs"] for planned in result["products"])
    return (
        f"worst miss {max(misses):.2f} points, {sum(miss > 0.5 for miss in misses)} of "
        f"{len(misses):,} periods beyond 0.5, on {replications:,} replications"
    )


def _print_fixed_rules(results: list[Document]) -> None:
    for rule in ("RS", "RQ"):
        extra = [
            baseline["cost"] / result["simulated"]["cost"] - 1
            for result in results
            for baseline in result["baselines"]
            if baseline["rule"] == rule and baseline["meets_target"]
        ]
        if extra:
            print(
                f"  the best {rule} rule meets {len(extra)} of {len(results)} targets, "
                f"at {fmean(extra):+.0%} on calibrated's cost (at least {min(extra):+.1%})"
            )


def _exact(seeds: range) -> None:
    assortment = [products.slow_mover(seed) for seed in seeds]
    result, _ = command.solve(products.request(assortment, SECONDS))
    print(f"  {'':8}{'target':>8}{'worst':>8}{'cost':>9}{'optimum':>9}{'above':>8}  (all exact)")
    gaps = []
    for product, planned in zip(assortment, result["products"], strict=True):
        chain = Chain(product)
        cost, worst = chain.value({order["period"]: order["up_to"] for order in planned["orders"]})
        optimum = chain.optimum()
        gaps.append(cost / optimum - 1)
        print(
            f"  {product['id']:8}{product['service_level']:8.0%}{worst:8.1%}"
            f"{cost:9.2f}{optimum:9.2f}{gaps[-1]:8.2%}",
            flush=True,
        )
    hits = sum(abs(gap) < 1e-6 for gap in gaps)
    print(f"  {fmean(gaps):.2%} above the optimum on average; {hits} of {len(gaps)} are optimal")


def _catalogue(seeds: range, lives: tuple[int, int]) -> None:
    assortment = [products.catalogue_item(seed, lives) for seed in seeds]
    result, usage = command.solve(products.request(assortment, SECONDS, runs=REPLICATIONS))
    efforts = dict(Counter(planned["effort"] for planned in result["products"]))
    print(
        f"  {len(assortment)} products, 28 days, usable for {lives[0]}–{lives[1]}: "
        f"{usage['seconds']:.0f} s and {usage['peak MB']:.0f} MB (must: 600 s and 2,048 MB)"
    )
    print(f"  effort {efforts}; {_service(assortment, result)}")
    _print_fixed_rules(result["products"])


def _growth() -> None:
    print("  Processor seconds to plan one product, the mean of three; * where time ran out")
    print(f"  {'periods':>8}{'calibrated':>12}{'long life':>12}{'MIP':>12}")
    _timed(products.pattern(0), "expected_value")  # Loads the libraries.
    times = []
    for periods in HORIZONS:
        three = [products.pattern(seed, periods) for seed in (1, 3, 4)]
        short = fmean(_timed(product, "calibrated")[0] for product in three)
        long = fmean(_timed(each | {"usable_periods": 200}, "calibrated")[0] for each in three)
        seconds, optimal = zip(*(_timed(each, "expected_value") for each in three), strict=True)
        mark = "" if all(optimal) else "*"
        print(f"  {periods:8}{short:12.2f}{long:12.2f}{fmean(seconds):12.2f}{mark}", flush=True)
        times.append((short, long, fmean(seconds)))
    powers = [
        linear_regression(list(map(log, HORIZONS)), list(map(log, column))).slope
        for column in zip(*times, strict=True)
    ]
    print(f"  {'power':>8}{''.join(f'{power:12.2f}' for power in powers)}  (1 is linear)")


def _timed(product: Document, method: str) -> tuple[float, bool]:
    """The search's processor time, and whether its plan is proven optimal."""
    request = parse_request(products.request([product], MIP_SECONDS, method=method, rounding="up"))
    found: list[Candidate[object]] = []
    started = time.process_time()
    MODELS[request.model].search(request, Deadline.after(MIP_SECONDS), found.append)
    return time.process_time() - started, found[-1].optimal


if __name__ == "__main__":
    main()
