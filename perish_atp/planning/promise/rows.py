"""Subtypes, lots and lines in the solver's terms, for promise runs and replays alike."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from odoo.models import BaseModel

from ...promising import prices
from ...rules.choice import Need
from ...rules.harvest import own_expiry, with_expiry
from ..base import Planner
from ..schema import promise as schema
from .lines import stock_id, stock_id_of

LARGEST_PRICE_FACTOR = 100  # The solver's limit.


class LotId(NamedTuple):
    """A lot of the solver's. A sublot has one for each day on which some of it arrives."""

    warehouse_id: int
    subtype_id: int
    harvested: date
    available: date

    def __str__(self) -> str:
        return "/".join(str(part) for part in (*self, own_expiry(self.harvested)) if part)

    @classmethod
    def parse(cls, text: str) -> "LotId":
        warehouse, subtype, *days = text.split("/")
        harvested, available, *expiry = map(date.fromisoformat, days)
        harvested = with_expiry(harvested, max(expiry, default=None))
        return cls(int(warehouse), int(subtype), harvested, available)

    @property
    def stock_id(self) -> str:
        return f"{self.warehouse_id}/{self.subtype_id}"


class RowBuilder:
    """Bands are priced from the list price, and each line pays its own multiple of that."""

    def __init__(self, planner: Planner, lines: BaseModel) -> None:
        self.planner, self.period = planner, planner.period
        self.full_prices = {line: prices.full_price(line) for line in lines}
        self.max_prices: dict[BaseModel, float] = {}
        for line, price in self.full_prices.items():
            self.max_prices[line.product_id] = max(price, self.max_prices.get(line.product_id, 0.0))

    def subtypes(self, lots: Iterable[schema.Lot]) -> list[schema.Subtype]:
        """A row for each subtype and warehouse that has lots or lines."""
        wanted = {lot["subtype"] for lot in lots} | set(map(stock_id_of, self.full_prices))
        subtypes = self.planner.env["perish.subtype"].with_context(active_test=False).search([])
        return [
            self._subtype(subtype, stock_id(subtype, warehouse))
            for warehouse in self.planner.warehouses
            for subtype in subtypes
            if stock_id(subtype, warehouse) in wanted
        ]

    def lot(self, lot_id: LotId, quantity: float) -> schema.Lot:
        life = self.planner.env["perish.subtype"].browse(lot_id.subtype_id)._life()
        return {
            "id": str(lot_id),
            "subtype": lot_id.stock_id,
            "quantity": round(quantity, 6),
            # After `available`, for goods that keep longer than their subtype's shelf life.
            "harvested": self.period(life.ages_from(lot_id.harvested)),
            "available": self.period(lot_id.available),
        }

    def line(self, line: BaseModel, need: Need, *, fixed_price: bool) -> schema.Line:
        row: schema.Line = {
            "id": str(line.id),
            "subtype": stock_id_of(line),
            "quantity": round(need.quantity, 6),
            "due": self.period(need.arrives),
            "ships": self.period(need.ships),
            "min_remaining": need.min_days,
        }
        if fixed_price:
            row["price"] = prices.net_price(line)
        else:
            row["price_factor"] = self.full_prices[line] / self._base_price(line.product_id)
        return row

    def alternative(self, line: BaseModel, warehouse: BaseModel, need: Need) -> schema.Alternative:
        return {
            "subtype": stock_id(line.perish_subtype_id, warehouse),
            "due": self.period(need.arrives),
            "ships": self.period(need.ships),
            "min_remaining": need.min_days,
            "transport_cost": line._perish_transport_cost(warehouse, need.quantity),
        }

    def _base_price(self, product: BaseModel) -> float:
        max_price, list_price = self.max_prices.get(product, 0.0), product._perish_list_price()
        if max_price < list_price * LARGEST_PRICE_FACTOR:
            return list_price
        return max_price or 1.0  # The list price is a placeholder for pricelists.

    def _subtype(self, subtype: BaseModel, name: str) -> schema.Subtype:
        price, life = self._base_price(subtype.product_id) * subtype.price_factor, subtype._life()
        return {
            "id": name,
            "shelf_life": life.days,
            "waste_cost": subtype.waste_cost,
            "bands": [{"up_to": b.up_to, "price": price * b.price_factor} for b in life.bands],
        }
