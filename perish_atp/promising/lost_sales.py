"""What is lost when a line that lacks goods is cut, and what is taken back when an order grows.

A loss is worked out before the change, which clears the line's promise, and recorded after it.
Lines are under `sudo`: the warehouse and the portal lose sales too.
"""

from collections.abc import Iterable
from typing import Any

from odoo import fields
from odoo.api import Environment
from odoo.models import BaseModel

from ..rules.typos import TYPO_WINDOW, is_typo
from . import alternatives, kits
from .context_flags import is_flagged
from .needs import need_of

Loss = dict[str, Any]  # The values of a `perish.lost.sale`.

WHOLE_ORDER = ("cancelled", "expired")  # The causes that leave the line as it was.
# A customer who takes less than this share of what there is has not been cut by the stock.
MIN_SHARE_TAKEN = 0.5


def is_marked_short(line: BaseModel) -> bool:
    return line.perish_state in ("unserved", "at_risk") or line.perish_lacks_goods


def standing_qty(line: BaseModel) -> float:
    """What the line asks for and is not recorded as lost, in its own unit."""
    closed = line.perish_closed_qty and line._perish_in_line_unit(line.perish_closed_qty)
    return line.product_uom_qty - closed


def of_lines(lines: BaseModel, cause: str) -> list[Loss]:
    """The losses if the lines go altogether."""
    return [
        loss
        for line in lines
        if _lacks_goods(line) and not _is_recorded(line)
        for loss in beyond(line, 0.0, cause)
    ]


def of_cut(line: BaseModel, kept: float) -> list[Loss]:
    """The losses if the line is lowered to `kept`."""
    if not _lacks_goods(line):
        return []
    if (rest := kept - line.qty_delivered) > 0:
        most = _servable_qty(line)
        if rest < MIN_SHARE_TAKEN * most:
            return []
        is_offered = is_flagged(line.env, "allocated_later")  # By the panel, from several sublots.
        takes_all = is_offered or not line.product_uom_id.compare(rest, most)
        if not takes_all and is_just_typed(line) and is_typo(line.product_uom_qty, kept):
            return []
    return beyond(line, kept, "reduced" if kept else "removed")


def is_just_typed(line: BaseModel) -> bool:
    typed = line.perish_typed_at if line.perish_subtype_id else line.write_date
    return bool(typed) and fields.Datetime.now() - typed < TYPO_WINDOW


def of_move(move: BaseModel, quantity: float) -> Loss:
    """The loss if a delivery is closed without that quantity, in the product's unit."""
    line, warehouse = move.sale_line_id, move._perish_source_warehouse()
    loss = {"cause": "delivery", "product_id": move.product_id.id, "quantity": quantity}
    if line:
        return _of_goods(line, move.product_id) | loss
    return loss | {
        "subtype_id": move.perish_subtype_id.id,
        "warehouse_id": warehouse.id,
        "date": warehouse._perish_today(),
        "partner_id": (move.partner_id or move.picking_id.partner_id).id,
        "user_id": False,
        "note": move.reference,
    }


def record(env: Environment, losses: Iterable[Loss]) -> None:
    products = env["product.product"].sudo()
    for loss in losses:
        if products.browse(loss["product_id"]).uom_id.compare(loss["quantity"], 0) > 0:
            company = env["stock.warehouse"].sudo().browse(loss["warehouse_id"]).company_id
            order = company._perish_supply_env()["perish.lost.sale"].create(loss).order_id
            if order and not order.perish_has_lost_sales:
                order.perish_has_lost_sales = True


def recorded(orders: BaseModel, *, struck_out: bool = False) -> BaseModel:
    """The orders' lost sales, the latest first. Most orders have none, and cost no query."""
    sales = orders.env["perish.lost.sale"].sudo().with_context(active_test=not struck_out)
    ids = orders.filtered("perish_has_lost_sales").ids
    return sales.search([("order_id", "in", ids)], order="id desc") if ids else sales


def take_back(line: BaseModel, added: float, entered_with: BaseModel) -> None:
    """Offset an added quantity against the order's lost sales, then against its short lines."""
    order = line.order_id
    if not (line.perish_subtype_id or order.perish_has_lost_sales):
        return
    for product, each in _goods(line).items():
        sales = recorded(order).filtered_domain(
            [("product_id", "=", product.id), ("cause", "not in", WHOLE_ORDER)]
        )
        retyped = sales[:1].filtered(lambda sale: sale.cause == "removed" and _is_new(sale))
        if retyped and is_typo(retyped.quantity, added * each):
            retyped.unlink()
            continue
        rest = sales.sorted(lambda sale: sale.line_id != line)._take_back(added * each)
        if rest and product == line.product_id and not is_marked_short(line):
            _replace(order.order_line - entered_with, product, rest)


def _replace(others: BaseModel, product: BaseModel, quantity: float) -> None:
    for other in others.filtered(lambda o: o.product_id == product and is_marked_short(o)):
        part = min(quantity, max(other._perish_ordered() - other.perish_replaced_qty, 0.0))
        other._perish_store({"perish_replaced_qty": other.perish_replaced_qty + part})
        quantity -= part


def _is_new(sale: BaseModel) -> bool:
    return bool(sale.env.cr.now() - sale.create_date < TYPO_WINDOW)


def _is_recorded(line: BaseModel) -> bool:
    sales = recorded(line.order_id, struck_out=True)
    return any(sale.line_id == line and sale.cause in WHOLE_ORDER for sale in sales)


def _lacks_goods(line: BaseModel) -> bool:
    if is_marked_short(line):
        return True
    if line.state == "sale" or line.perish_source or line.perish_claimed_qty:
        return False
    # Nothing tells a quotation that its goods have gone to somebody else.
    if line.perish_state == "quoted" and line._perish_needing_sublot():
        is_ahead = line.perish_ship_date >= line.warehouse_id._perish_today()
        return is_ahead and not alternatives.allocator_for(line).choose(line)
    is_kit = not line.perish_subtype_id and kits.components_of(line)
    return bool(is_kit) and line._perish_servable_kits() < line.product_uom_qty


def _servable_qty(line: BaseModel) -> float:
    """The most that the line could still have, in its own unit."""
    if not line._perish_needing_sublot():
        return 0.0 if line.state == "sale" else line._perish_servable_kits()
    allocator = alternatives.allocator_for(line)
    need = allocator.needs[line]
    offer = allocator.stock(line).largest(need)
    return line._perish_in_line_unit(need.whole_steps(offer.free)) if offer else 0.0


def _goods(line: BaseModel) -> dict[BaseModel, float]:
    """The perishable goods in one of the line's units, each in its own unit."""
    product = line.product_id
    if line.perish_subtype_id:
        return {product: line.product_uom_id._compute_quantity(1, product.uom_id, round=False)}
    return kits.components_of(line)


def beyond(line: BaseModel, kept: float, cause: str) -> list[Loss]:
    """The losses of all that the line asks for beyond `kept`."""
    lost = standing_qty(line) - max(kept, line.qty_delivered)
    replaced = 0.0
    if line.perish_replaced_qty and cause not in WHOLE_ORDER:
        others = (line.order_id.order_line - line).filtered(
            lambda other: other.product_id == line.product_id
        )
        replaced = min(line.perish_replaced_qty, sum(o._perish_ordered() for o in others))
    return [
        _of_goods(line, product) | {"cause": cause, "quantity": lost * each - replaced}
        for product, each in _goods(line).items()
    ]


def _of_goods(line: BaseModel, product: BaseModel) -> Loss:
    order = line.order_id
    warehouse = line.warehouse_id or order.warehouse_id
    loss = {
        "product_id": product.id,
        "subtype_id": product == line.product_id and line.perish_subtype_id.id,
        "warehouse_id": warehouse.id,
        "date": line.perish_ship_date or need_of(line, warehouse).ships,
        "partner_id": order.partner_id.id,
        "user_id": order.user_id.id,
        "order_id": order.id,
        "line_id": line.id,
    }
    goods = _goods(line)
    if product in goods and line.product_uom_qty:
        # A kit's price is shared by its components' list prices, or else by their quantities.
        weights = {part: part.lst_price for part in goods}
        if min(weights.values()) <= 0:
            weights = dict.fromkeys(goods, 1.0)
        share = weights[product] / sum(weights[part] * each for part, each in goods.items())
        price = line.price_subtotal / line.product_uom_qty / (order.currency_rate or 1.0)
        loss["price"] = max(price * share, 0.0)
    return loss
