"""Policies to a replenishment request.

A level covers the orders already taken as well as those to come. So a promise within the
horizon stays in the stock and counts as demand; any other claim is taken off the stock.
"""

from collections.abc import Sequence

from odoo.models import BaseModel

from ...promising.ledger import Ledger
from ..base import Planner, solver_id
from ..demand import Demand
from ..goods import stock_and_supply
from ..schema import replenishment as schema
from .sources import Source


class ReplenishmentRequest:
    def __init__(self, planner: Planner, sources: Sequence[Source], replaced: BaseModel) -> None:
        self.planner, self.sources = planner, sources
        products = planner.env["product.product"].union(*(source.product for source in sources))
        self.demand = Demand(products, planner.warehouses, planner.run.first_day, planner.last_day)
        self.ledger = Ledger(
            products.perish_subtype_ids,
            planner.warehouses,
            without_lines=self.demand.promised_line_ids,
            without_productions=replaced.ids,
        )

    def build(self) -> schema.Request:
        return {"products": [self._product(s) for s in self.sources]}

    def _product(self, source: Source) -> schema.Product:
        """Quantities are of sellable goods, after the grading loss."""
        policy, product, share = source.policy, source.product, source.sellable_share
        row: schema.Product = {
            "id": solver_id(product, source.warehouse),
            "usable_periods": product._perish_last_age() + 1,
            "initial_age": product.perish_harvest_lag,
            "shortage": policy.shortage,
            "setup_cost": policy.order_cost + source.order_cost,
            "unit_cost": max(source.unit_cost, 0.0) / share,
            "holding_cost": policy.holding_cost + product._perish_daily_markdown(),
            "waste_cost": product._perish_mean("waste_cost"),
            "lead_time": source.lead_days,
            "closed_periods": self._closed_periods(source),
            "demand": self._demand(source),
            **stock_and_supply(self.planner, self.ledger, (product, source.warehouse)),
        }
        if policy.target_kind == "fill_rate":
            row["fill_rate"] = policy.target
        else:
            row["service_level"] = policy.target
        if source.pack_size:
            row["pack_size"] = source.pack_size * share
        if source.min_quantity:
            row["min_quantity"] = source.min_quantity * share
        return row

    def _closed_periods(self, source: Source) -> list[int]:
        days, today = self.planner.days, source.warehouse._perish_today()
        open_days = source.open_days([day for day in days if day >= today])
        return [self.planner.period(day) for day in days if day not in open_days]

    def _demand(self, source: Source) -> schema.Demand:
        key = (source.product, source.warehouse)
        days = {day: self.demand.days[key][day] for day in self.planner.days}
        return {
            "distribution": source.policy.distribution,
            "mean": [round(d.open + self.demand.booked(key, day), 6) for day, d in days.items()],
            "sd": [round(day.spread, 6) for day in days.values()],
        }
