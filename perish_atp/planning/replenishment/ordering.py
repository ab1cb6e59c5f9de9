"""Ordering on an order day: the level, less usable stock and open supply."""

from datetime import date

from odoo.models import BaseModel

from ..base import Json
from ..network.flows import Replaced
from ..vendors import orderable
from .positions import Positions
from .sources import Source, source_of


def order_due(policy: BaseModel) -> None:
    """After missed nights only the latest order day counts, since its level covers the rest."""
    today = policy.warehouse_id._perish_today()
    due = policy.order_day_ids.filtered(lambda day: day.state == "planned" and day.date <= today)
    if not (due := due.sorted("date")):
        return
    source, latest = source_of(policy), due[-1]
    (due - latest).state = "missed"
    if (latest.covers_to - today).days < source.lead_days:
        latest.state = "missed"
    elif latest.date == today or source.open_days([today]):
        latest.write({"placed_on": today, **_order(source, latest, today)})


def _order(source: Source, order_day: BaseModel, today: date) -> Json:
    level, position = _level_and_position(source, order_day, today)
    wanted = (level - position) / source.sellable_share
    quantity = orderable(source.product.uom_id, wanted, source.min_quantity, source.pack_size)
    figures = {"level_used": level, "position": position, "quantity": quantity}
    if not quantity:
        return {"state": "enough", **figures}
    return {"state": "ordered", **figures, **source.order(quantity, order_day)}


def _level_and_position(source: Source, order_day: BaseModel, today: date) -> tuple[float, float]:
    """As in the request, goods promised for the days covered count: the level is for them too."""
    planner, until = order_day.run_id._planner(), order_day.covers_to
    nothing = Replaced.only(source.env["mrp.production"])
    positions = Positions(planner, [source.key], today, until, nothing)
    position = positions.of(source.key, source.fresh_age)
    goods = sum(part.quantity for part in position.pegging.held_back() if part.arrives <= until)
    lines = positions.demand.firm[source.key]
    overdue = sum(need.quantity for line, need in lines if line.perish_ship_date < today)
    # Lines that were overdue when the schedule was made are in its level already.
    overdue = 0.0 if order_day.run_id.first_day == today else overdue
    unforecast = sum(need.quantity for need in position.unforecast)
    level = order_day._level_on(today) + unforecast - order_day._unforecast_from(today)
    booked = sum(need.quantity for need in position.firm) - overdue
    # However many goods there are, those that are too old or too late leave these to the order.
    arrives = source.arrival()
    short = sum(need.quantity for need in position.pegging.shortfalls if need.day >= arrives)
    has_terms = any(need.max_age is not None for need in position.pegging.shortfalls)
    least = goods - overdue + short if has_terms else 0.0
    return max(level, booked, least), goods - overdue
