"""Ordering on an order day: the level, less usable stock and open supply."""

from datetime import date

from odoo.models import BaseModel

from ...promising.ledger import Ledger
from ..base import Json
from ..demand import Demand
from ..goods import free_goods
from ..vendors import orderable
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
    key, until = (source.product, source.warehouse), order_day.covers_to
    demand = Demand(*key, today, until)
    ledger = Ledger(
        source.product.perish_subtype_ids, source.warehouse, without_lines=demand.promised_line_ids
    )
    goods = sum(part.quantity for part in free_goods(ledger, *key) if part.free_from <= until)
    overdue = sum(need.quantity for line, need in demand.firm[key] if line.perish_ship_date < today)
    # Lines that were overdue when the schedule was made are in its level already.
    overdue = 0.0 if order_day.run_id.first_day == today else overdue
    booked = sum(day.promised for day in demand.days[key].values())
    booked += sum(need.quantity for _line, need in demand.firm[key]) - overdue
    return max(order_day._level_on(today), booked), goods - overdue
