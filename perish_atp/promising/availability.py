"""What a customer could order, for the availability list, Sell First and the Catalog.

It asks order entry's allocator and Odoo's pricing about trial lines, which are never saved.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from odoo.fields import Domain
from odoo.models import BaseModel

from ..rules.choice import Need, Offer
from ..rules.days import noon_of
from . import prices
from .allocator import Allocator
from .batch import batched
from .capable import CapableAllocator
from .policy import Policy

PRICE_DIGITS = 6  # As many as Odoo prints on a quotation.


@dataclass(frozen=True)
class Available:
    """A sublot that can serve a trial line. The quantity is in the product's unit."""

    line: BaseModel
    need: Need
    offer: Offer
    quantity: float
    price: float  # After any discount.
    whole_price: float  # For the whole quantity, which may reach a volume price.

    @property
    def best_before(self) -> date:
        expiry: date = self.line.perish_subtype_id._life().expiry(self.offer.harvested)
        return expiry

    @property
    def overtakes(self) -> bool:
        """Whether taking it would put a later promise to the same address at risk."""
        return self.offer.harvested > self.need.harvested_until


def order_values(
    customer: BaseModel, address: BaseModel, warehouse: BaseModel, day: date | None = None
) -> dict[str, Any]:
    return {
        "partner_id": customer.id,
        "partner_shipping_id": address.id,
        "company_id": warehouse.company_id.id,
        "warehouse_id": warehouse.id,
        "commitment_date": noon_of(day, warehouse._perish_zone()) if day else False,
    }


def trial_order(
    customer: BaseModel, address: BaseModel, warehouse: BaseModel, day: date | None = None
) -> BaseModel:
    (customer | address).check_access("read")  # Their terms are read with no check.
    return customer.env["sale.order"].new(order_values(customer, address, warehouse, day))


def first_arrival(order: BaseModel, ready: date | None = None) -> date:
    """When goods that can leave on `ready`, or today, reach the order's customer."""
    warehouse = order.warehouse_id
    transport = timedelta(order._perish_customers()._perish_transport_days(warehouse))
    return (ready or warehouse._perish_today()) + transport


def trial_values(order: BaseModel, subtype: BaseModel, **values: Any) -> dict[str, Any]:
    goods = {"product_id": subtype.product_id.id, "perish_subtype_id": subtype.id}
    return {"order_id": order.id, **goods, "product_uom_qty": 1, **values}


def trial_lines(products: BaseModel, vals_list: Iterable[dict[str, Any]]) -> BaseModel:
    """Lines of those products, whose terms and prices are then read together."""
    lines = batched(products.env["sale.order.line"], products)
    return lines.concat(*(lines.new(vals) for vals in vals_list))


def on_sale(company: BaseModel) -> Domain:
    """The subtypes that the company's order lines can have."""
    products = company.env["product.product"]
    sold = Domain("sale_ok", "=", True) & Domain("active", "=", True)
    return Domain("product_id", "any", sold & Domain(products._check_company_domain(company)))


def for_order(order: BaseModel, subtypes: BaseModel) -> list[Available]:
    """What can arrive on the order's day, from its warehouse or over the customer's lanes."""
    products = subtypes.product_id
    day = order.warehouse_id._perish_day(order.commitment_date)
    any_line = trial_lines(products, (trial_values(order, each) for each in subtypes[:1]))
    lanes = any_line._perish_lane_warehouses() - order.warehouse_id
    lines = trial_lines(
        products,
        (
            trial_values(order, subtype, perish_warehouse_id=warehouse_id)
            for subtype in subtypes
            for warehouse_id in (False, *lanes.ids)
        ),
    )._perish_needing_sublot()
    rows = available(CapableAllocator(lines), lines)
    return [row for row in rows if row.need.arrives <= day and not row.overtakes]


def available(
    allocator: Allocator,
    lines: BaseModel,
    is_wanted: Callable[[BaseModel, Offer], bool] = lambda _line, _offer: True,
) -> list[Available]:
    """For each trial line, every sublot that can serve some of it, the first to expire first."""
    found = []
    for line in lines:
        need = replace(allocator.needs[line], quantity=allocator.needs[line].step)
        for offer in allocator.stock(line).offers(need):
            if offer.obstacle is None and is_wanted(line, offer):
                quantity = line.product_uom_id.round(need.whole_steps(offer.free))
                found.append((line, need, offer, quantity))
    wholes = [line for line, *_rest in found]
    if found and _has_volume_prices(lines):
        wholes = [_with_quantity(line, quantity) for line, _need, _offer, quantity in found]
    # Odoo computes these in one batch, and can tell a typed price only after that.
    lines.browse().union(*wholes, *(line for line, *_rest in found)).mapped("price_unit")
    rows = []
    for (line, need, offer, quantity), whole in zip(found, wholes, strict=True):
        price = _price(line if quantity >= 1 else whole, offer)
        rows.append(Available(line, need, offer, quantity, price, _price(whole, offer)))
    return rows


def chosen_by_quantity(allocator: Allocator, rows: list[Available]) -> list[Available]:
    """Of one line's sublots, those that the policy chooses as its quantity grows."""
    if not rows:
        return []
    line, need = rows[0].line, rows[0].need
    policy = Policy(line, allocator.stock(line))
    return [
        row
        for row in sorted(rows, key=lambda row: row.quantity)
        if (chosen := policy.choose(replace(need, quantity=row.quantity)))
        and chosen.harvested == row.offer.harvested
    ]


def _has_volume_prices(lines: BaseModel) -> bool:
    rules = lines.env["product.pricelist.item"]
    return bool(rules.search_count([("min_quantity", ">", 0)], limit=1))


def _with_quantity(line: BaseModel, quantity: float) -> BaseModel:
    return line.new(trial_values(line.order_id, line.perish_subtype_id, product_uom_qty=quantity))


def _price(line: BaseModel, offer: Offer) -> float:
    price: float = line._perish_price_with(prices.price_factors(line, offer))
    return round(price * (1 - float(line.discount) / 100), PRICE_DIGITS)
