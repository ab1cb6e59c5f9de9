"""A plant with three levels and two depots: the search beside the full MIP and lot-for-lot MRP."""

import argparse

from bench.support import lot_for_lot, network_in_odoo
from bench.support.columns import Columns, in_whole_numbers
from bench.support.command import Document, solve
from bench.support.network_requests import Dairy
from solver_sidecar.network.schema import NetworkRequest

SECONDS_A_PRODUCT = 1.45  # So that 200 products end within five minutes.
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


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench network", description=__doc__)
    add = parser.add_argument
    add("products", nargs="*", type=int, default=[20, 50, 100, 200], help="the sizes to plan")
    add("--seconds", type=float, help=f"for each plan; default: {SECONDS_A_PRODUCT} a product")
    add("--variation", type=float, default=0.0, help="of a day's demand; default: it is certain")
    add("--no-mip", action="store_true", help="leave out the full MIP")
    add("--no-odoo", action="store_true", help="leave out the largest plant's run in Odoo")
    add("--only-odoo", action="store_true", help="leave out all else")
    arguments = parser.parse_args()
    if min(arguments.products) < 10:
        parser.error("a plant has at least 10 products")
    for products in [] if arguments.only_odoo else arguments.products:
        seconds = arguments.seconds or SECONDS_A_PRODUCT * products
        dairy = Dairy(products, variation=arguments.variation)
        compare(dairy, seconds, with_mip=not arguments.no_mip)
    if not arguments.no_odoo:
        largest = max(arguments.products)
        network_in_odoo.report(largest, round(arguments.seconds or SECONDS_A_PRODUCT * largest))


if __name__ == "__main__":
    main()
