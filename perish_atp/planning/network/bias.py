"""Compares the last weeks' forecasts with their sales, and corrects those that are biased."""

from collections import defaultdict
from datetime import date

from odoo.models import BaseModel

from ...rules.bias import HISTORY, Day, forecast_factor
from ..base import Planner
from ..demand import Demand, Key


def correct_bias(planner: Planner, demand: Demand) -> dict[Key, float]:
    """Scale the demand that has a spread, and return the factors other than one."""
    uncertain = {k for k, days in demand.days.items() if any(d.variance for d in days.values())}
    if not uncertain:
        return {}
    env, today = planner.run.sudo().env, planner.run.first_day  # Everybody's orders count.
    scope = [
        ("product_id", "in", [product.id for product, _ in uncertain]),
        ("warehouse_id", "in", list({warehouse.id for _, warehouse in uncertain})),
    ]
    days: dict[Key, dict[date, list[float]]] = defaultdict(lambda: defaultdict(lambda: [0.0, 0.0]))
    past = [("date", ">=", today - HISTORY), ("date", "<", today), ("mean", ">", 0)]
    for row in env["perish.forecast"].search([*scope, *past]):
        day = days[row.product_id, row.warehouse_id][row.date]
        day[0], day[1] = day[0] + row.mean, day[1] + row.spread**2
    sold, fill_rates = _sales(env["sale.order.line"], scope, today), _fill_rates(planner, scope)
    factors = {}
    for key in uncertain:
        history = [Day(mean, variance, sold[key, on]) for on, (mean, variance) in days[key].items()]
        if (factor := round(forecast_factor(history, fill_rates.get(key)), 2)) != 1:
            factors[key] = factor
            for ahead in demand.days[key].values():
                ahead.forecast, ahead.variance = ahead.forecast * factor, ahead.variance * factor**2
    return factors


def _sales(lines: BaseModel, scope: list, today: date) -> dict[tuple[Key, date], float]:
    sold: dict[tuple[Key, date], float] = defaultdict(float)
    shipped = [("perish_ship_date", ">=", today - HISTORY), ("perish_ship_date", "<", today)]
    for product, warehouse, day, unit, quantity in lines._read_group(
        [*scope, *shipped, ("state", "=", "sale")],
        ["product_id", "warehouse_id", "perish_ship_date:day", "product_uom_id"],
        ["product_uom_qty:sum"],
    ):
        sold[(product, warehouse), day] += unit._compute_quantity(quantity, product.uom_id)
    return sold


def _fill_rates(planner: Planner, scope: list) -> dict[Key, float]:
    """The share of demand that the applied plans of the past days expected to serve."""
    today = planner.run.first_day
    past = [("first_day", ">=", today - HISTORY), ("first_day", "<", today)]
    outlooks = planner.env["perish.run.outlook"]._read_group(
        [
            *scope,
            ("run_id", "any", [*past, ("state", "=", "applied"), ("kind", "=", "production")]),
        ],
        ["product_id", "warehouse_id"],
        ["sales:sum", "demand:sum", "firm_demand:sum"],
    )
    return {
        (product, warehouse): min(sales / (forecast + firm), 1.0)
        for product, warehouse, sales, forecast, firm in outlooks
        if forecast + firm
    }
