"""Stock rotation, for customers who refuse goods older than their last delivery.

A promise is overtaken when fresher goods leave for the same address on an earlier day.
"""

from datetime import date
from functools import partial
from typing import Any

from odoo.fields import Domain
from odoo.models import BaseModel

from ..rules.days import start_of
from ..rules.harvest import day_of
from .atp_query import TO_SHIP
from .batch import load_once
from .last_delivery import newest_by_product

DELIVERED = Domain("qty_delivered", ">", 0)


def applies_to(line: BaseModel) -> bool:
    return any(line.order_id._perish_customers().mapped("perish_refuses_older"))


def harvests_allowed(line: BaseModel, ships: date) -> tuple[date, date]:
    """The range from the newest harvest delivered earlier to the oldest promised for later."""
    if not applies_to(line):
        return date.min, date.max
    key = (line.order_id, line._origin.id, line.perish_due_date, ships)
    return load_once(line.product_id, key, partial(_ranges, line, ships))[line.product_id]


def _ranges(
    line: BaseModel, ships: date, products: BaseModel
) -> dict[BaseModel, tuple[date, date]]:
    def harvests(domain: Domain, aggregate: str) -> dict[BaseModel, date]:
        lines = line.env["sale.order.line"].sudo()  # Other salespeople's orders count too.
        domain &= _due_apart(line) & _other_promises(line, products)
        return dict(lines._read_group(domain, ["product_id"], [f"perish_harvest_date:{aggregate}"]))

    earlier = harvests(DELIVERED | (TO_SHIP & Domain("perish_ship_date", "<", ships)), "max")
    later = harvests(TO_SHIP & Domain("perish_ship_date", ">", ships), "min")
    unpromised = _newest_unpromised(line, products)
    return {
        product: (
            max(earlier.get(product, date.min), unpromised.get(product, date.min)),
            later.get(product, date.max),
        )
        for product in products
    }


def is_overtaken(line: BaseModel, ships: date, harvested: date | None = None) -> bool:
    """Whether fresher goods have left for the address, or are to leave, on an earlier day."""
    if not applies_to(line):
        return False
    midnight = start_of(ships, line.warehouse_id._perish_zone())
    unpromised = _newest_unpromised(line, line.product_id, ("date", "<", midnight))
    if unpromised.get(line.product_id, date.min) > (harvested or line.perish_harvest_date):
        return True
    left = [
        ("state", "=", "done"),
        ("location_dest_usage", "=", "customer"),
        ("date", "<", midnight),
    ]
    earlier = DELIVERED & Domain("move_ids", "any", left)
    if ships > line.warehouse_id._perish_today():  # What is overdue leaves today at the earliest.
        earlier |= TO_SHIP & Domain("perish_ship_date", "<", ships)
    fresher = Domain("perish_harvest_date", ">", day_of(harvested or line.perish_harvest_date))
    return bool(_others(line, fresher & earlier, limit=1))


def overtaken_by(line: BaseModel, ships: date) -> BaseModel:
    """The promises of older goods for a later day, which this line overtakes."""
    if not (line.perish_harvest_date and applies_to(line)):
        return line.browse()
    return _later(line, ships).filtered(
        lambda other: (
            other.perish_state == "promised"
            and other.perish_harvest_date < line.perish_harvest_date
        )
    )


def _newest_unpromised(line: BaseModel, products: BaseModel, *domain: Any) -> dict[BaseModel, date]:
    """The newest harvest that the address has had with no promise, as in a kit."""
    unpromised = ("move_id.sale_line_id", "not any", [("perish_state", "!=", "none")])
    among = [*domain, unpromised, ("company_id", "=", line.order_id.company_id.id)]
    return newest_by_product(products, line.order_id.partner_shipping_id._origin, among)


def _later(line: BaseModel, ships: date) -> BaseModel:
    return _others(line, TO_SHIP & Domain("perish_ship_date", ">", ships) & _due_apart(line))


def _due_apart(line: BaseModel) -> Domain:
    """Lines of one order and due day are one delivery, also while that day is being changed."""
    other_order = Domain("order_id", "!=", line.order_id._origin.id)
    return other_order | Domain("perish_due_date", "!=", line.perish_due_date)


def _others(line: BaseModel, domain: Domain, **options: Any) -> BaseModel:
    lines = line.env["sale.order.line"].sudo()  # Other salespeople's orders count too.
    return lines.search(domain & _other_promises(line, line.product_id), **options)


def _other_promises(line: BaseModel, products: BaseModel) -> Domain:
    """Those of the products to the same address."""
    order = line.order_id
    return Domain(
        [
            ("order_id.partner_shipping_id", "=", order.partner_shipping_id.id),
            ("id", "!=", line._origin.id or 0),
            ("company_id", "=", order.company_id.id),
            ("product_id", "in", products.ids),
            ("perish_state", "in", ("promised", "at_risk")),
            ("perish_harvest_date", "!=", False),
        ]
    )
