"""Moves stock to a new lot in the same location, with its quantity and value unchanged.

A move cannot change its lot, so one move takes the goods out and another brings them back.
Valuing the pair would reorder the FIFO layers, so it is not valued, unless the product is valued
by lot: then the new lot gains the value that the old one loses.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from odoo.exceptions import UserError
from odoo.models import BaseModel

from . import wording


def relabel(quant: BaseModel, quantity: float, lot: BaseModel, reference: str) -> None:
    """Call it inside `revalidating`: between the two moves, the goods are out of stock."""
    quant.check_access("write")
    # Warehouse users cannot write costs or `perish_is_relabelling`, and the context's defaults
    # must not reach the moves.
    context = {"allowed_company_ids": quant.company_id.ids, "inventory_name": reference}
    env = quant.env(su=True, context={**context, "lang": quant.env.lang})
    quant, lot = quant.with_env(env), lot.with_env(env)
    _check_quantity(quant, quantity)
    location, package, product = quant.location_id, quant.package_id, quant.product_id
    adjustment = product.property_stock_inventory
    out_vals = quant._get_inventory_move_values(quantity, location, adjustment, package_id=package)
    in_vals = quant._get_inventory_move_values(
        quantity, adjustment, location, package_dest_id=package
    )
    in_vals["move_line_ids"][0][2]["lot_id"] = lot.id
    in_date = quant.in_date
    with _at_same_cost(quant, quantity, lot):
        outgoing, incoming = _move(product, out_vals), _move(product, in_vals)
    incoming.consume_line_ids = outgoing
    lot.quant_ids.in_date = in_date  # The goods keep their place in first in, first out.


def _check_quantity(quant: BaseModel, quantity: float) -> None:
    same = [(name, "=", quant[name].id) for name in ("product_id", "location_id", "lot_id")]
    same += [(name, "=", quant[name].id) for name in ("package_id", "owner_id")]
    picked = quant.env["stock.move.line"].search(
        [*same, ("picked", "=", True), ("state", "not in", ("done", "cancel"))]
    )
    movable = quant.quantity - sum(picked.mapped("quantity_product_uom"))
    if quant.product_uom_id.compare(quantity, movable) > 0:
        raise UserError(
            quant.env._(
                "%(place)s holds only %(quantity)s %(unit)s of %(goods)s that nobody has picked.",
                place=quant.location_id.display_name,
                quantity=wording.number(quant.env, max(movable, 0)),
                unit=quant.product_uom_id.name,
                goods=quant.lot_id.name or quant.product_id.display_name,
            )
        )


@contextmanager
def _at_same_cost(quant: BaseModel, quantity: float, lot: BaseModel) -> Iterator[None]:
    """Odoo values each move at its lot's cost, so give both lots the same one for the block."""
    old, new = (each.with_context(disable_auto_revaluation=True) for each in (quant.lot_id, lot))
    if not old.lot_valuated:
        yield
        return
    original, cost, rest = old.standard_price, _unit_cost(old, quantity), old.product_qty - quantity
    (old | new).standard_price = cost
    yield
    # Where cheap FIFO layers have left, what stays behind costs more.
    is_empty = old.product_uom_id.compare(rest, 0) <= 0
    old.standard_price = original if is_empty else original + (original - cost) * quantity / rest


def _unit_cost(lot: BaseModel, quantity: float) -> float:
    """The value that the lot loses with each unit that leaves it."""
    product = lot.product_id
    if product.cost_method == "fifo":
        return product._run_fifo(quantity, lot=lot) / quantity
    if product.cost_method == "average":
        return product._run_avco(lot=lot)[0]
    return lot.standard_price


def _move(product: BaseModel, values: dict[str, Any]) -> BaseModel:
    move = product.env["stock.move"].create({**values, "perish_is_relabelling": True})
    move.with_context(ignore_dest_packages=True)._action_done()
    return move.move_line_ids
