from collections import defaultdict
from copy import deepcopy
from datetime import date

from odoo.models import BaseModel

from ...rules.component_stock import Receipt
from ..base import Planner, solver_id
from ..component_ledger import ComponentLedger, usable_days
from ..schema import procurement as schema
from ..vendors import vendor_prices
from .suppliers import Suppliers


class Materials:
    def __init__(
        self, planner: Planner, suppliers: Suppliers, replaced: BaseModel, replaced_rfqs: BaseModel
    ) -> None:
        self.planner, self.suppliers = planner, suppliers
        components = planner.env["product.product"].union(*(part for part, _ in suppliers.offers))
        self.ledger = ComponentLedger(planner, components, replaced)
        self.ledger.add_rfqs(replaced_rfqs)

    def rows(self) -> list[schema.Material]:
        return [self._material(*key) for key in self.suppliers.offers]

    def _material(self, material: BaseModel, warehouse: BaseModel) -> schema.Material:
        planner, first = self.planner, self.planner.run.first_day
        receipts = self.ledger.gross(material, warehouse).remaining(first, planner.last_day)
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
            "requirements": self._requirements(material, warehouse),
        }
        if (usable := usable_days(material)) is not None:
            row["usable_periods"] = max(usable, 1)
        return row

    def _requirements(self, material: BaseModel, warehouse: BaseModel) -> list[float]:
        """What other orders need of it by day. They come before the plan.

        A shortage before the first possible delivery is due again on that day.
        """
        stock = deepcopy(self.ledger.gross(material, warehouse))
        first_delivery = self.suppliers.first_delivery((material, warehouse))
        needs: dict[date, float] = defaultdict(float)
        for day, quantity in sorted(self.ledger.claims[material, warehouse]):
            needs[day] += quantity
            if day < first_delivery:
                needs[first_delivery] += stock.take(quantity, day)
        return [round(needs[day], 6) for day in self.planner.days]

    def _unit_value(self, material: BaseModel) -> float:
        prices = vendor_prices(material, self.planner.run.first_day).values()
        return max(material.standard_price, 0.0) or min((p.unit_cost for p in prices), default=0.0)

    def _stock(self, receipt: Receipt) -> schema.MaterialStock:
        row: schema.MaterialStock = {"quantity": round(receipt.quantity, 6)}
        if receipt.usable_until <= self.planner.last_day:
            row["last_period"] = self.planner.period(receipt.usable_until)
        return row
