"""What an order line requires of a sublot: its quantity, its dates and its customer's terms."""

from datetime import date, timedelta

from odoo.models import BaseModel

from ..rules.choice import Need
from . import rotation


def need_of(line: BaseModel, warehouse: BaseModel | None = None) -> Need:
    warehouse = warehouse or line.warehouse_id
    customers = line.order_id._perish_customers()
    transport = timedelta(customers._perish_transport_days(warehouse))
    ships = max(due_day(line, warehouse) - transport, warehouse._perish_today())
    harvested_from, harvested_until = rotation.harvests_allowed(line, ships)
    return Need(
        quantity=line._perish_open_qty(),
        ships=ships,
        arrives=ships + transport,
        min_days=customers._perish_min_days(line.product_id),
        harvested_from=harvested_from,
        harvested_until=harvested_until,
        step=smallest_part(line),
    )


def due_day(line: BaseModel, warehouse: BaseModel) -> date:
    order = line.order_id
    if line.perish_due_date:
        return line.perish_due_date
    all_at_once = order.picking_policy == "one" and order.expected_date
    return warehouse._perish_day(order.commitment_date or all_at_once or line._expected_date())


def smallest_part(line: BaseModel) -> float:
    """Boxes and pieces are served whole; goods sold by weight are not."""
    unit, own_unit = line.product_uom_id, line.product_id.uom_id
    size = unit._compute_quantity(1, own_unit, round=False)
    whole = unit._perish_is_counted() or size > 1
    return size if whole else max(size * unit.rounding, own_unit.rounding)
