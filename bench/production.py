"""Production planning: the search beside the full MIP, and what its plans are worth."""

import argparse
import json
from collections.abc import Callable
from pathlib import Path

from bench import season
from bench.support import production_study
from bench.support.columns import Columns, in_whole_numbers
from bench.support.command import Document, solve
from bench.support.production_requests import CASES, Plant, Setting, case
from bench.support.warm_solver import solve_warm
from solver_sidecar.workers.kernels import compile_kernels

DEFAULT_ROWS = ["cases", "large", "plants", "study"]
SAMPLE_ORDER = [list(CASES)[n] for n in (4, 1, 2, 5, 0, 3)]
"""A short sample takes different settings, with known and uncertain demand in turn."""
TENFOLD = Setting(products=80, lines=4, periods=28, factors=(0.7, 0.85, 1.0, 1.15, 1.3))
PLANTS = {
    "plant": Plant(),
    "short-of-intake": Plant(intake=0.7),
    "short-of-time": Plant(load=1.2, intake=2),
    "large-plant": Plant(products=80, lines=4, periods=28, scenarios=5),
}
COLUMNS = Columns(["profit", "gap", "seconds", "peak MB", "full MIP", "its MB", "share"], 23, 10)


class Table:
    """Prints a row for each request, solved with method `auto` and then with `mip`."""

    def __init__(self, seconds: float | None, *, with_mip: bool) -> None:
        self._seconds, self._with_mip = seconds, with_mip

    def cases(self, names: list[str], folder: Path | None) -> None:
        if folder is None:
            self._begin("Generated in the paper's settings, each side with the same time.")
            for name in names:
                self._row(name, case(name, None), 30)
            return
        self._begin("The given cases, beside 600 s of the full MIP. The share must reach 99.8%.")
        expected = json.loads((folder / "expected.json").read_bytes())
        for name in names:
            self._row(name, case(name, folder), 30, expected[name]["one_piece_profit_in_600_s"])

    def large(self) -> None:
        self._begin("80 products, 4 lines, 28 days, 5 scenarios, each side with the same time.")
        self._row("large", TENFOLD.request(), 300)

    def plants(self) -> None:
        self._begin("Plants with every feature, each side with the same time.")
        for name, plant in PLANTS.items():
            self._row(name, plant.request(), 60)

    def _begin(self, title: str) -> None:
        print(f"\n{title}\nSeconds include start-up. The gap is to a proven bound.")
        COLUMNS.heading()

    def _row(
        self, name: str, request: Document, seconds: float, baseline: float | None = None
    ) -> None:
        options = {"time_limit": self._seconds or seconds}
        result, costs = solve(request | {"options": options})
        profit, bound = result["objective"], result["bound"]
        cells = in_whole_numbers({"profit": profit} | costs)
        if bound:
            cells["gap"] = f"{1 - profit / bound:.1%}"
        if baseline is None and self._with_mip:
            mip, its_costs = solve(request | {"options": options | {"method": "mip"}})
            baseline = mip["objective"]
            cells["its MB"] = f"{its_costs['peak MB']:,.0f}"
        if baseline is not None:
            cells["full MIP"] = f"{baseline:,.0f}"
            cells["share"] = f"{profit / baseline:.1%}" if baseline > 0 else ""
        COLUMNS.row(name, cells)


def lot_sizing(folder: Path, optima: dict[str, float], seconds: float) -> None:
    print(f"\nLot sizing with setup times, {seconds} s each. The cost must be within 0.3%.")
    columns = Columns(["cost", "optimum", "above", "gap", "solved by"], 10, 11)
    columns.heading()
    compile_kernels("production")
    for name, optimum in optima.items():
        result = solve_warm(json.loads((folder / f"{name}.json").read_bytes()), seconds)
        cost, bound = -result["objective"], result["bound"]
        cells = in_whole_numbers({"cost": cost, "optimum": optimum})
        cells["above"] = "short" if result["shortages"] else f"{cost / optimum - 1:.2%}"
        cells["gap"] = f"{1 + bound / cost:.2%}" if bound else ""
        columns.row(name, cells | {"solved by": result["solved_by"]})


def named_cost(text: str) -> tuple[str, float]:
    name, cost = text.split("=")
    return name, float(cost)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench production", description=__doc__)
    parser.add_argument(
        "rows", nargs="*", help=f"default: {', '.join(DEFAULT_ROWS)}; also lot-sizing and weeks"
    )
    parser.add_argument(
        "--cases",
        type=Path,
        help="a folder with production-N-known.json, production-N-uncertain.json and "
        "expected.json, which are not in this repository; default: generated cases",
    )
    parser.add_argument(
        "--instances", type=Path, help="for lot-sizing: a folder of requests, as NAME.json"
    )
    parser.add_argument(
        "--optima",
        type=named_cost,
        nargs="+",
        default=[],
        metavar="NAME=COST",
        help="for lot-sizing: the instances to solve, with their optimal costs",
    )
    parser.add_argument("--sample", type=int, choices=range(1, 7), help="run only so many cases")
    parser.add_argument("--no-mip", action="store_true", help="leave out the full MIP")
    parser.add_argument("--seconds", type=float, help="the time for each plan, except in weeks")
    arguments = parser.parse_intermixed_args()
    table = Table(arguments.seconds, with_mip=not arguments.no_mip)
    names = sorted(SAMPLE_ORDER[: arguments.sample])
    optima = dict(arguments.optima)
    rows: dict[str, Callable[[], None]] = {
        "cases": lambda: table.cases(names, arguments.cases),
        "large": table.large,
        "plants": table.plants,
        "study": lambda: production_study.report(names, arguments.cases, arguments.seconds),
        "lot-sizing": lambda: lot_sizing(arguments.instances, optima, arguments.seconds or 30),
        "weeks": season.main,
    }
    for name in arguments.rows:
        if name not in rows:
            parser.error(f"there is no row {name!r}")
    files = [arguments.cases / f"{n}.json" for n in [*names, "expected"] if arguments.cases]
    if "lot-sizing" in arguments.rows:
        if not (arguments.instances and optima):
            parser.error("lot-sizing needs --instances and --optima")
        files += [arguments.instances / f"{name}.json" for name in optima]
    for path in files:
        if not path.is_file():
            parser.error(f"there is no file {path}")
    for name in arguments.rows or DEFAULT_ROWS:
        rows[name]()


if __name__ == "__main__":
    main()
