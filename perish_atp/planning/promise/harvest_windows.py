"""The harvests that a run may give to customers who refuse older goods.

The solver links no lines. So those for different days get ranges that do not overlap, cut at the
harvests that order entry would give them.
"""

from collections.abc import Mapping
from datetime import date

from odoo.models import BaseModel
from odoo.tools import groupby

from ...promising import rotation
from ...promising.allocator import Allocator
from ...rules.choice import Need

Window = tuple[date, date]  # The oldest and the newest harvest.


def harvest_windows(needs: Mapping[BaseModel, Need]) -> dict[BaseModel, Window]:
    windows: dict[BaseModel, Window] = {}
    for _key, group in groupby(filter(rotation.applies_to, needs), _deliveries):
        lines = group[0].union(*group)
        if lines[0].state != "sale":  # Its pinned lines count too.
            lines = lines.order_id.order_line.filtered_domain(
                [("product_id", "=", lines.product_id.id)]
            )._perish_needing_sublot()
        cuts = _cuts(lines) if len(lines) > 1 else {}
        for line in group:
            need = needs[line]
            earlier = [cut for day, cut in cuts.items() if day < need.ships]
            windows[line] = (
                max([need.harvested_from, *earlier]),
                min(need.harvested_until, cuts.get(need.ships, date.max)),
            )
    return windows


def _deliveries(line: BaseModel) -> tuple[int, ...]:
    """Confirmed lines bind each other across orders. A quotation binds only itself."""
    order = line.order_id
    return line.product_id.id, order.partner_shipping_id.id, order.state != "sale" and order.id


def _cuts(lines: BaseModel) -> dict[date, date]:
    """For each day but the last, the newest harvest that may leave on it."""
    allocator = Allocator(lines)
    offers = allocator.choose_all(lines, keep=True)
    chosen = [(allocator.needs[line].ships, o.harvested) for line, o in offers.items() if o]
    oldest = min((harvested for _ships, harvested in chosen), default=date.max)
    days = sorted({need.ships for need in allocator.needs.values()})
    return {
        day: max((harvested for ships, harvested in chosen if ships <= day), default=oldest)
        for day in days[:-1]
    }
