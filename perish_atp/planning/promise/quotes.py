"""What a promise run owes to quotations: no dearer price once sent, and no quote lost in vain."""

from collections.abc import Mapping
from datetime import date

from odoo.models import BaseModel

from ...promising import prices, rotation
from ...promising.harvests import harvest_of
from ...promising.ledger import Ledger
from ...promising.needs import need_of
from ...promising.policy import Policy
from ...rules.choice import Offer
from ...rules.sublot import FOR_PROMISE_RUN, Flow

Place = tuple[BaseModel, date]  # A warehouse and a harvest.


def is_capped(line: BaseModel) -> bool:
    return bool(line.state == "sent")


def new_price(line: BaseModel, offer: Offer) -> float | None:
    """The unit price that a run gives the line on the offer's sublot; None to leave it as it is."""
    if line.state == "sale":
        return None
    price: float = line._perish_price_with(prices.price_factors(line, offer))
    return None if is_capped(line) and price > line.price_unit else price


def still_served(
    losing: BaseModel, taken: Mapping[BaseModel, Place], *, may_move: bool
) -> dict[BaseModel, Offer]:
    """The offers for those quoted lines that fit in what the `taken` lines leave."""
    if not losing:
        return {}
    subtypes, warehouses = losing.perish_subtype_id, losing.warehouse_id
    taken = {line: (line.warehouse_id, harvest_of(line)) for line in _pinned(losing)} | {**taken}
    ledger = Ledger(subtypes, warehouses, without_lines=[line.id for line in taken])
    for line, (warehouse, harvested) in taken.items():
        if line.perish_subtype_id in subtypes and warehouse in warehouses:
            need = need_of(line, warehouse)
            sublot = ledger.stock(line.perish_subtype_id, warehouse).sublot(harvested)
            sublot.add(Flow.PROMISED, need.quantity, need.ships)
    offers: dict[BaseModel, Offer] = {}
    ranked = losing.sorted(_rank)
    # Those that stay go first, so that none loses its sublot to a line that is choosing.
    for line, stays in [(line, stays) for stays in (True, False) for line in ranked]:
        if line in offers or not (stays or (may_move and not rotation.applies_to(line))):
            continue
        stock, need = ledger.stock(line.perish_subtype_id, line.warehouse_id), need_of(line)
        if stays:
            offer: Offer | None = stock.offer(need, harvest_of(line), FOR_PROMISE_RUN)
        else:
            offer = Policy(line, stock).choose(need)
        if offer and not offer.obstacle:
            offer.sublot.add(Flow.PROMISED, need.quantity, need.ships)
            offers[line] = offer
    return offers


def _pinned(lines: BaseModel) -> BaseModel:
    """The pinned quotes of the same goods, which a run offers to no other quotation."""
    same = [("perish_subtype_id", "in", lines.perish_subtype_id.ids)]
    pinned = [("perish_state", "=", "quoted"), ("perish_pinned_date", "!=", False)]
    return lines.search(same + pinned).filtered(lambda line: not line.order_id.is_expired)


def _rank(line: BaseModel) -> tuple[object, ...]:
    order = line.order_id
    return -order._perish_customers()._perish_priority(), order.date_order, line.id
