"""The demand that a replay's bid prices are worked out from: forecasts, and past orders."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date, timedelta

from odoo.models import BaseModel

from ..base import Planner
from ..schema import promise as schema
from .lines import sold_lines, stock_id, stock_id_of

HISTORY = timedelta(90)
RECENT_LINES = 5000
MIN_LINES = 30  # Below this, the solver's default spread of lead times is the better guess.
LONGEST_LEAD = 28

Demand = dict[str, dict[date, float]]  # By `stock_id` and day.


def forecast_demand(planner: Planner, last_day: date) -> Demand:
    """A forecast with no subtype is spread by the product's usual shares."""
    demand: Demand = defaultdict(lambda: defaultdict(float))
    for warehouse, product, subtype, day, mean in planner.env["perish.forecast"]._read_group(
        [
            ("warehouse_id", "in", planner.warehouses.ids),
            ("date", ">=", planner.run.first_day),
            ("date", "<=", last_day),
        ],
        ["warehouse_id", "product_id", "subtype_id", "date:day"],
        ["mean:sum"],
    ):
        shares = {subtype: 1.0} if subtype else product._perish_usual_shares()
        for part, share in shares.items():
            demand[stock_id(part, warehouse)][day] += mean * share / sum(shares.values())
    return demand


def forecast_rows(
    planner: Planner, demand: Demand, subtypes: Iterable[schema.Subtype], until: date
) -> list[schema.Forecast]:
    """Order sizes and lead times come from the lines that left in the 90 days to `until`."""
    lines = sold_lines(planner, until - HISTORY, until, order="id desc", limit=RECENT_LINES)
    sizes, lead = _line_sizes(lines), _lead(lines)
    rows = []
    for name in (subtype["id"] for subtype in subtypes if demand.get(subtype["id"])):
        days = map(planner.day, range(1, planner.period(max(demand[name])) + 1))
        means = [round(demand[name].get(day, 0.0), 6) for day in days]
        row: schema.Forecast = {"subtype": name, "demand": means}
        if name in sizes:
            row["line_size"] = sizes[name]
        if lead:
            row["lead"] = lead
        rows.append(row)
    return rows


def _line_sizes(lines: BaseModel) -> dict[str, float]:
    return {
        name: round(sum(line._perish_ordered() for line in same) / len(same), 6)
        for name, same in lines.grouped(stock_id_of).items()
    }


def _lead(lines: BaseModel) -> list[float] | None:
    """The shares of lines placed 0, 1, 2… days before they left."""
    if len(lines) < MIN_LINES:
        return None
    placed = {order: order.warehouse_id._perish_day(order.date_order) for order in lines.order_id}
    days = Counter(
        min(max((line.perish_ship_date - placed[line.order_id]).days, 0), LONGEST_LEAD)
        for line in lines
    )
    return [days[ahead] / len(lines) for ahead in range(max(days) + 1)]
