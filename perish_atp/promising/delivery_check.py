"""The last check before goods leave: a promise ships its own sublot, and nothing else does."""

from collections import defaultdict
from datetime import date

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..rules.sublot import CLAIMS, FOR_NEW_LINE, FOR_PROMISE, FOR_REALLOCATION, TOLERANCE, Flow
from . import alerts, rotation, wording
from .allocation import allocate
from .allocator import Allocator
from .ledger import Ledger
from .ownership import OURS_TO_SELL, is_ours_to_sell


def check(moves: BaseModel) -> None:
    """Refuse moves that would break a promise. A promise follows a lot that can replace its own."""
    going = moves.move_line_ids.filtered(lambda taken: taken.picked and taken.quantity > 0)
    going = going.filtered(lambda taken: not taken.move_id._perish_is_loss())
    _refuse_lots_on_hold(going)
    for line, taken in going.grouped(lambda taken: taken.move_id._perish_line()).items():
        if line:
            _check_sublot(line, taken)
            _refuse_broken_terms(line, taken)
    going = going.filtered(is_ours_to_sell)
    _refuse_promised_stock(going.filtered(lambda taken: taken._perish_takes_stock()))
    _refuse_picked_goods(going.filtered(lambda taken: not taken.move_id.sale_line_id))


def broken_term(line: BaseModel) -> str | None:
    """Why the customer would refuse the line's sublot, if it left today."""
    today = line.warehouse_id._perish_today()
    names = {"line": wording.line_name(line), "order": line.order_id.name}
    if (short := line._perish_days_short(today)) > 0:
        return line.env._(
            "%(line)s on %(order)s would arrive %(days)s day(s) short of the shelf life that "
            "the customer needs.",
            days=short,
            **names,
        )
    if rotation.is_overtaken(line, today):
        return line.env._(
            "%(line)s on %(order)s is older than an earlier delivery, and the customer refuses "
            "older goods.",
            **names,
        )
    return None


def _refuse_lots_on_hold(going: BaseModel) -> None:
    for taken in going.filtered("lot_id.perish_on_hold"):
        if taken.location_dest_usage in ("customer", "production") or taken.move_id._perish_line():
            raise UserError(going.env._("Lot %s is on quality hold.", taken.lot_id.name))


def _check_sublot(line: BaseModel, going: BaseModel) -> None:
    env = line.env
    strays = going.filtered(lambda taken: not line._perish_is_own(taken))
    if not strays:
        return
    lot = strays[0].lot_id
    sublots = {
        (taken.lot_id.perish_subtype_id, taken.lot_id.perish_harvest_date) for taken in going
    }
    if not lot:
        why = env._("Its goods must carry their lot.")
    elif foreign := strays.filtered(lambda taken: not is_ours_to_sell(taken)):
        lot = foreign[0].lot_id
        why = env._("These goods belong to %s.", foreign[0].owner_id.display_name)
    elif lot.perish_subtype_id != line.perish_subtype_id:
        why = env._("It is not of the subtype that was ordered.")
    elif len(sublots) > 1:
        why = env._("An order line ships from one harvest. Split the line to mix harvests.")
    elif line._perish_is_bound():
        why = env._("Goods of the promised harvest have already been picked.")
    else:
        why = _move_promise(line, lot.perish_harvest_date)
    if why:
        raise UserError(
            env._(
                "Lot %(lot)s cannot serve %(line)s on %(order)s. %(why)s",
                lot=lot.name or strays[0].lot_name or "–",
                line=wording.line_name(line),
                order=line.order_id.name,
                why=why,
            )
        )


def _move_promise(line: BaseModel, harvested: date) -> str | None:
    """Seat the line on that harvest, or say why it cannot be."""
    allocator = Allocator(line, lock=True)
    need, offer = allocator.needs[line], allocator.offer(line, harvested)
    if offer.obstacle:
        return f"{wording.obstacle(line, need, offer)}."
    lateness = (need.ships - line.perish_ship_date).days  # No fault of the lot.
    if line.perish_harvest_date and offer.days_left + lateness < line.perish_days_left:
        return line.env._(
            "The customer was guaranteed %(guaranteed)s on arrival, and it would have %(left)s.",
            guaranteed=wording.days_left(line.env, line.perish_days_left),
            left=wording.days_left(line.env, offer.days_left),
        )
    allocate(line, need, offer, "promised", reprice=False)
    alerts.clear_alert(line)
    return None


def _refuse_broken_terms(line: BaseModel, going: BaseModel) -> None:
    leaving = going.filtered(lambda taken: taken.location_dest_id._is_outgoing())
    if all(taken.picking_id.perish_late_approved for taken in leaving):
        return
    if broken := broken_term(line):
        advice = line.env._("Ship a fresher lot, or ask a manager to allow it.")
        raise UserError(f"{broken} {advice}")


def _refuse_promised_stock(going: BaseModel) -> None:
    going = going.filtered(lambda taken: taken.lot_id.perish_subtype_id)
    going = going.filtered(lambda taken: not taken.lot_id.perish_on_hold)
    by_line = going.grouped(lambda taken: taken.move_id._perish_line())
    lines = going.env["sale.order.line"].union(*by_line)
    ledger = Ledger(
        going.lot_id.perish_subtype_id,
        going.location_id.perish_warehouse_id,
        lock=True,
        without_lines=lines.ids,
        without_moves=going.move_id.ids,
    )
    for line in sorted(by_line, key=lambda line: (not line, line.perish_state != "promised")):
        counting = {"promised": FOR_PROMISE, "at_risk": FOR_REALLOCATION}.get(line.perish_state)
        quantities: dict[tuple[BaseModel, BaseModel], float] = defaultdict(float)
        for taken in by_line[line]:
            quantities[taken.lot_id, taken.location_id.perish_warehouse_id] += (
                taken.quantity_product_uom
            )
        for (lot, warehouse), quantity in quantities.items():
            sublot = ledger.sublot_of(lot, warehouse)
            counted = counting or FOR_NEW_LINE - {Flow.RESERVED}
            if sublot.total(CLAIMS & counted) and not sublot.covers(
                quantity, sublot.today, counted
            ):
                raise UserError(_promised_to_others(lot, sublot.available(sublot.today, counted)))
            sublot.add(Flow.PROMISED if line else Flow.ON_HAND, quantity if line else -quantity)


def _refuse_picked_goods(going: BaseModel) -> None:
    """Goods that wait at the packing table or the dock belong to the lines that picked them."""
    going = going.filtered(
        lambda taken: (
            taken.lot_id.perish_subtype_id
            and taken.location_id.warehouse_id
            and not (taken.location_id.perish_warehouse_id or taken.lot_id.perish_on_hold)
        )
    )
    for (lot, place), taken in going.grouped(lambda t: (t.lot_id, t.location_id)).items():
        here = [("location_id", "=", place.id), ("product_id", "=", lot.product_id.id)]
        same = [
            ("perish_subtype_id", "=", lot.perish_subtype_id.id),
            ("perish_harvest_date", "=", lot.perish_harvest_date),
        ]
        waiting = going.env["stock.move"].search(
            [
                *here,
                ("state", "in", ("confirmed", "partially_available", "assigned")),
                ("sale_line_id", "any", same),
            ]
        )
        quants = going.env["stock.quant"].search([*here, ("lot_id", "any", same), *OURS_TO_SELL])
        free = sum(quants.mapped("quantity")) - sum(waiting.mapped("product_qty"))
        if waiting and sum(taken.mapped("quantity_product_uom")) > free + TOLERANCE:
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
