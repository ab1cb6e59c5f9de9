"""A node's supply: the ledger's free goods if it has subtypes, or else its quants and receipts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from odoo.models import BaseModel

from ...promising.ledger import Ledger
from ...rules import sublot
from ...rules.component_stock import Receipt
from ..demand import Key
from ..goods import free_goods
from .flows import INSIDE, Flow, Flows, uncounted


@dataclass
class Supply(Receipt):
    subtype: BaseModel | None = None
    flow: Flow | None = None  # The open order or move that brings it.
    expires: datetime = datetime.max

    def is_due_after(self, moment: datetime) -> bool:
        return self.flow is not None and self.flow.moment > moment


def supply_of(key: Key, flows: Flows, ledger: Ledger, count_rfqs: bool) -> list[Supply]:
    """Call it once for a node, as it takes the requests for quotation left out off the ledger."""
    rfqs = flows.rfqs[key]
    kept = [f for f in rfqs if count_rfqs and f.record.order_id not in flows.replaced.rfqs]
    coming = [*flows.receipts[key], *kept]
    if not key[0].perish_is_perishable:
        return gross_supply(flows.stock[key], coming)
    for flow in rfqs:
        if flow not in kept and flow.record.perish_harvest_date:
            for share in flow.record.perish_share_ids:
                goods = ledger.stock(share.subtype_id, key[1]).sublot(
                    flow.record.perish_harvest_date
                )
                goods.add(sublot.Flow.DRAFT, -flow.quantity * share.share, flow.day)
    beyond = [part for flow in flows.receipts[key] for part in _beyond_ledger(flow, key[1])]
    return [*_free_goods(ledger, key, coming), *beyond]


def gross_supply(stock: Iterable[Flow], coming: Iterable[Flow]) -> list[Supply]:
    """Whatever its subtype, and before any claim."""
    supply = [Supply(f.day, f.usable_until, f.quantity, expires=f.expires) for f in stock]
    return supply + [Supply(f.day, f.usable_until, f.quantity, None, f, f.expires) for f in coming]


def _free_goods(ledger: Ledger, key: Key, coming: list[Flow]) -> Iterator[Supply]:
    """The ledger knows only days, so each day's goods are traced to its receipts, latest first."""
    untraced = {flow: flow.quantity for flow in sorted(coming, key=lambda f: f.moment)[::-1]}
    for goods in sorted(free_goods(ledger, *key), key=lambda goods: goods.age):
        day, harvested = goods.free_from, goods.free_from - timedelta(goods.age)
        rest = Supply(day, day + timedelta(goods.days_usable - 1), goods.quantity, goods.subtype)
        for flow, left in untraced.items():
            if flow.day == day and flow.order.perish_harvest_date in (harvested, False):
                shares = flow.order.perish_share_ids
                share = sum(row.share for row in shares if row.subtype_id == goods.subtype)
                part = min(rest.quantity, left, flow.quantity * share if shares else left)
                untraced[flow] -= part
                rest.quantity -= part
                yield replace(rest, quantity=part, flow=flow)
        yield rest


def _beyond_ledger(flow: Flow, warehouse: BaseModel) -> Iterator[Supply]:
    """Receipts that have no order, and transfers that are drafts or have no goods yet."""
    move, product = flow.move, flow.move.product_id
    if move.purchase_line_id or move.production_id or move.location_usage == "customer":
        return
    moved = move.location_usage in INSIDE
    quantity = uncounted(move, warehouse) if moved else flow.quantity
    shares = product._perish_usual_shares()
    if moved:  # Its goods are graded already.
        total = sum(shares.values())
        shares = {subtype: share / total for subtype, share in shares.items()}
    if move.perish_subtype_id.active:
        shares = {move.perish_subtype_id: 1.0}
    steps = move | move.move_orig_ids
    sent = warehouse._perish_day(min(steps.mapped("date")))
    harvested = move.perish_harvest_date or sent - timedelta(product.perish_harvest_lag)
    for subtype, share in shares.items():
        until = harvested + timedelta(subtype.last_sellable_age)
        yield Supply(flow.day, until, quantity * share, subtype, flow)
