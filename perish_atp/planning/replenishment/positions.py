"""The goods and the demand of replenished products, for a request and for an order day alike.

A level covers the orders already taken as well as those to come. So a promise for the days read
stays in the stock and counts as demand; any other claim is taken off the stock.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from odoo.models import BaseModel

from ...promising.harvests import harvest_of
from ...promising.ledger import Ledger
from ..base import Planner
from ..classes import Classes
from ..demand import Demand, Key
from ..network.flows import Flows, Replaced
from ..network.needs import FirmNeed, needs_of, sold_by_moves
from ..network.supply import Supply, supply_of
from ..pegging import Pegging, forecast_needs


@dataclass
class Position:
    supply: list[Supply]
    firm: list[FirmNeed]  # Promises first.
    forecast: list[FirmNeed]  # What is not ordered yet.
    impossible: list[FirmNeed]  # Firm needs that not even fresh goods would meet.

    @cached_property
    def pegging(self) -> Pegging:
        return Pegging(self.supply, [*self.firm, *self.forecast])

    @property
    def unforecast(self) -> list[FirmNeed]:
        """What manufacturing orders, kits and transfers take, on top of the forecast."""
        return [need for need in self.firm if need.flow and not need.flow.is_sale]


class Positions:
    def __init__(
        self, planner: Planner, keys: Sequence[Key], first: date, last: date, replaced: Replaced
    ) -> None:
        self.env, self.first, self.last = planner.env, first, last
        products = self.env["product.product"].union(*(product for product, _ in keys))
        warehouses = self.env["stock.warehouse"].union(*(warehouse for _, warehouse in keys))
        self.demand = Demand(products, warehouses, first, last)
        self.flows = Flows(warehouses, replaced)
        self.flows.read(products)
        self.ledger = Ledger(
            products.perish_subtype_ids,
            warehouses,
            without_lines=self.demand.promised_line_ids,
            without_moves=self.flows.draft_transfers().ids,
            without_productions=replaced.productions.ids,
        )
        self.classes = Classes(planner, keys)
        promised = self.env["sale.order.line"].browse(self.demand.promised_line_ids)
        self._promised = promised.grouped(lambda line: (line.product_id, line.warehouse_id))

    def of(self, key: Key, fresh_age: int) -> Position:
        """Call it once for a product. New goods arrive at `fresh_age`, and subtypes are pooled."""
        days = self.demand.days[key]
        for flow in sold_by_moves(key, self.flows):
            days[flow.day].ordered += flow.quantity
        forecast = {day: days[day].open for day in sorted(days) if days[day].open}
        expected = forecast_needs(forecast, self.classes.rows(*key)) if forecast else []
        needs = [n for n in needs_of(key, self.demand, self.flows) if n.day <= self.last]
        supply = supply_of(key, self.flows, self.ledger, count_rfqs=True)
        firm = [_promise(line) for line in self._promised.get(key, ()) if line.perish_claimed_qty]
        firm += [
            replace(need, subtype=None) for need in needs if not _is_impossible(need, fresh_age)
        ]
        return Position(
            supply,
            firm,
            [replace(n, max_age=None) if _is_impossible(n, fresh_age) else n for n in expected],
            [need for need in needs if _is_impossible(need, fresh_age)],
        )


def _promise(line: BaseModel) -> FirmNeed:
    """With its sublot's own age as its limit, it is pegged to that sublot."""
    day = line.perish_ship_date
    age = max((day - line.perish_subtype_id._life().ages_from(harvest_of(line))).days, 0)
    subtype = line.perish_subtype_id
    return FirmNeed(day, line.perish_claimed_qty, line.order_id.name, 0.0, subtype, age)


def _is_impossible(need: FirmNeed, fresh_age: int) -> bool:
    return need.max_age is not None and need.max_age < fresh_age
