"""What the Catalog's cards say of perishable products: how much can be promised, and how fresh."""

from collections.abc import Mapping
from typing import Any

from odoo.models import BaseModel
from odoo.tools import groupby

from . import availability, prices
from .availability import Available
from .capable import CapableAllocator, allowed_kinds


def offers(
    order: BaseModel, products: BaseModel, own: Mapping[BaseModel, BaseModel]
) -> dict[int, dict[str, Any]]:
    """By product id. The goods of a card's `own` lines count as free: it sets their quantity."""
    no_lines = order.order_line.browse()
    lines = availability.trial_lines(
        products,
        (
            availability.trial_values(order, subtype, **_terms(own.get(product, no_lines)[:1]))
            for product in products
            for subtype in product._perish_subtypes()
        ),
    )._perish_needing_sublot()
    if not lines:
        return {}
    on_order = order.order_line.filtered(lambda line: line.product_id in products)
    on_order = on_order._perish_needing_sublot()
    on_cards = on_order & no_lines.union(*own.values())
    others = (on_order - on_cards).filtered(lambda line: line.state != "sale")
    allocator = CapableAllocator(lines | on_cards | others)
    allocator.claim_current(others)
    rows = dict(groupby(availability.available(allocator, lines), lambda row: row.line))
    return {
        product.id: _card(allocator, trials, rows, own.get(product, no_lines)[:1])
        for product, trials in lines.grouped("product_id").items()
    }


def _terms(line: BaseModel) -> dict[str, Any]:
    return {
        "perish_due_date": line.perish_due_date,
        "perish_warehouse_id": line.perish_warehouse_id.id,
    }


def _card(
    allocator: CapableAllocator,
    trials: BaseModel,
    rows: Mapping[BaseModel, list[Available]],
    own: BaseModel,
) -> dict[str, Any]:
    """The Catalog adds the product's first subtype, or changes the line that is there."""
    line = (trials.filtered(lambda t: t.perish_subtype_id == own.perish_subtype_id) or trials)[0]
    sublots = rows.get(line, [])
    keeps_price = bool(own) and prices.is_fixed(own)
    return {
        "subtype": line.perish_subtype_id.name if len(trials) > 1 else "",
        "unit": line.product_uom_id.name,
        "steps": [
            {
                "quantity": row.quantity,
                "daysLeft": row.offer.days_left,
                "prices": [] if keeps_price else sorted({row.whole_price, row.price}),
            }
            for row in availability.chosen_by_quantity(allocator, sublots)
        ],
        "total": sum(row.quantity for row in sublots),
        "harvests": len(sublots),
        "canAdd": bool(allowed_kinds(line)),
        "others": [
            {"name": other.perish_subtype_id.name, "total": sum(r.quantity for r in rows[other])}
            for other in trials - line
            if other in rows
        ],
    }
