"""What the shop can promise a customer, worked out by order entry's allocator on unsaved lines."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import floor, inf, prod

from odoo.addons.perish_atp.promising import prices
from odoo.addons.perish_atp.promising.capable import CapableAllocator, allowed_kinds
from odoo.addons.perish_atp.promising.harvests import harvest_values
from odoo.addons.perish_atp.rules.choice import Need, Obstacle, Offer
from odoo.addons.perish_atp.rules.sublot import TOLERANCE
from odoo.models import BaseModel

NO_LIMIT = 1_000_000  # For goods that can still be made or bought. Odoo's pages need a number.
ORDER_TERMS = (
    "company_id",
    "website_id",
    "partner_id",
    "partner_shipping_id",
    "pricelist_id",
    "fiscal_position_id",
    "commitment_date",
)


@dataclass(frozen=True)
class Item:
    """What a customer asks for. It may take several lines of the cart, one for each harvest."""

    product: BaseModel
    unit: BaseModel
    quantity: float
    subtype: BaseModel | None = None


@dataclass(frozen=True)
class Part:
    quantity: float
    factor: float = 1.0
    offer: Offer | None = None  # A kit has none.


@dataclass(frozen=True)
class ShopOffer:
    """How an item would be served, or as much of it as can be. Quantities are in its unit."""

    line: BaseModel
    limit: float | None  # The most that can be served. None leaves that to Odoo.
    parts: list[Part] = field(default_factory=list)
    in_cart: float = 0.0

    @property
    def quantity(self) -> float:
        return sum(part.quantity for part in self.parts)

    @property
    def factor(self) -> float:
        """What multiplies the pricelist's price, on average."""
        if not self.parts:
            return _factor(self.line, None)
        return sum(part.quantity * part.factor for part in self.parts) / self.quantity

    def of_last(self, quantity: float) -> "ShopOffer":
        """The offer for the units that are added to those in the cart."""
        taken = last_units([part.quantity for part in self.parts], quantity)
        parts = [replace(p, quantity=n) for p, n in zip(self.parts, taken, strict=True) if n]
        return replace(self, parts=parts)

    def terms(self) -> list[str]:
        """What the customer reads beside the price."""
        env, terms = self.line.env, []
        if self.line.perish_subtype_id:
            terms.append(self.line._perish_printed_subtype())
        if guarantee := self.guarantee():
            terms.append(guarantee)
        elif self.limit == NO_LIMIT and not self.parts:
            terms.append(env._("This quantity cannot be promised."))
        if len({part.factor for part in self.parts}) > 1:
            terms.append(env._("From several harvests: the price is their average."))
        return terms

    def guarantee(self) -> str:
        days = min((part.offer.days_left for part in self.parts if part.offer), default=None)
        return "" if days is None else self.line._perish_printed_guarantee(days, None)


def last_units(quantities: Sequence[float], total: float) -> list[float]:
    """How much of each quantity belongs to the last `total` units of them all."""
    return [
        max(min(quantity, total - sum(quantities[index + 1 :])), 0)
        for index, quantity in enumerate(quantities)
    ]


def offers(cart: BaseModel, warehouse: BaseModel, items: Sequence[Item]) -> list[ShopOffer]:
    """An offer for each item on the cart's terms. The earlier ones take their goods first."""
    lines = _unsaved_lines(cart, warehouse, items)
    stocked = lines._perish_needing_sublot()
    allocator = CapableAllocator(stocked)
    found = {line: _offer(allocator, line) for line in stocked}
    if lines - stocked:
        for line, offer in found.items():
            _add_quoted_lines(offer, allocator.needs[line])
    return [found.get(line) or _kit_offer(line) for line in lines]


def kit_limit(line: BaseModel) -> int | None:
    """How many of a kit the cart can have. None for any other goods."""
    most, kit = line._perish_servable_kits(), line.product_id
    if most == inf:
        return None
    if kit.is_storable and not kit.allow_out_of_stock_order:  # Its other components count too.
        free = kit.with_context(warehouse_id=line.warehouse_id.id).free_qty
        most = min(most, kit.uom_id._compute_quantity(free, line.product_uom_id, round=False))
    return max(floor(most + TOLERANCE), 0)


def in_whole_units(allocator: CapableAllocator, line: BaseModel) -> Need:
    """The shop's quantities are whole numbers, so a line's parts must be too."""
    size = line.product_uom_id._compute_quantity(1, line.product_id.uom_id, round=False)
    return replace(allocator.needs[line], step=size)


def servable(allocator: CapableAllocator, line: BaseModel) -> list[int]:
    """How many of the line's units each sublot has for it."""
    need = in_whole_units(allocator, line)
    return [
        floor(offer.free / need.step + TOLERANCE)
        for offer in allocator.stock(line).offers(need)
        if offer.obstacle in (None, Obstacle.TOO_LITTLE)
    ]


def _offer(allocator: CapableAllocator, line: BaseModel) -> ShopOffer:
    need, limit = in_whole_units(allocator, line), sum(servable(allocator, line))
    more = replace(need, quantity=(limit + 1) * need.step)
    can_add = any(allocator.options(line, more, allowed_kinds(line)))
    if whole := allocator.add_supply({line: None}, keep=False)[line]:
        parts = [(whole, need.quantity)]
    else:
        need = replace(need, quantity=min(need.quantity, limit * need.step))
        parts = _from_stock(allocator, line, need) if limit else []
    return ShopOffer(
        line,
        NO_LIMIT if can_add else limit,
        [Part(round(qty / need.step, 6), _factor(line, o), o) for o, qty in parts],
    )


def _kit_offer(line: BaseModel) -> ShopOffer:
    limit = kit_limit(line)
    return ShopOffer(line, limit, [Part(min(limit, line.product_uom_qty))] if limit else [])


def _add_quoted_lines(found: ShopOffer, need: Need) -> None:
    """Kits get what the order's quoted lines leave."""
    line = found.line
    same = ("order_id", "product_id", "product_uom_id", "perish_subtype_id")
    values = {name: line[name].id for name in same} | {"perish_ship_date": need.ships}
    for part in found.parts:
        harvest = harvest_values(part.offer.harvested if part.offer else None)
        line.new({**values, **harvest, "product_uom_qty": part.quantity})


def _from_stock(
    allocator: CapableAllocator, line: BaseModel, need: Need
) -> list[tuple[Offer, float]]:
    stock, policy = allocator.stock(line), line.company_id.perish_policy
    allocator.needs[line] = need
    whole = allocator.choose(line)
    parts = [(whole, need.quantity)] if whole else stock.split(need, policy)
    for offer, quantity in parts:
        allocator.needs[line] = replace(need, quantity=quantity)
        allocator.claim(line, offer.harvested)
    return parts


def _factor(line: BaseModel, offer: Offer | None) -> float:
    return prod(prices.price_factors(line, offer).values())


def _unsaved_lines(cart: BaseModel, warehouse: BaseModel, items: Sequence[Item]) -> BaseModel:
    """Product pages are read-only, and most visitors have no cart."""
    terms = {name: cart._fields[name].convert_to_write(cart[name], cart) for name in ORDER_TERMS}
    order = cart.new({**terms, "warehouse_id": warehouse.id})
    lines = cart.env["sale.order.line"]
    for item in items:
        values = {
            "order_id": order.id,
            "product_id": item.product.id,
            "product_uom_id": item.unit.id,
            "product_uom_qty": item.quantity,
            "perish_subtype_id": (item.subtype or item.product._perish_subtypes()[:1]).id,
        }
        lines |= lines.new(values)
    return lines
