"""Keeps Odoo's reservations in step with promises."""

import math
from typing import Any

from odoo.fields import Domain
from odoo.models import BaseModel

from ..rules.sublot import AS_EXPECTED, FOR_REALLOCATION, Flow
from . import delivery_terms
from .harvests import harvest_of, label_domain, label_of
from .ledger import Ledger
from .ownership import OURS_TO_SELL, is_ours_to_sell

# Groups of quants in the order in which to take them, each with its maximum quantity.
Allowance = list[tuple[Domain, float]]


def allowance(move: BaseModel, location: BaseModel, **filters: Any) -> Allowance | None:
    """What the move may reserve from the location; None leaves it to Odoo."""
    if line := move._perish_promised_line():
        return _own_sublot(move, line)
    if move._perish_takes_stock() and not move._perish_is_loss():
        return _unpromised(move, location, **filters)
    if not move.move_orig_ids and move._perish_is_unpromised_delivery():
        lots = _fit_lots(move, _quants(move, location, **filters))
        return [(Domain("lot_id", "in", list(lots)), math.inf)]
    return None


def for_typed_quantity(move: BaseModel) -> Allowance | None:
    """Goods that break the terms come last, so that a manager has something to allow."""
    if (allowed := allowance(move, move.location_id)) is None:
        return None
    return [*allowed, (~Domain.OR(goods for goods, _limit in allowed), math.inf)]


def sync(lines: BaseModel) -> None:
    """Move the lines' reservations to their sublots. All are freed first, as some may swap."""
    moves = lines.env["stock.move"].sudo()  # Salespeople reserve by confirming or changing a line.
    moves = moves.union(*(line._perish_open_moves() for line in lines))
    mismatched = moves.move_line_ids.filtered(
        lambda ml: not (ml.picked or ml.move_id.sale_line_id._perish_matches_sublot(ml))
    )
    had_stock = mismatched.move_id
    mismatched.unlink()
    (had_stock | moves.filtered(lambda move: move._should_assign_at_confirm()))._action_assign()


def later_promises(move: BaseModel) -> BaseModel:
    """The moves that have reserved this move's sublot, but ship later or are at risk."""
    line = move._perish_promised_line()
    moves = move.sudo().search(  # Other salespeople's deliveries count too.
        [
            ("product_id", "=", move.product_id.id),
            ("state", "in", ("assigned", "partially_available")),
            ("picked", "=", False),
            ("location_id.perish_warehouse_id", "=", line.warehouse_id.id),
            ("sale_line_id", "any", label_domain(line)),
            "|",
            ("sale_line_id.perish_ship_date", ">", line.perish_ship_date),
            ("sale_line_id.perish_state", "=", "at_risk"),
        ]
    )
    return moves.sorted(lambda later: later.sale_line_id.perish_ship_date)


def _own_sublot(move: BaseModel, line: BaseModel) -> Allowance:
    if not line.perish_harvest_date:
        return []
    lots = move.env["stock.lot"].sudo()  # As in `sync`.
    lots = lots.search([*label_domain(line), ("perish_on_hold", "=", False)], order="id")
    goods = Domain("lot_id", "in", lots.ids) & OURS_TO_SELL
    if not move._perish_takes_stock():
        return [(goods, math.inf)]
    limit = line.perish_claimed_qty  # Whatever a move's demand has been raised to.
    if line.perish_state == "at_risk":
        ledger = Ledger(line.perish_subtype_id, line.warehouse_id, lock=True)
        stock = ledger.stock(line.perish_subtype_id, line.warehouse_id)
        sublot = stock.sublot(harvest_of(line))
        limit = min(limit, sublot.available(stock.today, FOR_REALLOCATION))
    from_stock = line._perish_open_moves().filtered("location_id.perish_warehouse_id")
    return [(goods, limit - sum(from_stock.move_line_ids.mapped("quantity_product_uom")))]


def _unpromised(move: BaseModel, location: BaseModel, **filters: Any) -> Allowance:
    """The unpromised quantity of each sublot, in the order of Odoo's removal strategy.

    A move first takes the sublots that it has claimed; a transfer that names its goods, only those.
    """
    warehouse = move.location_id.perish_warehouse_id
    quants = _quants(move, location, **filters)
    fit = _fit_lots(move, quants)
    ledger = Ledger(quants.lot_id.perish_subtype_id, warehouse, lock=True)
    today, is_delivery = warehouse._perish_today(), move._perish_is_unpromised_delivery()
    claims = move.sudo().perish_sublot_ids.filtered(lambda row: row.flow == Flow.RESERVED)
    by_sublot = claims.grouped(lambda row: (row.subtype_id, harvest_of(row), True))
    claimed: Allowance = []
    others: Allowance = []
    for (subtype, harvested, ours), same in quants.grouped(_sublot_and_owner).items():
        lot_ids = list({quant.lot_id.id for quant in same} & fit)
        goods = Domain("lot_id", "in", lot_ids) & (OURS_TO_SELL if ours else ~OURS_TO_SELL)
        sublot = subtype and ours and ledger.sublot_of(same[0].lot_id, warehouse)
        if own := by_sublot.get((subtype, harvested, ours)):
            for claim in own:
                sublot.add(Flow.RESERVED, -claim.quantity, warehouse._perish_day(claim.date))
            limit = math.inf if is_delivery else sum(own.mapped("quantity"))
            claimed.append((goods, min(limit, sublot.available(today, AS_EXPECTED))))
        else:
            others.append((goods, sublot.available(today, AS_EXPECTED) if sublot else math.inf))
    is_named = move.perish_subtype_id or move.perish_harvest_date
    return claimed if is_named and move._perish_is_transfer_step() else claimed + others


def _quants(move: BaseModel, location: BaseModel, **filters: Any) -> BaseModel:
    quants = move.env["stock.quant"].sudo()  # As Odoo gathers them.
    quants = quants._gather(move.product_id, location, **filters)
    return quants.filtered(lambda quant: quant.quantity > quant.reserved_quantity)


def _fit_lots(move: BaseModel, quants: BaseModel) -> set[int]:
    """The ids of those not on hold; for a delivery, of those that its customer takes."""
    move = move.sudo()  # The warehouse cannot open the order.
    lots, need = {quant.lot_id for quant in quants}, delivery_terms.need_to_reserve(move)
    if move._perish_is_unpromised_delivery() and (subtype := move._perish_ordered_subtype()):
        lots = {lot for lot in lots if lot.perish_subtype_id == subtype}
    return {lot.id for lot in lots if delivery_terms.allows(move, need, lot)}


def _sublot_and_owner(quant: BaseModel) -> tuple[Any, ...]:
    return *label_of(quant.lot_id), is_ours_to_sell(quant)
