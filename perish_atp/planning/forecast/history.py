"""Past demand, by product and warehouse."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from odoo.models import BaseModel

from ...rules.days import end_of, start_of
from ..demand import Key


@dataclass
class History:
    """Demand in the product's own unit. Lists have one figure a day, from the first day on."""

    # By subtype. The empty record has the demand whose subtype is not known.
    by_subtype: dict[BaseModel, list[float]] = field(default_factory=dict)
    # Days on which demand may have been more than was recorded, in order.
    sold_out: list[date] = field(default_factory=list)

    @property
    def total(self) -> list[float]:
        return [round(sum(day), 6) for day in zip(*self.by_subtype.values(), strict=True)]


def read_history(warehouses: BaseModel, first: date, last: date) -> dict[Key, History]:
    """The active perishable products that had demand from the first day to the last."""
    found: dict[Key, History] = defaultdict(History)
    for key, subtype, day, quantity in _sales(warehouses, first, last):
        if first <= day <= last and quantity > 0:
            days = found[key].by_subtype
            if subtype not in days:
                days[subtype] = [0.0] * ((last - first).days + 1)
            days[subtype][(day - first).days] += quantity
    return dict(found)


def _sales(
    warehouses: BaseModel, first: date, last: date
) -> Iterator[tuple[Key, BaseModel, date, float]]:
    """What was ordered, served or not, by its day of dispatch."""
    lines = warehouses.env["sale.order.line"]
    scope = [
        ("state", "=", "sale"),
        ("product_id.perish_is_perishable", "=", True),
        ("product_id.active", "=", True),
        ("warehouse_id", "in", warehouses.ids),
    ]
    dated = [("perish_ship_date", ">=", first), ("perish_ship_date", "<=", last)]
    goods = ["product_id", "warehouse_id", "perish_subtype_id", "product_uom_id"]
    total = ["product_uom_qty:sum"]
    groups = lines._read_group([*scope, *dated], [*goods, "perish_ship_date:day"], total)
    # Lines from before the product had subtypes have no day of their own.
    groups += [
        (product, warehouse, subtype, unit, warehouse._perish_day(_due(order)), quantity)
        for product, warehouse, subtype, unit, order, quantity in lines._read_group(
            [*scope, ("perish_ship_date", "=", False), *_due_within(first, last)],
            [*goods, "order_id"],
            total,
        )
    ]
    for product, warehouse, subtype, unit, day, quantity in groups:
        converted = unit._compute_quantity(quantity, product.uom_id, round=False)
        yield (product, warehouse), subtype, day, converted


def _due(order: BaseModel) -> datetime:
    return order.commitment_date or order.effective_date or order.date_order


def _due_within(first: date, last: date) -> list[object]:
    """A day wider on each side, to allow for any time zone."""
    since, until = start_of(first - timedelta(1), "UTC"), end_of(last + timedelta(1), "UTC")
    dates = ("commitment_date", "effective_date", "date_order")
    recent = [(f"order_id.{name}", ">=", since) for name in dates]
    return [("order_id.date_order", "<=", until), "|", "|", *recent]
