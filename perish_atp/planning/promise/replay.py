"""A replay: the orders and supply of some past days, under each policy in turn."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ...promising import prices
from ...promising.harvests import label_of
from ...promising.ownership import OURS_TO_SELL
from ...rules.choice import Need
from ...rules.days import end_of, start_of
from ...rules.sublot import TOLERANCE
from ..base import Json, Planner
from ..schema import promise as schema
from .forecast import Demand, forecast_demand, forecast_rows
from .lines import sold_lines, stock_id_of
from .rows import LotId, RowBuilder

POLICIES = ["oldest", "freshest", "best_profit", "optimal"]


class ReplayPlanner(Planner):
    model = "promise"
    has_methods = False  # It compares several.

    def first_day(self) -> date:
        """The horizon ends yesterday, the last day that is complete."""
        return super().first_day() - timedelta(self.run.horizon)

    def request(self) -> tuple[schema.Request, Json]:
        lines = sold_lines(self, self.run.first_day, self.last_day, order="order_id, sequence, id")
        if not lines:
            raise UserError(
                self.env._(
                    "No perishable line was due to leave in the last %s days.", self.run.horizon
                )
            )
        builder = RowBuilder(self, lines)
        lots = [
            builder.lot(lot_id, quantity)
            for warehouse in self.warehouses
            for lot_id, quantity in self._supply(warehouse)
        ]
        subtypes = builder.subtypes(lots)
        demand = self._mean_demand(lines) | forecast_demand(self, self.last_day)
        request: schema.Request = {
            "policy": "oldest",
            "compare": POLICIES,
            "horizon": self.run.horizon,
            "subtypes": subtypes,
            "lots": lots,
            "orders": list(self._orders(builder, lines)),
            "forecast": forecast_rows(self, demand, subtypes, self.last_day),
        }
        return request, {"lines": len(lines)}

    def propose(self, result: schema.Result) -> None:
        rows = {row["policy"]: row for row in result["comparison"]}
        current = self.run.company_id.perish_policy or "oldest"
        values = (
            {
                "policy": policy,
                "is_current": policy == current,
                "line_count": self.run.basis["lines"],
                "served_count": row["lines_served"],
                "income": row["income"],
                "waste_cost": row["waste_cost"],
                "profit": row["objective"],
                "gain": row["objective"] - rows[current]["objective"],
            }
            for policy, row in rows.items()
        )
        self.add_rows("perish.run.replay", values)

    def apply(self) -> bool:
        raise UserError(self.env._("A replay only compares. Choose the policy in Settings."))

    def _supply(self, warehouse: BaseModel) -> Iterator[tuple[LotId, float]]:
        """What each sublot had to sell: its opening stock and arrivals, less other uses."""
        zone = warehouse._perish_zone()
        start, end = start_of(self.run.first_day, zone), end_of(self.last_day, zone)
        quantities: dict[tuple[BaseModel, date], float] = defaultdict(float)
        available: dict[tuple[BaseModel, date], date] = {}
        for move_line in self._movements(warehouse, end):
            key = label_of(move_line.lot_id)
            incoming = move_line.location_dest_id.perish_warehouse_id == warehouse
            # Sales and waste within the horizon are for each policy to decide.
            replayed = move_line.move_id.sale_line_id or (
                not incoming and move_line.move_id._perish_is_loss()
            )
            if move_line.date < start or not replayed:
                quantities[key] += move_line.quantity_product_uom * (1 if incoming else -1)
                available.setdefault(
                    key, max(warehouse._perish_day(move_line.date), self.run.first_day)
                )
        for (subtype, harvested), quantity in quantities.items():
            day = available[subtype, harvested]
            if quantity > TOLERANCE and subtype._life().last_sellable_day(harvested) >= day:
                yield LotId(warehouse.id, subtype.id, harvested, day), quantity

    def _movements(self, warehouse: BaseModel, until: datetime) -> BaseModel:
        ages = self.env["perish.subtype"].search([]).mapped("last_sellable_age")
        oldest = self.run.first_day - timedelta(max(ages, default=0))
        movements = self.env["stock.move.line"].search(
            [
                ("state", "=", "done"),
                ("date", "<=", until),
                ("lot_id.perish_subtype_id", "!=", False),
                "|",
                ("lot_id.perish_harvest_date", ">=", oldest),
                ("lot_id.perish_own_expiry", ">=", self.run.first_day),
                *OURS_TO_SELL,
                "|",
                ("location_id.perish_warehouse_id", "=", warehouse.id),
                ("location_dest_id.perish_warehouse_id", "=", warehouse.id),
            ],
            order="date, id",
        )
        return movements.filtered(
            lambda ml: ml.location_id.perish_warehouse_id != ml.location_dest_id.perish_warehouse_id
        )

    def _orders(self, builder: RowBuilder, lines: BaseModel) -> Iterator[schema.Order]:
        """In the order in which they were confirmed, each line priced by the lot that it gets."""
        by_order = lines.grouped("order_id")
        for order in sorted(by_order, key=lambda order: (order.date_order, order.id)):
            customers = order._perish_customers()
            rows = []
            for line in by_order[order]:
                ships, min_days = line.perish_ship_date, customers._perish_min_days(line.product_id)
                arrives = ships + timedelta(line._perish_transport_days())
                need = Need(line._perish_ordered(), ships, arrives, min_days)
                rows.append(builder.line(line, need, fixed_price=prices.ignores_bands(line)))
            placed = self.period(order.warehouse_id._perish_day(order.date_order))
            yield {"id": str(order.id), "placed": placed, "partial": True, "lines": rows}

    def _mean_demand(self, lines: BaseModel) -> Demand:
        """For goods that had no forecast: the same every day."""
        days = self.days
        return {
            name: dict.fromkeys(days, sum(line._perish_ordered() for line in same) / len(days))
            for name, same in lines.grouped(stock_id_of).items()
        }
