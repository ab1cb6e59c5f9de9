"""The parts in which a short line could be served: now, on a later day, or from other goods."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from odoo.models import BaseModel

from ..rules.choice import Need, Offer, SubtypeStock, first_fit
from ..rules.harvest import day_of
from ..rules.sublot import TOLERANCE, Flow
from . import rotation
from .allocator import Allocator
from .capable import CapableAllocator, allowed_kinds
from .harvests import harvest_of
from .needs import need_of
from .policy import Policy

LATER_DAYS = 14  # How far to look for a day by which the goods can be made or bought.
# The fields of a line that say where and when it goes, and what it is.
DELIVERY = ("order_id", "perish_due_date", "perish_warehouse_id", "customer_lead", "route_ids")
GOODS = ("product_id", "product_uom_id", "product_uom_qty", "perish_subtype_id")
# What the choice of a sublot may depend on, besides the goods.
PRICE = (
    "price_unit",
    "technical_price_unit",
    "discount",
    "tax_ids",
    "perish_subtype_factor",
    "perish_band_factor",
    "perish_state",
    "combo_item_id",
)


@dataclass(frozen=True)
class Part:
    """A quantity from one sublot. `line` is unsaved if it has other goods or another warehouse."""

    line: BaseModel
    need: Need
    offer: Offer


def quantity(parts: Iterable[Part]) -> float:
    return round(sum(part.need.quantity for part in parts), 6)


def covers(parts: Iterable[Part], need: Need) -> bool:
    return quantity(parts) >= need.quantity - TOLERANCE


def unsaved(line: BaseModel, values: dict[str, Any]) -> BaseModel:
    """An unsaved copy of the line with those values. Its order does not list it."""
    return line.new(line._perish_values((*DELIVERY, *GOODS)) | values)


def moved(line: BaseModel, need: Need, ships: date) -> Need:
    """The need on another day, by which the customer may have had fresher goods."""
    oldest, newest = rotation.harvests_allowed(line, ships)
    if ships > need.ships:
        oldest = max(oldest, need.harvested_from)
    return replace(need.shipped_on(ships), harvested_from=oldest, harvested_until=newest)


def whole(allocator: Allocator, line: BaseModel, need: Need) -> list[Part]:
    """The sublot that the line would get if it had that need, if any."""
    stock = allocator.stock(line)
    kept = (allocator.pinned(line), line.perish_claimed_qty and harvest_of(line))
    offer = first_fit(stock.offer(need, harvested) for harvested in kept if harvested)
    offer = offer or Policy(line, stock).choose(need)
    return [Part(line, need, offer)] if offer else []


def elsewhere(
    line: BaseModel, values: dict[str, Any], stock: SubtypeStock, need: Need
) -> tuple[Part, ...]:
    """The sublot that the line would get with another subtype or warehouse, if any."""
    if not stock.choose(need, "oldest"):
        return ()
    other = unsaved(line, line._perish_values(PRICE) | values)
    return tuple(free(other, stock, need))


def free(line: BaseModel, stock: SubtypeStock, need: Need) -> list[Part]:
    """As much of the need as is free on its day, from one sublot if that has enough."""
    if offer := Policy(line, stock).choose(need):
        return [Part(line, need, offer)]
    found = stock.parts(need, line.company_id.perish_policy)
    return [Part(line, replace(need, quantity=size), offer) for offer, size in found]


def later(allocator: Allocator, line: BaseModel, now: list[Part]) -> list[Part]:
    """What `now` leaves open, on the first day that has it all, or else that has the most."""
    stock, need = allocator.stock(line), allocator.needs[line]
    rest = replace(need, quantity=round(need.quantity - quantity(now), 6))
    if rotation.applies_to(line):
        harvests = (day_of(part.offer.harvested) for part in now)
        rest = replace(rest, harvested_from=max([need.harvested_from, *harvests]))
    with _claimed(now):
        days = {day for sublot in stock.sublots.values() for day, _free in sublot.tranches()}
        needs = (moved(line, rest, day) for day in sorted(days) if day > need.ships)
        best = max((free(line, stock, each) for each in needs), key=quantity, default=[])
        # The further parts of a line do not inherit a permission to make or buy it.
        may_add = now and not line.perish_allowed_source and not covers(best, rest)
        if may_add and isinstance(allocator, CapableAllocator):
            return made_later(allocator, line, rest) or best
    return best


def made_later(allocator: CapableAllocator, line: BaseModel, need: Need) -> list[Part]:
    """The need on the first later day by which it can be made or bought."""
    kinds = allowed_kinds(line)
    for days in range(1, LATER_DAYS + 1) if kinds else ():
        then = moved(line, need, need.ships + timedelta(days))
        if supply := allocator.new_supply(line, then, kinds, keep=False):
            return [Part(line, then, allocator.stock(line).offer(then, supply.harvested))]
    return []


def of_substitute(
    allocator: Allocator, line: BaseModel, product: BaseModel, wanted: float
) -> list[Part]:
    """`wanted` of the line's product, from the substitute's first subtype that has that much."""
    unit = line.product_uom_id if line.product_uom_id in product.uom_ids else product.uom_id
    size = line.product_id.uom_id._compute_quantity(wanted, unit, rounding_method="HALF-UP")
    goods = {"product_id": product.id, "product_uom_id": unit.id, "product_uom_qty": size}
    for subtype in product._perish_subtypes():
        other = unsaved(line, goods | {"perish_subtype_id": subtype.id})
        if other._perish_needing_sublot():
            need = need_of(other)
            found = free(other, allocator.ledger.stock(subtype, other.warehouse_id), need)
            if covers(found, need):
                return found
    return []


@contextmanager
def _claimed(parts: list[Part]) -> Iterator[None]:
    for part in parts:
        part.offer.sublot.add(Flow.PROMISED, part.need.quantity, part.need.ships)
    yield
    for part in parts:
        part.offer.sublot.add(Flow.PROMISED, -part.need.quantity, part.need.ships)
