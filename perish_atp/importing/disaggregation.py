"""Divides the forecast of a week or a month among its days."""

import math
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import accumulate, pairwise

from odoo import models

SALES_WEEKS = 8
MIN_WEEKS_WITH_SALES = 3  # Fewer show no pattern, only the days on which orders happened to fall.

# Each product's demand in a warehouse, with one figure a day from the first day to the last.
ReadSales = Callable[[models.Model, date, date], dict[models.Model, list[float]]]


def weekday_patterns(warehouse: models.Model, read_sales: ReadSales) -> dict[int, list[float]]:
    """By product, its mean sales on each day of the week from Monday."""
    today = warehouse._perish_today()
    first, patterns = today - timedelta(weeks=SALES_WEEKS), {}
    for product, sold in read_sales(warehouse, first, today - timedelta(1)).items():
        selling = [index for index, quantity in enumerate(sold) if quantity > 0]
        if len({index // 7 for index in selling}) >= MIN_WEEKS_WITH_SALES:
            by_weekday: list[list[float]] = [[] for _weekday in range(7)]
            for index in range(selling[0], len(sold)):
                by_weekday[(first.weekday() + index) % 7].append(sold[index])
            patterns[product.id] = [sum(days) / len(days) for days in by_weekday]
    return patterns


def open_days(
    days: list[date], product: models.Model, warehouse: models.Model, closures: models.Model
) -> list[date]:
    """The days that no closed entry of the demand calendar covers."""
    categories = set(map(int, (product.categ_id.parent_path or "").split("/")[:-1]))
    closed = [
        (entry.date_from, entry.date_to)
        for entry in closures
        if entry.company_id == warehouse.company_id
        and warehouse in (entry.warehouse_ids or warehouse)
        and (
            not (entry.product_ids or entry.category_ids)
            or product in entry.product_ids
            or categories.intersection(entry.category_ids.ids)
        )
    ]
    return [day for day in days if not any(first <= day <= last for first, last in closed)]


def divide(total: float, weights: Sequence[float], digits: int) -> list[float]:
    """Rounding the running sum, and not each part, keeps the total."""
    steps, sums = round(total * 10**digits), list(accumulate(weights))
    ends = [0, *(round(steps * (part / sums[-1])) for part in sums)]
    return [(end - start) / 10**digits for start, end in pairwise(ends)]


def divide_spread(spread: float, parts: Sequence[float]) -> list[float]:
    """The days' variances add up to the period's, and each is in proportion to its demand."""
    total = sum(parts)
    return [spread * math.sqrt(part / total if total else 1 / len(parts)) for part in parts]
