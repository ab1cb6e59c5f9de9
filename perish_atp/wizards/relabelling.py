"""Moves stock to a new lot where it lies, with its quantity and its worth unchanged.

A move cannot change its lot, so one move takes the goods out and another brings them back.
Valuing the pair would put the oldest FIFO layer on top, so it is not valued, unless each lot
has a worth of its own: then the new lot takes what the old one loses.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from odoo import fields, models
from odoo.exceptions import UserError

from ..promising import wording


def relabel(quant: models.Model, quantity: float, lot: models.Model, reference: str) -> None:
    """Call it inside `revalidating`: between the two moves, the goods are nowhere."""
    quant.check_access("write")
    # Costs and the mark on the moves are closed to the warehouse, and a screen's defaults must
    # not reach the moves.
    context = {"allowed_company_ids": quant.company_id.ids, "inventory_name": reference}
    env = quant.env(su=True, context={**context, "lang": quant.env.lang})
    quant, lot = quant.with_env(env), lot.with_env(env)
    _check_quantity(quant, quantity)
    here, package, product = quant.location_id, quant.package_id, quant.product_id
    outside = product.property_stock_inventory
    leaving = quant._get_inventory_move_values(quantity, here, outside, package_id=package)
    coming = quant._get_inventory_move_values(quantity, outside, here, package_dest_id=package)
    coming["move_line_ids"][0][2]["lot_id"] = lot.id
    since = quant.in_date
    with _passing_cost(quant, quantity, lot):
        taken, given = _move(product, leaving), _move(product, coming)
    given.consume_line_ids = taken
    lot.quant_ids.in_date = since  # The goods keep their place in first in, first out.


def _check_quantity(quant: models.Model, quantity: float) -> None:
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
def _passing_cost(quant: models.Model, quantity: float, lot: models.Model) -> Iterator[None]:
    """Odoo values each move at its lot's cost, so both lots bear the same one meanwhile."""
    old, new = (each.with_context(disable_auto_revaluation=True) for each in (quant.lot_id, lot))
    if not old.lot_valuated:
        yield
        return
    usual, cost, rest = old.standard_price, _unit_cost(old, quantity), old.product_qty - quantity
    (old | new).standard_price = cost
    yield
    # Where cheap FIFO layers have left, what stays behind costs more.
    is_empty = old.product_uom_id.compare(rest, 0) <= 0
    old.standard_price = usual if is_empty else usual + (usual - cost) * quantity / rest


def _unit_cost(lot: models.Model, quantity: float) -> float:
    """What the lot loses in worth for each unit that leaves it."""
    product = lot.product_id
    if product.cost_method == "fifo":
        return product._run_fifo(quantity, lot=lot) / quantity
    if product.cost_method == "average":
        return product._run_avco(lot=lot)[0]
    return lot.standard_price


def _move(product: models.Model, values: dict[str, Any]) -> models.Model:
    move = product.env["stock.move"].create({**values, "perish_is_relabelling": True})
    move.with_context(ignore_dest_packages=True)._action_done()
    return move.move_line_ids


class StockMove(models.Model):
    _inherit = "stock.move"

    # Closed to every user, since it keeps a move out of the valuation.
    perish_is_relabelling = fields.Boolean(readonly=True, copy=False, groups=fields.NO_ACCESS)


class StockMoveLine(models.Model):
    _inherit = "stock.move.line"

    def _perish_is_relabelling(self) -> bool:
        return self.sudo().move_id.perish_is_relabelling  # Nobody else reads the mark.

    def _should_exclude_for_valuation(self) -> bool:
        unvalued = self._perish_is_relabelling() and not self.product_id.lot_valuated
        return unvalued or super()._should_exclude_for_valuation()


class StockTraceabilityReport(models.TransientModel):
    _inherit = "stock.traceability.report"

    def _get_linked_move_lines(self, move_line: models.Model) -> tuple[Any, Any]:
        if move_line._perish_is_relabelling():
            return move_line.consume_line_ids, move_line.produce_line_ids
        return super()._get_linked_move_lines(move_line)
