"""The newest harvest that was delivered to an address and not returned, by any document."""

from collections import defaultdict
from datetime import date
from typing import Any

from odoo.models import BaseModel

from ..rules.sublot import TOLERANCE


def newest_delivered(product: BaseModel, address: BaseModel, domain: list[Any]) -> date:
    """The newest harvest that the address has had and kept, of the move lines in the domain."""
    return newest_by_product(product, address, domain).get(product, date.min)


def newest_by_product(
    products: BaseModel, address: BaseModel, domain: list[Any]
) -> dict[BaseModel, date]:
    kept: dict[BaseModel, float] = defaultdict(float)
    move_lines = products.env["stock.move.line"].sudo()  # Every user's deliveries count.
    done = [
        ("product_id", "in", products.ids),
        ("state", "=", "done"),
        ("move_id.partner_id", "=", address.id),
        ("lot_id.perish_harvest_date", "!=", False),
    ]
    delivered = [*domain, *done, ("location_dest_id.usage", "=", "customer")]
    returned = [*done, ("location_id.usage", "=", "customer")]
    for among, sign in ((delivered, 1), (returned, -1)):
        totals = move_lines._read_group(among, ["lot_id"], ["quantity_product_uom:sum"])
        for lot, quantity in totals:
            kept[lot] += sign * quantity
    lots = (lot for lot, quantity in kept.items() if quantity > TOLERANCE)
    by_harvest = sorted(lots, key=lambda lot: lot.perish_harvest_date)
    return {lot.product_id: lot.perish_harvest_date for lot in by_harvest}
