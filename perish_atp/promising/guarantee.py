"""Whether goods are still as fresh as an order line's customer needs, and was told."""

from datetime import date, timedelta

from odoo.models import BaseModel

from . import rotation
from .harvests import label_of


def holds(line: BaseModel, harvested: date) -> bool:
    """Whether goods of that harvest meet the line's guarantee and its customer's terms.

    The guarantee is for the day that was planned. The terms hold however late the line is.
    """
    life, transport = line.perish_subtype_id._life(), timedelta(line._perish_transport_days())
    planned = line.perish_ship_date
    ships = max(planned, line.warehouse_id._perish_today())
    guaranteed = line.perish_days_left if line.state == "sale" else 0
    min_days = line.order_id._perish_customers()._perish_min_days(line.product_id)
    return (
        life.band_on(harvested, planned + transport) is not None
        and life.days_left(harvested, planned + transport) >= guaranteed
        and life.days_left(harvested, ships + transport) >= min_days
        and not rotation.is_overtaken(line, ships, harvested)
    )


def picked_harvest(line: BaseModel) -> date | None:
    """The harvest that the line's picked lots now have, if they agree and are of its subtype."""
    moves = line._perish_moves().filtered(lambda move: move.state != "cancel")
    picked = moves.move_line_ids.filtered(lambda row: row.picked and row.quantity)
    labels = set(map(label_of, picked.lot_id))
    if len(labels) != 1:
        return None
    subtype, harvested = labels.pop()
    return harvested if subtype == line.perish_subtype_id else None
