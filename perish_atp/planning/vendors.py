"""Vendors' price lists in a plan's terms."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

from odoo.models import BaseModel


@dataclass(frozen=True)
class VendorPrice:
    """One line of a price list, in the product's own unit and the company's currency."""

    line: BaseModel
    product: BaseModel

    @property
    def vendor(self) -> BaseModel:
        return self.line.partner_id

    @property
    def unit_cost(self) -> float:
        company, line = self.product.env.company, self.line
        cost = line.currency_id._convert(
            line.price_discounted, company.currency_id, company, round=False
        )
        return max(cost, 0.0)

    @property
    def lead_days(self) -> int:
        return max(self.line.delay + round(self.product.env.company.days_to_purchase), 0)

    @property
    def minimum(self) -> float:
        return max(self._in_own_unit(self.line.min_qty), 0.0)

    @property
    def pack(self) -> float:
        """Zero for goods that are sold by measure."""
        return self._in_own_unit(1.0) if self.line.product_uom_id._perish_is_pack() else 0.0

    @property
    def weekday(self) -> int | None:
        """The vendor's one delivery day in the week, if it has one. Monday is 1."""
        vendor = self.vendor
        is_weekly = vendor.group_rfq == "week" and vendor.group_on != "default"
        return int(vendor.group_on) if is_weekly else None

    def delivers_on(self, day: date) -> bool:
        return self.weekday in (None, day.isoweekday())

    def arrival(self, ordered: date) -> date:
        """The first delivery day after the lead time."""
        day = ordered + timedelta(self.lead_days)
        return day + timedelta((self.weekday - day.isoweekday()) % 7 if self.weekday else 0)

    def holds_on(self, day: date) -> bool:
        """Whether it is the vendor's price for an order of that day."""
        if not any(line.date_start or line.date_end for line in self.product.seller_ids):
            return True
        return vendor_prices(self.product, day).get(self.vendor) == self

    def _in_own_unit(self, quantity: float) -> float:
        unit = self.product.uom_id
        return self.line.product_uom_id._compute_quantity(quantity, unit, round=False)


def vendor_prices(product: BaseModel, day: date) -> dict[BaseModel, VendorPrice]:
    """By vendor, the preferred one first: its price on a day for the smallest order it takes."""
    lines = product._get_filtered_sellers(quantity=None, date=day)
    return {
        vendor: min((VendorPrice(line, product) for line in same), key=lambda price: price.minimum)
        for vendor, same in lines.grouped("partner_id").items()
    }


def order_cost(vendor: BaseModel) -> float:
    return max(vendor.perish_order_cost, 0.0)


def orderable(unit: BaseModel, quantity: float, minimum: float, pack: float) -> float:
    """The smallest orderable quantity that covers `quantity`."""
    if unit.compare(quantity, 0.0) <= 0:
        return 0.0
    step = pack or (1.0 if unit._perish_is_counted() else unit.rounding)
    steps = math.ceil(round(max(quantity, minimum) / step, 4))  # Drop the solver's noise.
    return unit.round(steps * step, rounding_method="UP")
