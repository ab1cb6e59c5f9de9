"""Open demand: forecasts net of orders and holds, and confirmed lines that have no lot."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from odoo.models import BaseModel

from ..promising.needs import need_of
from ..rules.choice import Need
from ..rules.sublot import TOLERANCE
from .schema.common import Shape

Key = tuple[BaseModel, BaseModel]  # Product and warehouse.
MAX_CORRELATION = 0.999  # The solver refuses 1, to which a mean could round.


@dataclass
class DailyDemand:
    """One day's demand for a product. Its forecast includes what is ordered already."""

    forecast: float = 0.0
    variance: float = 0.0
    ordered: float = 0.0
    promised: float = 0.0  # The part of `ordered` that is still claimed from a sublot.

    @property
    def open(self) -> float:
        return max(self.forecast - self.ordered, 0.0)

    @property
    def spread(self) -> float:
        """Orders come independently, so the variance shrinks with the part still to come."""
        return math.sqrt(self.variance * self.open / self.forecast) if self.forecast else 0.0


class Demand:
    def __init__(
        self,
        products: BaseModel,
        warehouses: BaseModel,
        first: date,
        last: date,
        scale: float = 1.0,
    ) -> None:
        self.env, self.first, self.last = products.env, first, last
        self.days: dict[Key, dict[date, DailyDemand]] = defaultdict(
            lambda: defaultdict(DailyDemand)
        )
        # Confirmed lines that are unserved or at risk, each with its need.
        self.firm: dict[Key, list[tuple[BaseModel, Need]]] = defaultdict(list)
        self.promised_line_ids: list[int] = []
        self._shaped: dict[Key, list[BaseModel]] = defaultdict(list)
        scope = [("product_id", "in", products.ids), ("warehouse_id", "in", warehouses.ids)]
        for forecast in self._forecasts(scope):
            key = forecast.product_id, forecast.warehouse_id
            day = self.days[key][forecast.date]
            day.forecast += forecast.mean * scale
            day.variance += (forecast.spread * scale) ** 2
            if forecast.spread and (forecast.skew or forecast.correlation):
                self._shaped[key].append(forecast)
        for line in self._lines(scope):
            self._add_line(line)

    def shape(self, key: Key) -> Shape:
        """The means by variance over the forecasts that have a shape. Typed days then share it."""
        forecasts, shape = self._shaped[key], Shape()
        total = sum(forecast.spread**2 for forecast in forecasts)
        if skew := sum(row.skew * row.spread**2 / total for row in forecasts):
            shape["skew"] = round(skew, 3)
        if correlation := sum(row.correlation * row.spread**2 / total for row in forecasts):
            shape["correlation"] = min(round(correlation, 3), MAX_CORRELATION)
        return shape

    def unserved(self, key: Key, day: date) -> float:
        return sum(need.quantity for _line, need in self.firm[key] if need.ships == day)

    def unserved_until(self, key: Key, last: date) -> float:
        return sum(need.quantity for _line, need in self.firm[key] if need.ships <= last)

    def booked(self, key: Key, day: date) -> float:
        """What is ordered for a day and has yet to leave, with or without a promise."""
        return self.days[key][day].promised + self.unserved(key, day)

    def _forecasts(self, scope: list[tuple[str, str, list[int]]]) -> BaseModel:
        within = [("date", ">=", self.first), ("date", "<=", self.last)]
        forecasts = self.env["perish.forecast"].search([*scope, *within])
        today = {warehouse: warehouse._perish_today() for warehouse in forecasts.warehouse_id}
        return forecasts.filtered(lambda forecast: forecast.date >= today[forecast.warehouse_id])

    def _lines(self, scope: list[tuple[str, str, list[int]]]) -> BaseModel:
        return self.env["sale.order.line"].search(
            [
                *scope,
                "|",
                ("state", "=", "sale"),
                ("perish_claimed_qty", ">", 0),  # A held quotation has taken its goods already.
                ("perish_ship_date", "<=", self.last),
                "|",
                ("perish_ship_date", ">=", self.first),
                ("perish_state", "in", ("unserved", "at_risk")),
            ]
        )

    def _add_line(self, line: BaseModel) -> None:
        key = (line.product_id, line.warehouse_id)
        day = self.days[key][line.perish_ship_date]
        day.ordered += line._perish_ordered()
        if line.perish_state not in ("unserved", "at_risk"):
            day.promised += line.perish_claimed_qty
            self.promised_line_ids.append(line.id)
        elif line.state == "sale":
            need = need_of(line)
            if need.quantity > TOLERANCE and need.ships <= self.last:
                self.firm[key].append((line, need))
