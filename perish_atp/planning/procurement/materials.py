"""The materials of a procurement request: their stock, receipts and requirements."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise

from odoo.models import BaseModel

from ...rules.component_stock import ComponentStock, Receipt
from ..base import Planner, solver_id
from ..component_ledger import ComponentLedger
from ..demand import Key
from ..network.flows import INSIDE, Replaced, destination, usable_days
from ..network.graph import sets_age
from ..network.needs import FirmNeed
from ..network.node import Node
from ..network.supply import gross_supply
from ..schema import procurement as schema
from ..vendors import vendor_prices
from .suppliers import Suppliers


class Materials:
    def __init__(
        self,
        planner: Planner,
        suppliers: Suppliers,
        replaced: BaseModel | Replaced,
        replaced_rfqs: BaseModel,
    ) -> None:
        self.planner, self.suppliers, self.replaced_rfqs = planner, suppliers, replaced_rfqs
        components = planner.env["product.product"].union(*(part for part, _ in suppliers.offers))
        self.ledger = ComponentLedger(planner, components, replaced)
        self.ledger.add_rfqs(replaced_rfqs)
        self.work_begins: dict[tuple[Key, date], datetime] = {}  # For the plan's own lots.

    def rows(self) -> list[schema.Material]:
        return [self._material(*key) for key in self.suppliers.offers]

    def _material(self, material: BaseModel, warehouse: BaseModel) -> schema.Material:
        planner, first = self.planner, self.planner.run.first_day
        stock, needs = self._by_the_day((material, warehouse))
        receipts = stock.remaining(first, planner.last_day)
        perishable = material.perish_is_perishable
        yearly_rate = planner.env.company.perish_holding_rate
        row: schema.Material = {
            "id": solver_id(material, warehouse),
            "holding_cost": self._unit_value(material) * yearly_rate / 365,
            "disposal_cost": material._perish_mean("waste_cost") if perishable else 0.0,
            "opening_stock": [self._stock(p) for p in receipts if p.arrives <= first],
            "open_orders": [
                {"period": planner.period(receipt.arrives), **self._stock(receipt)}
                for receipt in receipts
                if receipt.arrives > first
            ],
            "requirements": self._requirements((material, warehouse), stock, needs),
        }
        if (usable := usable_days(material)) is not None:
            offers = self.suppliers.offers[material, warehouse].values()
            leaves_surplus = any(
                p.minimum or p.pack > 1 for offer in offers for p in offer.values()
            )
            if any(map(_passes_on_age, needs)) and not leaves_surplus:
                usable = min(usable, self._max_delivery_interval((material, warehouse)))
            row["usable_periods"] = max(usable, 1)
        return row

    def _by_the_day(self, key: Key) -> tuple[ComponentStock, list[FirmNeed]]:
        """Goods that come after work has begun serve what starts later, and then the next day."""
        flows = self.ledger.flows
        rfqs = (flow for flow in flows.rfqs[key] if flow.record.order_id not in self.replaced_rfqs)
        supply = gross_supply(flows.stock[key], (*flows.receipts[key], *rfqs))
        needs = [FirmNeed(flow.day, flow.quantity, "", flow=flow) for flow in flows.claims[key]]
        begins = {day: at for day in self.planner.days if (at := self.work_begins.get((key, day)))}
        node = Node(*key, [], supply, sorted(needs, key=lambda need: need.day), {}, begins)
        node.net_by_the_hour()
        late = ComponentStock([goods for goods in supply if node.is_late(goods)])
        for need in node.needs:
            if not need.is_component:  # Late goods can still ship on their day.
                need.quantity = late.take(need.quantity, need.day)
        usable = (replace(s, arrives=s.arrives + timedelta(node.is_late(s))) for s in supply)
        return ComponentStock(list(usable)), node.needs

    def _requirements(self, key: Key, stock: ComponentStock, needs: list[FirmNeed]) -> list[float]:
        """What other orders need of it by day. They come before the plan.

        A shortage before the first possible delivery is due again on that day.
        """
        stock, first_delivery = deepcopy(stock), self.suppliers.first_delivery(key)
        totals: dict[date, float] = defaultdict(float)
        for need in needs:
            totals[need.day] += need.quantity
            if need.day < first_delivery:
                totals[first_delivery] += stock.take(need.quantity, need.day)
        return [round(totals[day], 6) for day in self.planner.days]

    def _max_delivery_interval(self, key: Key) -> int:
        end = self.planner.last_day + timedelta(1)
        days = [*(day for day in self.suppliers.deliveries(key) if day < end), end]
        return max(((later - day).days for day, later in pairwise(days)), default=1)

    def _unit_value(self, material: BaseModel) -> float:
        prices = vendor_prices(material, self.planner.run.first_day).values()
        return max(material.standard_price, 0.0) or min((p.unit_cost for p in prices), default=0.0)

    def _stock(self, receipt: Receipt) -> schema.MaterialStock:
        row: schema.MaterialStock = {"quantity": round(receipt.quantity, 6)}
        if receipt.usable_until < date.max:
            beyond = self.planner.run.horizon + 1
            row["last_period"] = min(self.planner.period(receipt.usable_until), beyond)
        return row


def _passes_on_age(need: FirmNeed) -> bool:
    """Goods that are sent on, or that set a product's age, were planned as freshly delivered."""
    if not (need.flow and (move := need.flow.move)):
        return False
    if order := move.raw_material_production_id:
        return sets_age(move.product_id, order.product_id)
    return destination(move).usage in INSIDE
