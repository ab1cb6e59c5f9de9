"""The check on validating stock moves.

A promised line ships only its own sublot, whatever leaves for a customer meets that customer's
terms, and no other move takes promised goods.
"""

from collections import defaultdict
from datetime import date

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..rules.sublot import AS_EXPECTED, CLAIMS, FOR_PROMISE, FOR_REALLOCATION, TOLERANCE, Flow
from . import alerts, deliveries, delivery_terms, rotation, wording
from .allocation import allocate
from .allocator import Allocator
from .harvests import harvest_of, label_domain, label_of
from .ledger import Ledger
from .ownership import OURS_TO_SELL, is_ours_to_sell


def check(moves: BaseModel) -> None:
    """Refuse moves that would break a promise. If another lot meets it, reallocate the line."""
    picked = moves.move_line_ids.filtered(lambda ml: ml.picked and ml.quantity > 0)
    picked = picked.filtered(lambda ml: not ml.move_id._perish_is_loss())
    _refuse_lots_on_hold(picked)
    for line, move_lines in picked.grouped(lambda ml: ml.move_id._perish_promised_line()).items():
        if line:
            _check_sublot(line, move_lines)
    for move, move_lines in picked.grouped("move_id").items():
        _refuse_other_subtype(move, move_lines.lot_id)
        _refuse_broken_terms(move, move_lines)
    picked = picked.filtered(is_ours_to_sell)
    _refuse_promised_stock(picked.filtered(lambda ml: ml._perish_takes_stock()))
    _refuse_picked_goods(
        picked.filtered(
            lambda ml: not ml.move_id.sale_line_id or ml.move_id._perish_is_unpromised_delivery()
        )
    )


def broken_terms(move: BaseModel, move_lines: BaseModel) -> list[str]:
    """Why the customer would refuse the move's goods, if they left today."""
    line = move._perish_promised_line().filtered("perish_harvest_date")
    if line and move.location_dest_id._is_outgoing() and (broken := broken_term(line)):
        return [broken]
    if not any(move._perish_reaches_customer(target) for target in move_lines.location_dest_id):
        return []
    need = delivery_terms.need_of_move(move, move._perish_source_warehouse()._perish_today())
    lots = move_lines.grouped("lot_id")
    return list(filter(None, (delivery_terms.broken_by(move, need, lot) for lot in lots)))


def withheld(move: BaseModel) -> list[str]:
    """Why a delivery that lacks goods has not reserved the free lots at its location."""
    is_short = move.state in ("waiting", "confirmed", "partially_available")
    if not (is_short and (need := delivery_terms.need_to_reserve(move))):
        return []
    if move.location_id.perish_warehouse_id and not deliveries.missing_qty(move):
        return []
    quants = move.env["stock.quant"]._gather(move.product_id, move.location_id)
    lots = quants.filtered(lambda quant: quant.quantity > quant.reserved_quantity).lot_id
    lots = lots.filtered(lambda lot: not lot.perish_on_hold)
    return list(filter(None, (delivery_terms.broken_by(move, need, lot) for lot in lots)))[-1:]


def broken_term(line: BaseModel) -> str | None:
    """Why the customer would refuse the line's sublot, if it left today."""
    today = line.warehouse_id._perish_today()
    names = {"line": wording.line_name(line), "order": line.order_id.name}
    if (short := line._perish_days_short(today)) > 0:
        return line.env._(
            "%(line)s on %(order)s would arrive %(days)s short of the shelf life that the "
            "customer needs.",
            days=wording.day_count(line.env, short),
            **names,
        )
    if rotation.is_overtaken(line, today):
        return line.env._(
            "%(line)s on %(order)s is older than an earlier delivery, and the customer refuses "
            "older goods.",
            **names,
        )
    return None


def _refuse_lots_on_hold(picked: BaseModel) -> None:
    for move_line in picked.filtered("lot_id.perish_on_hold"):
        is_used = move_line.location_dest_usage in ("customer", "production")
        move = move_line.move_id
        if is_used or move._perish_promised_line() or move._perish_is_for_customer():
            raise UserError(picked.env._("Lot %s is on quality hold.", move_line.lot_id.name))


def _check_sublot(line: BaseModel, picked: BaseModel) -> None:
    env = line.env
    mismatched = picked.filtered(lambda ml: not line._perish_matches_sublot(ml))
    if not mismatched:
        return
    lot = mismatched[0].lot_id
    sublots = {label_of(ml.lot_id) for ml in picked}
    if not lot:
        reason = env._("Its goods must carry their lot.")
    elif foreign := mismatched.filtered(lambda ml: not is_ours_to_sell(ml)):
        lot = foreign[0].lot_id
        reason = env._("These goods belong to %s.", foreign[0].owner_id.display_name)
    elif lot.perish_subtype_id != line.perish_subtype_id:
        reason = env._("It is not of the subtype that was ordered.")
    elif len(sublots) > 1:
        reason = env._("An order line ships from one harvest. Split the line to mix harvests.")
    elif line._perish_has_issued_goods():
        reason = env._("Goods of the promised harvest have already been picked.")
    else:
        reason = _move_promise(line, harvest_of(lot))
    if reason:
        raise UserError(
            env._(
                "Lot %(lot)s cannot serve %(line)s on %(order)s. %(why)s",
                lot=lot.name or mismatched[0].lot_name or "–",
                line=wording.line_name(line),
                order=line.order_id.name,
                why=reason,
            )
        )


def _move_promise(line: BaseModel, harvested: date) -> str | None:
    """Allocate the line to that harvest, or return why it cannot be."""
    allocator = Allocator(line, lock=True)
    need, offer = allocator.needs[line], allocator.offer(line, harvested)
    if offer.obstacle:
        return f"{wording.obstacle(line, need, offer)}."
    lateness = (need.ships - line.perish_ship_date).days  # No fault of the lot.
    if line.perish_harvest_date and offer.days_left + lateness < line.perish_days_left:
        return wording.broken_guarantee(line, offer.days_left)
    allocate(line, need, offer, "promised", reprice=False)
    alerts.clear_alert(line)
    return None


def _refuse_other_subtype(move: BaseModel, lots: BaseModel) -> None:
    """An order line keeps its subtype when its delivery leaves from another warehouse."""
    if move._perish_is_unpromised_delivery() and (subtype := move._perish_ordered_subtype()):
        for lot in lots.filtered(lambda lot: lot.perish_subtype_id != subtype):
            raise UserError(
                move.env._(
                    "Lot %(lot)s is not of the subtype that was ordered, %(subtype)s.",
                    lot=lot.name,
                    subtype=subtype.name,
                )
            )


def _refuse_broken_terms(move: BaseModel, picked: BaseModel) -> None:
    if not move.picking_id.perish_late_approved and (broken := broken_terms(move, picked)):
        if move.picking_id:
            broken.append(move.env._("Ship a fresher lot, or ask a manager to allow it."))
        raise UserError(" ".join(broken))


def _refuse_promised_stock(picked: BaseModel) -> None:
    """Refuse goods that others claim. Promises go first, then lines at risk, then other moves."""
    picked = picked.filtered(lambda ml: ml.lot_id.perish_subtype_id)
    picked = picked.filtered(lambda ml: not ml.lot_id.perish_on_hold)
    by_line = picked.grouped(lambda ml: ml.move_id._perish_promised_line())
    lines = picked.env["sale.order.line"].union(*by_line)
    ledger = Ledger(
        picked.lot_id.perish_subtype_id,
        picked.location_id.perish_warehouse_id,
        lock=True,
        without_lines=lines.ids,
        without_moves=picked.move_id.ids,
    )
    if others := by_line.get(lines.browse()):
        for lot, warehouse, quantity, day in deliveries.claims_against(others, picked.move_id):
            sublot = ledger.sublot_of(lot, warehouse)
            sublot.add(Flow.HELD, quantity, day)
            sublot.add(Flow.RESERVED, -quantity, day)
    for line in sorted(by_line, key=lambda line: (not line, line.perish_state != "promised")):
        counting = {"promised": FOR_PROMISE, "at_risk": FOR_REALLOCATION}.get(line.perish_state)
        claims, tolerance = CLAIMS, 0.0
        if line.perish_state == "promised":
            if _is_too_much(line, by_line[line]):  # The excess has no promise, so it must be free.
                counting, claims = FOR_REALLOCATION, CLAIMS | {Flow.RESERVED}
            else:  # Within its own tolerance it may eat into that of the others.
                tolerance = line.product_id.perish_tolerance
        quantities: dict[tuple[BaseModel, BaseModel], float] = defaultdict(float)
        for move_line in by_line[line]:
            warehouse = move_line.location_id.perish_warehouse_id
            quantities[move_line.lot_id, warehouse] += move_line.quantity_product_uom
        for (lot, warehouse), quantity in quantities.items():
            sublot = ledger.sublot_of(lot, warehouse)
            flows = counting or AS_EXPECTED - {Flow.RESERVED}
            rest = sublot.relaxed(tolerance)
            if sublot.total(claims & flows) and not rest.covers(quantity, sublot.today, flows):
                raise UserError(_promised_to_others(lot, rest.available(sublot.today, flows)))
            sublot.add(Flow.PROMISED if line else Flow.ON_HAND, quantity if line else -quantity)


def _is_too_much(line: BaseModel, picked: BaseModel) -> bool:
    excess = sum(picked.mapped("quantity_product_uom")) - line.perish_claimed_qty
    return bool(excess > line.product_id.perish_tolerance * line._perish_ordered() + TOLERANCE)


def _refuse_picked_goods(picked: BaseModel) -> None:
    """Goods in the packing or output location belong to the lines that picked them."""
    picked = picked.filtered(
        lambda ml: (
            ml.lot_id.perish_subtype_id
            and ml.location_id.warehouse_id
            and not (ml.location_id.perish_warehouse_id or ml.lot_id.perish_on_hold)
        )
    )
    for (lot, location), move_lines in picked.grouped(lambda t: (t.lot_id, t.location_id)).items():
        at_location = [("location_id", "=", location.id), ("product_id", "=", lot.product_id.id)]
        of_sublot = label_domain(lot)
        waiting = picked.env["stock.move"].search(
            [
                *at_location,
                ("state", "in", ("confirmed", "partially_available", "assigned")),
                ("sale_line_id", "any", of_sublot),
                ("id", "not in", picked.move_id.ids),
            ]
        )
        reserved = picked.search(
            [
                *at_location,
                ("state", "in", ("partially_available", "assigned")),
                ("lot_id", "any", of_sublot),
                ("move_id", "not in", picked.move_id.ids),
            ]
        ).filtered(lambda ml: ml.move_id._perish_is_unpromised_delivery())
        quants = picked.env["stock.quant"].search(
            [*at_location, ("lot_id", "any", of_sublot), *OURS_TO_SELL]
        )
        free = sum(quants.mapped("quantity")) - sum(waiting.mapped("product_qty"))
        free -= sum(reserved.mapped("quantity_product_uom"))
        taken = sum(move_lines.mapped("quantity_product_uom"))
        if (waiting or reserved) and taken > free + TOLERANCE:
            raise UserError(_promised_to_others(lot, max(free, 0.0)))


def _promised_to_others(lot: BaseModel, free: float) -> str:
    return lot.env._(
        "Lot %(lot)s of %(product)s is promised to other orders: only %(free)s %(unit)s can be "
        "taken from its harvest.",
        lot=lot.name,
        product=lot.product_id.display_name,
        free=wording.number(lot.env, free),
        unit=lot.product_id.uom_id.name,
    )
