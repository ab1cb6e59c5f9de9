"""Takes back what order entry added to an order that has not started, if nobody counts on it."""

import math
from collections.abc import Collection
from datetime import date

from odoo.models import BaseModel

from ...promising import drafts, move_sublots
from ...promising.ledger import Ledger
from ...rules.sublot import AS_EXPECTED, TOLERANCE
from .batch import batch_of
from .components import free_receipts
from .site import Site


def give_back(product: BaseModel, warehouse: BaseModel, harvests: Collection[date]) -> None:
    domain = [
        ("product_id", "=", product.id),
        ("perish_added_qty", ">", 0),
        ("perish_harvest_date", "in", list(harvests)),
        ("state", "not in", ("done", "cancel")),
    ]
    for model in ("mrp.production", "purchase.order.line"):
        for order in warehouse.env[model].search(domain, order="id desc"):
            if order._perish_warehouse() == warehouse and not order._perish_has_started():
                _lower(order, warehouse)


def _lower(order: BaseModel, warehouse: BaseModel) -> None:
    quantity, unit = order.product_uom_qty, order.product_id.uom_id
    spare = min(order.perish_added_qty, quantity, _unclaimed(order, warehouse))
    if spare < unit.rounding - TOLERANCE:
        return
    document = order._perish_document()
    if spare >= quantity - TOLERANCE:
        document._message_log(body=order.env._("No sales order needs these goods any more."))
        order._perish_withdraw()
    elif source := Site(warehouse).source_of(order):
        batch = batch_of(source, order)
        batch.quantity, batch.changeover = 0.0, bool(source.recipe and source.recipe.block)
        if (change := batch.rounded(quantity - spare) - quantity) < -TOLERANCE:
            batch.resize(change)
            document._message_log(body=order.env._("Lowered, as a sales order needs less."))


def _unclaimed(order: BaseModel, warehouse: BaseModel) -> float:
    """By how much the order can shrink before an order line or another order lacks goods."""
    product, ready = order.product_id, warehouse._perish_day(order._perish_arrival())
    harvested = order.perish_harvest_date
    outputs = [(s.subtype_id, harvested, s.share, s.margin) for s in order.perish_share_ids]
    move_sublots.update(order.env)
    for row in order.move_finished_ids.perish_sublot_ids if order._name == "mrp.production" else ():
        each, margin = row.quantity / order.product_uom_qty, row.margin / order.product_uom_qty
        outputs.append((row.subtype_id, row.perish_harvest_date, each, margin))
    subtypes = product.perish_subtype_ids.union(*(subtype for subtype, *_rest in outputs))
    ledger = Ledger(subtypes, warehouse, lock=True)
    if order.state in ("draft", "sent"):
        drafts.add_to(ledger)
    free = []
    for subtype, harvested, each, margin in outputs:
        sublot = ledger.stock(subtype, warehouse).sublot(harvested)
        if each:
            free.append(sublot.available(ready, AS_EXPECTED) / each)
        if each > margin + TOLERANCE:
            free.append(sublot.available(ready) / (each - margin))
    uses = [
        ("product_id", "=", product.id),
        ("raw_material_production_id.state", "not in", ("done", "cancel")),
        ("raw_material_production_id", "!=", False),
    ]
    if order.env["stock.move"].search_count(uses, limit=1) and order.state not in ("draft", "sent"):
        left = free_receipts(product, warehouse, set())
        free.append(
            sum(
                receipt.quantity
                for receipt in left
                if receipt.arrives <= ready <= receipt.usable_until
            )
        )
    return min(free, default=math.inf)
