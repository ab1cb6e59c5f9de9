"""Days in stock on real sales: forecast and replenishment replanned weekly, beside min/max."""

import argparse
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import product

import numpy as np

from bench.support.columns import Columns
from bench.support.command import AMPLE_SECONDS, Document, solve_here
from bench.support.sales import Sales, add_arguments, chosen_sets
from solver_sidecar.solving.arrays import BoolArray, FloatArray
from solver_sidecar.solving.parallel import gather

TARGET, WEEK, HORIZON, WARM_UP = 0.95, 7, 10, 1
LIVES = (3, 4, 5)  # Usable days, given to the series in turn.
HOLDING_COST, SETUP_DAYS = 0.02, 0.1  # In units bought; and in days of a series' usual sales.
COLUMNS = ["weeks", "in stock", "series", "waste", "min/max", "cost", "at 95%"]
TABLE = Columns(COLUMNS, 12, 11)


@dataclass
class Shop:
    """Stock by series and days left. Orders come the next morning, and unmet demand is lost."""

    lives: np.ndarray
    setup_cost: FloatArray

    def __post_init__(self) -> None:
        self.stock = np.zeros((len(self.lives), max(LIVES)))
        self.cost, self.bought, self.wasted = 0.0, 0.0, 0.0
        self.served: list[BoolArray] = []

    def trade(self, order: FloatArray, demand: FloatArray) -> None:
        self.served.append(self.stock.sum(axis=1) >= demand - 1e-9)
        left = (self.stock.cumsum(axis=1) - demand[:, None]).clip(0, self.stock)
        self.stock = np.pad(left[:, 1:], ((0, 0), (0, 1)))
        # Each series counts alike, whatever its unit.
        usual = self.setup_cost / SETUP_DAYS
        costs = order + self.setup_cost * (order > 0) + HOLDING_COST * self.stock.sum(axis=1)
        self.cost += (costs / usual).sum()
        self.bought += (order / usual).sum()
        self.wasted += (left[:, 0] / usual).sum()
        self.stock[np.arange(len(order)), self.lives - 1] += order

    def in_stock(self, is_open: BoolArray) -> FloatArray:
        """By series, the share of open days. The shop opens empty, so its first day is left out."""
        served = np.array(self.served).T & is_open
        return served[:, WARM_UP:].sum(axis=1) / is_open[:, WARM_UP:].sum(axis=1).clip(1)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench service", description=__doc__)
    add_arguments(parser)
    parser.add_argument("--weeks", type=int, default=52, help="at most (default: 52)")
    arguments = parser.parse_args()
    if sets := chosen_sets(arguments):
        print(f"Open days in stock, for a target of {TARGET:.0%}, and the series that reach it.")
        print("Our cost over that of the best min/max that serves as well, and that serves 95%.")
        TABLE.heading()
    for sales, first in sets:
        _compare(sales, first, arguments.weeks)


def _compare(sales: Sales, first: date | None, weeks: int) -> None:
    origins = sales.origins(weeks, WEEK, WEEK, first)
    is_open = sales.is_open[:, origins[0] : origins[-1] + WEEK]
    ours = _planned(sales, origins, gather(partial(_demands, sales), origins))
    service = ours.in_stock(is_open)
    grid = product(np.arange(1.5, 9, 0.1), (0, 0.25, 0.5, 1))
    rules = [_min_max(sales, origins, low, low + more) for low, more in grid]
    rule, at_target = (_cheapest(rules, is_open, level) for level in (service.mean(), TARGET))
    cells = [
        str(len(origins)),
        f"{service.mean():.1%}",
        f"{(service >= TARGET).sum()} of {len(service)}",
        f"{ours.wasted / ours.bought:.1%}",
        f"{rule.in_stock(is_open).mean():.1%}",
        f"{ours.cost / rule.cost:.3f}",
        f"{ours.cost / at_target.cost:.3f}",
    ]
    TABLE.row(sales.name, dict(zip(COLUMNS, cells, strict=True)))


def _demands(sales: Sales, origin: int) -> list[Document]:
    return [row["demand"] for row in solve_here(sales.request(origin, HORIZON))["series"]]


def _new_shop(sales: Sales, origins: range) -> Shop:
    usual = sales.sold[:, : origins[0]].mean(axis=1).clip(1e-3)
    return Shop(np.resize(LIVES, len(sales.ids)), SETUP_DAYS * usual)


def _planned(sales: Sales, origins: range, demands: list[list[Document]]) -> Shop:
    shop = _new_shop(sales, origins)
    for origin, of_week in zip(origins, demands, strict=True):
        levels = np.zeros((len(sales.ids), HORIZON))
        for row, planned in enumerate(solve_here(_request(shop, of_week))["products"]):
            for order in planned["orders"]:
                levels[row, order["period"] - 1] = order["up_to"]
        for day in range(WEEK):
            order = (levels[:, day] - shop.stock.sum(axis=1)).clip(0)
            shop.trade(order, sales.sold[:, origin + day])
    return shop


def _request(shop: Shop, demands: list[Document]) -> Document:
    products = [
        {
            "id": str(row),
            "usable_periods": int(life),
            "demand": demand,
            "service_level": TARGET,
            "shortage": "lost",
            "lead_time": 1,
            "unit_cost": 1,
            "holding_cost": HOLDING_COST,
            "setup_cost": float(shop.setup_cost[row]),
            "opening_stock": [
                {"age": int(life - 1 - left), "quantity": float(quantity)}
                for left, quantity in enumerate(shop.stock[row, :life])
            ],
        }
        for row, (life, demand) in enumerate(zip(shop.lives, demands, strict=True))
    ]
    header = {"format": 1, "model": "replenishment", "options": {"time_limit": AMPLE_SECONDS}}
    return header | {"runs": 1000, "products": products}


def _cheapest(shops: list[Shop], is_open: BoolArray, service: float) -> Shop:
    """The cheapest that serves as well, chosen with hindsight; failing that, the best serving."""
    good = [shop for shop in shops if shop.in_stock(is_open).mean() >= service]
    if not good:
        return max(shops, key=lambda shop: shop.in_stock(is_open).mean())
    return min(good, key=lambda shop: shop.cost)


def _min_max(sales: Sales, origins: range, low: float, high: float) -> Shop:
    """The levels are days of the last four weeks' sales, and are renewed each week."""
    shop = _new_shop(sales, origins)
    for origin in origins:
        daily = sales.sold[:, origin - 4 * WEEK : origin].mean(axis=1)
        for day in range(origin, origin + WEEK):
            position = shop.stock.sum(axis=1)
            shop.trade((high * daily - position) * (position < low * daily), sales.sold[:, day])
    return shop


if __name__ == "__main__":
    main()
