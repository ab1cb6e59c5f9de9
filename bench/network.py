"""A plant with three levels and two depots: the search beside the full MIP and lot-for-lot MRP."""

import argparse
import time
from collections.abc import Callable

from bench.support import lot_for_lot, network_in_odoo
from bench.support.columns import Columns, in_whole_numbers
from bench.support.command import Document, solve
from bench.support.network_requests import Dairy
from solver_sidecar.network.checker import check
from solver_sidecar.network.graph import Network
from solver_sidecar.network.mip.fix_and_optimise import Optimiser
from solver_sidecar.network.needs import mean_needs
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.schema import NetworkRequest
from solver_sidecar.solving.deadline import Deadline

COLUMNS = Columns(["profit", "share", "served", "orders", "seconds", "peak MB"], 28, 11)


def compare(dairy: Dairy, seconds: float, *, with_mip: bool) -> None:
    request = dairy.request()
    print()
    COLUMNS.heading(f"{dairy.products} products, {seconds:.0f} s")
    ours, costs = solve(request | {"options": {"time_limit": seconds}})
    _row("auto", ours, ours, costs)
    if not dairy.variation:
        _row("lot for lot", lot_for_lot.solve(NetworkRequest.model_validate(request)), ours, {})
    if with_mip:
        options = {"time_limit": seconds, "method": "mip"}
        result, costs = solve(request | {"options": options})
        _row("full MIP", result, ours, costs)


def _row(name: str, result: Document, ours: Document, costs: dict[str, float]) -> None:
    sold, asked = (sum(row[key] for row in result["expected"]) for key in ("sales", "demand"))
    cells = in_whole_numbers({"profit": result["objective"], "orders": len(result["lots"])} | costs)
    shares = {"share": result["objective"] / ours["objective"], "served": sold / asked}
    COLUMNS.row(name, cells | {column: f"{share:.1%}" for column, share in shares.items()})


def growth(sizes: list[int]) -> None:
    """The search goes on until its limit, so it is the first complete plan that is timed."""
    columns = Columns(["lots", "seconds", "a product", "profit"], 28, 11)
    print()
    columns.heading("The first plan")
    for products in sizes:
        request = NetworkRequest.model_validate(Dairy(products).request())
        started, never = time.perf_counter(), Deadline.after(86_400)
        network = Network(request)
        optimiser = Optimiser(network, mean_needs(network), never)
        optimiser.construct(never, PARAMS.subproblem_gap)
        seconds, profit = time.perf_counter() - started, check(request, optimiser.plan)["objective"]
        cells = in_whole_numbers({"lots": len(network.arcs), "seconds": seconds, "profit": profit})
        columns.row(f"{products} products", cells | {"a product": f"{seconds / products:.2f}"})


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench network", description=__doc__)
    add = parser.add_argument
    add("rows", nargs="*", help="default: plans, growth and odoo")
    add("--products", type=int, default=200)
    add("--seconds", type=int, default=290, help="the time limit of each plan")
    add("--variation", type=float, default=0.0, help="of a day's demand in plans; default: none")
    add("--no-mip", action="store_true", help="leave out the full MIP")
    arguments = parser.parse_intermixed_args()
    products, seconds = arguments.products, arguments.seconds
    if products < 10:
        parser.error("a plant has at least 10 products")
    dairy = Dairy(products, variation=arguments.variation)
    rows: dict[str, Callable[[], None]] = {
        "plans": lambda: compare(dairy, seconds, with_mip=not arguments.no_mip),
        "growth": lambda: growth([*(size for size in (20, 50, 100) if size < products), products]),
        "odoo": lambda: network_in_odoo.report(products, seconds),
    }
    for name in set(arguments.rows) - rows.keys():
        parser.error(f"there is no row {name!r}")
    for name in arguments.rows or rows:
        rows[name]()


if __name__ == "__main__":
    main()
