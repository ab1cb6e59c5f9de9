"""The demand and supply that bid prices rest on, read as the production plan reads them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import cast

from odoo.models import BaseModel

from ...promising.ledger import Ledger
from ...rules.sublot import Flow
from ..base import Planner
from ..classes import Classes
from ..schema import promise as schema
from .lines import stock_id

Daily = dict[int, float]  # By period.


class ClassForecasts:
    def __init__(self, planner: Planner, ledger: Ledger, last_day: date) -> None:
        self.planner, self.ledger = planner, ledger
        within = ("date", ">=", planner.run.first_day), ("date", "<=", last_day)
        self.forecasts = planner.search("perish.forecast", *within).grouped(
            lambda row: (row.product_id, row.warehouse_id)
        )
        self.classes = Classes(planner, self.forecasts)
        self.ordered = self._ordered(last_day)

    def rows(self, subtypes: Iterable[schema.Subtype]) -> Iterator[schema.Forecast]:
        """One for each of these that has a forecast."""
        wanted = {subtype["id"] for subtype in subtypes}
        for (product, warehouse), forecasts in self.forecasts.items():
            for subtype in product._perish_subtypes():
                if stock_id(subtype, warehouse) in wanted:
                    yield from self._row(subtype, warehouse, forecasts)

    def _row(
        self, subtype: BaseModel, warehouse: BaseModel, forecasts: BaseModel
    ) -> Iterator[schema.Forecast]:
        means: Daily = defaultdict(float)
        variances: Daily = defaultdict(float)
        usual = self.classes.share(subtype, warehouse)
        for row in forecasts:
            if share := (row.subtype_id == subtype) if row.subtype_id else usual:
                means[self.planner.period(row.date)] += share * row.mean
                variances[self.planner.period(row.date)] += share * row.spread**2
        if not means:
            return
        name, periods = stock_id(subtype, warehouse), range(1, max(means) + 1)
        daily = sum(means.values()) / (sum(map(bool, means.values())) or 1)
        classes = self.classes.subtype_rows(subtype, warehouse, daily)
        shoppers = subtype.product_id.perish_ageing_shape
        freshest = shoppers or self.planner.run.company_id.perish_policy == "freshest"
        yield {
            "subtype": name,
            "demand": [round(means[period], 6) for period in periods],
            "spread": [round(math.sqrt(variances[period]), 6) for period in periods],
            "ordered": [round(self.ordered[name][period], 6) for period in periods],
            "classes": cast(list[schema.CustomerClass], classes),
            "lot_choice": "freshest" if freshest else "oldest",
            "planned": self._drafts(subtype, warehouse),
        }

    def _ordered(self, last_day: date) -> dict[str, Daily]:
        ordered: dict[str, Daily] = defaultdict(lambda: defaultdict(float))
        for line in self.planner.search(
            "sale.order.line",
            ("perish_ship_date", ">=", self.planner.run.first_day),
            ("perish_ship_date", "<=", last_day),
            "|",
            ("state", "=", "sale"),
            ("perish_claimed_qty", ">", 0),
        ):
            daily = ordered[stock_id(line.perish_subtype_id, line.warehouse_id)]
            daily[self.planner.period(line.perish_ship_date)] += line._perish_ordered()
        return ordered

    def _drafts(self, subtype: BaseModel, warehouse: BaseModel) -> list[schema.PlannedLot]:
        period = self.planner.period
        return [
            {"quantity": round(quantity, 6), "harvested": period(harvest), "available": period(day)}
            for harvest, sublot in sorted(self.ledger.stock(subtype, warehouse).sublots.items())
            for day, quantity in sublot.tranches({Flow.DRAFT})
        ]
