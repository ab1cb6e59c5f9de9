"""Which order lines a promise run may move, and what they ask for."""

from datetime import date
from typing import Any

from odoo.models import BaseModel

from ...promising import rotation
from ...promising.needs import need_of
from ...rules.choice import Need
from ...rules.sublot import TOLERANCE
from ..base import Planner, solver_id

OPEN_LINES = [
    "|",
    ("perish_state", "in", ("quoted", "unserved", "at_risk")),
    ("perish_claimed_qty", ">", 0),
]


def sold_lines(planner: Planner, first: date, last: date, **options: Any) -> BaseModel:
    """The confirmed lines that were to leave from `first` to `last`."""
    within = [("perish_ship_date", ">=", first), ("perish_ship_date", "<=", last)]
    return planner.search("sale.order.line", ("state", "=", "sale"), *within, **options)


def guaranteed_need(line: BaseModel, warehouse: BaseModel | None = None) -> Need:
    """A promise keeps the days that its customer was told."""
    need = need_of(line, warehouse)
    if line.perish_state in ("promised", "at_risk"):
        return need.with_min_days(line.perish_days_left)
    return need


def needs_elsewhere(line: BaseModel, own: Need) -> dict[BaseModel, Need]:
    """What the line would need of each other warehouse that a run may choose for it.

    A run makes no line later, unless that has neither a lot nor a date.
    """
    others = line._perish_allowed_warehouses() - line.warehouse_id
    # The new delivery would be for the whole line, even if the present one has been cut.
    if not others or abs(line._perish_ordered() - own.quantity) > TOLERANCE:
        return {}
    has_date = line.perish_due_date or line.order_id.commitment_date
    may_wait = not has_date and line.perish_state in ("unserved", "at_risk")
    needs = {warehouse: guaranteed_need(line, warehouse) for warehouse in others}
    return {other: need for other, need in needs.items() if may_wait or need.arrives <= own.arrives}


def may_move(line: BaseModel) -> bool:
    order = line.order_id
    if line.perish_state == "none" or line._perish_is_picked():
        return False
    if line.perish_state == "promised":
        return not (line.perish_pinned_date or order.locked or _is_lot_fixed(line))
    if order.state == "sale":
        return True
    return not (
        line.perish_pinned_date
        or line.perish_source  # Its goods are yet to be ordered, so the run does not see them.
        or order.perish_hold_until
        or order.is_expired
        or order._perish_is_cart()
        or order._perish_is_agreed_online()
    )


def _is_lot_fixed(line: BaseModel) -> bool:
    """Its lot is on a printed picking list, or bounds the age of the customer's next delivery."""
    printed = any(line._perish_open_moves().picking_id.mapped("printed"))
    return printed or rotation.applies_to(line)


def stock_id_of(line: BaseModel) -> str:
    return stock_id(line.perish_subtype_id, line.warehouse_id)


def stock_id(subtype: BaseModel, warehouse: BaseModel) -> str:
    """The solver's `subtype`: a subtype in one warehouse."""
    return solver_id(subtype, warehouse)


def terms(line: BaseModel, need: Need) -> dict[str, object]:
    """What a proposal assumes of a line. It is skipped if these have changed since."""
    expiry = line.perish_own_expiry
    return {
        **({"own_expiry": expiry.isoformat()} if expiry else {}),
        **({"sent": True} if line.state == "sent" else {}),
        "confirmed": line.state == "sale",
        "shelf": stock_id_of(line),  # Stored in open proposals, so the key stays.
        "harvest": line.perish_harvest_date and line.perish_harvest_date.isoformat(),
        "quantity": need.quantity,
        "ships": need.ships.isoformat(),
        "arrives": need.arrives.isoformat(),
        "min_days": need.min_days,
    }
