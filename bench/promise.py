"""Promising at scale: each policy's profit as a share of the linear relaxation.

The rows are generated here, except promise-1k and promise-10k. Their files are not distributed;
1k and 10k are generated to the same sizes, loads and order lengths, and have the same targets.
"""

import argparse
import json
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import get_args

from bench.support.columns import Columns
from bench.support.command import Document, solve
from bench.support.promise_baselines import full_mip_profit, linear_relaxation
from bench.support.promise_requests import Month
from solver_sidecar.formats.schema import Method
from solver_sidecar.promise.problem import Problem
from solver_sidecar.promise.rules import allocate, freshest, oldest
from solver_sidecar.promise.schema import PromiseRequest


@dataclass(frozen=True)
class Row:
    sources: list[Month] | list[Path]
    seconds: float
    target: str = ""
    policy: str = "optimal"
    method: str = "auto"


SMALL = Month(lines=1000, load=0.9)
LARGE = Month(lines=10_000, max_order_lines=4)
ROWS = {
    "1k": Row([SMALL], 10, "99.3"),
    "10k": Row([LARGE], 60, "97.5"),
    "100k": Row([replace(LARGE, lines=100_000)], 600, "10k − 1"),
    "best-profit": Row([replace(SMALL, seed=n) for n in range(10)], 10, "94", "best_profit"),
    "light-load": Row([replace(SMALL, load=0.7)], 10),
    "heavy-load": Row([replace(SMALL, load=1.4)], 10),
    "long-orders": Row([replace(SMALL, max_order_lines=8)], 10),
    "short-life": Row([replace(SMALL, shelf_lives=(4, 7))], 10),
    "long-life": Row([replace(SMALL, shelf_lives=(20, 40))], 10),
}
CASES = {"promise-1k": "1k", "promise-10k": "10k"}
"""Outside files, each with the generated row that stands for it."""
COLUMNS = Columns(
    ["lines", "freshest", "oldest", "MIP", "result", "target", "bound", "seconds", "peak MB"], 12, 9
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench promise", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"default: all of {', '.join(ROWS)}")
    parser.add_argument(
        "--cases", type=Path, help="adds the rows of promise-1k.json, promise-10k.json there"
    )
    parser.add_argument("--no-mip", action="store_true", help="leave out the full MIP")
    parser.add_argument("--method", choices=get_args(Method), default="auto", help="for `optimal`")
    parser.add_argument("--seconds", type=float, help="one time limit for every row")
    arguments = parser.parse_intermixed_args()
    rows = _case_rows(arguments.cases) | ROWS
    for name in arguments.rows or rows:
        if name not in rows:
            parser.error(f"{name} needs --cases" if name in CASES else f"there is no row {name!r}")
        for source in rows[name].sources:
            if isinstance(source, Path) and not source.is_file():
                parser.error(f"there is no file {source}")

    print("Profit in % of the linear relaxation. Seconds include start-up.")
    COLUMNS.heading()
    for name in arguments.rows or rows:
        row = replace(rows[name], seconds=arguments.seconds or rows[name].seconds)
        if row.policy == "optimal":
            row = replace(row, method=arguments.method)
        _report(name, row, with_mip=not arguments.no_mip)


def _case_rows(folder: Path | None) -> dict[str, Row]:
    if folder is None:
        return {}
    return {
        name: replace(ROWS[row], sources=[folder / f"{name}.json"]) for name, row in CASES.items()
    }


def _report(name: str, row: Row, *, with_mip: bool) -> None:
    runs = [_measure(_document(source), row, with_mip) for source in row.sources]
    means = {column: fmean(run[column] for run in runs) for column in runs[0]}
    cells = {column: f"{mean:.2f}" for column, mean in means.items()} | {"target": row.target}
    cells |= {column: f"{means[column]:,.0f}" for column in ("lines", "peak MB")}
    COLUMNS.row(name, cells)


def _document(source: Month | Path) -> Document:
    return json.loads(source.read_bytes()) if isinstance(source, Path) else source.request()


def _measure(document: Document, row: Row, with_mip: bool) -> dict[str, float]:
    document |= {"policy": row.policy, "options": {"time_limit": row.seconds, "method": row.method}}
    result, costs = solve(document)
    problem = Problem(PromiseRequest.model_validate(document))
    profits = {
        "freshest": problem.profit(allocate(problem, freshest)),
        "oldest": problem.profit(allocate(problem, oldest)),
        "MIP": full_mip_profit(problem, row.seconds) if with_mip else None,
        "result": result["objective"],
        "bound": result["bound"],
    }
    relaxation = linear_relaxation(problem)
    shares = {
        name: 100 * profit / relaxation for name, profit in profits.items() if profit is not None
    }
    return {"lines": len(problem.lines)} | shares | costs


if __name__ == "__main__":
    main()
