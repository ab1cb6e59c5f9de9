"""Procurement: published instances, the heuristic beside the MIP, a large case and a dairy.

The rows optimal, limited and optimal_then_limited need the 72 instances of Tomazella, Santos, Alem
and Jans, from github.com/caiotmz/thesis. The row mip uses them if given, and otherwise generated
ones. The rows large and dairy are always generated.
"""

import argparse
import os
import queue
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from bench.support import procurement_requests
from bench.support.columns import Columns, in_whole_numbers
from bench.support.command import Document, solve

INSTANCES = 72
PAPERS_BEST = {"optimal": 659_398, "limited": 685_009, "optimal_then_limited": 691_943}
SAMPLE = (12, 36, 72)  # One, three and five products.
GENERATED_ROWS = ("mip", "large", "dairy")
ROWS = (*PAPERS_BEST, *GENERATED_ROWS)
SECONDS = 60
LARGE_SECONDS = 590  # With starting up and printing, ten minutes.
COLUMNS = Columns(["cost", "± 95%", "scenarios", "mean plan", "seconds", "peak MB"], 14, 14)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench procurement", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="with Instance_1 to Instance_72")
    parser.add_argument(
        "--rows", nargs="+", type=_row, choices=ROWS, help="default: all that can be run"
    )
    parser.add_argument(
        "--instances", nargs="+", type=int, help="numbers; default: all, or 12 36 72 for mip"
    )
    parser.add_argument("--seconds", type=float, help="one time limit for every row")
    parser.add_argument(
        "--side-by-side", action="store_true", help="an instance on each core at once (Linux)"
    )
    arguments = parser.parse_args()
    folder = arguments.folder
    rows = arguments.rows or (ROWS if folder else GENERATED_ROWS)
    numbers, sample = arguments.instances or range(1, INSTANCES + 1), arguments.instances or SAMPLE
    needed = [*numbers] if PAPERS_BEST.keys() & rows else []
    if "mip" in rows and (folder or arguments.instances):
        needed += sample
    for number in needed:
        if not (folder and _file(folder, number).is_file()):
            parser.error(f"give a folder with Instance_{number} of github.com/caiotmz/thesis")
    seconds = arguments.seconds or SECONDS
    for row in rows:
        print()
        COLUMNS.heading(row)
        if row == "large":
            _solved(
                "50×100×20×12", procurement_requests.large(), arguments.seconds or LARGE_SECONDS
            )
        elif row == "dairy":
            _solved("30 × 28 days", procurement_requests.dairy(), seconds)
        elif row == "mip":
            _beside_mip(folder, sample, seconds)
        else:
            _published(folder, numbers, row, seconds, arguments.side_by_side)


def _row(name: str) -> str:
    return "mip" if name == "one-piece" else name  # Its name in earlier releases.


def _published(
    folder: Path, numbers: Iterable[int], recourse: str, seconds: float, side_by_side: bool
) -> None:
    def one(number: int) -> Document:
        request = procurement_requests.read_instance(_file(folder, number))
        return _solved(f"instance {number}", request | {"recourse": recourse}, seconds)

    with _one_thread_a_core() if side_by_side else ThreadPoolExecutor(1) as pool:
        results = list(pool.map(one, numbers))
    mean, fewest = fmean(r["objective"] for r in results), min(r["evaluated"] for r in results)
    print(f"Mean of {len(results)}: {mean:,.0f}, each on at least {fewest:,} fresh scenarios.")
    made = sum(row["production"] for result in results for row in result["expected"])
    demand = sum(row["demand"] for result in results for row in result["expected"])
    wasted, unmet = (sum(result[name] for result in results) for name in ("disposal", "unmet"))
    print(
        f"Wasted: {wasted / (made or 1):.2%} of production. Unmet: {unmet / demand:.2%} of demand."
    )
    if len(results) == INSTANCES:
        best = PAPERS_BEST[recourse]
        print(f"The paper's best is {best:,}: this is {mean / best - 1:+.2%}.", flush=True)


def _beside_mip(folder: Path | None, numbers: Iterable[int], seconds: float) -> None:
    if folder:
        cases = {
            f"instance {n}": procurement_requests.read_instance(_file(folder, n)) for n in numbers
        }
    else:
        cases = {f"{n}×10×5×12": procurement_requests.large(n, 10, 5) for n in (1, 3, 5)}
    for name, request in cases.items():
        _solved(name, request, seconds)
        if _solved("  by the MIP", request, seconds, method="mip")["solved_by"] != "mip":
            print("  The MIP found no plan in time: that is the cost of buying nothing.")


def _solved(name: str, request: Document, seconds: float, method: str = "auto") -> Document:
    result, costs = solve(request | {"options": {"time_limit": seconds, "method": method}})
    figures = {
        "cost": result["objective"],
        "± 95%": result["interval"][1] - result["objective"],
        "scenarios": result["evaluated"],
        "mean plan": result["mean_plan_cost"],
    }
    COLUMNS.row(name, in_whole_numbers(figures | costs))
    return result


def _one_thread_a_core() -> ThreadPoolExecutor:
    """A process inherits the affinity of the thread that starts it."""
    cores: queue.SimpleQueue[int] = queue.SimpleQueue()
    for core in os.sched_getaffinity(0):
        cores.put(core)
    return ThreadPoolExecutor(
        cores.qsize(), initializer=lambda: os.sched_setaffinity(0, {cores.get()})
    )


def _file(folder: Path, number: int) -> Path:
    return folder / f"Instance_{number}"


if __name__ == "__main__":
    main()
