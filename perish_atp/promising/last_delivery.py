"""What an address has had of a product, by whatever document."""

from collections import defaultdict
from datetime import date
from typing import Any

from odoo.models import BaseModel

from ..rules.sublot import TOLERANCE


def newest_delivered(product: BaseModel, address: BaseModel, domain: list[Any]) -> date:
    """The newest harvest that the address has had and kept, of the move lines in the domain."""
    kept: dict[BaseModel, float] = defaultdict(float)
    for side, sign, among in (("location_dest_id", 1, domain), ("location_id", -1, [])):
        # Every user's deliveries count.
        for lot, quantity in (
            product.sudo()
            .env["stock.move.line"]
            ._read_group(
                [
                    *among,
                    ("product_id", "=", product.id),
                    ("state", "=", "done"),
                    (f"{side}.usage", "=", "customer"),
                    ("move_id.partner_id", "=", address.id),
                    ("lot_id.perish_harvest_date", "!=", False),
                ],
                ["lot_id"],
                ["quantity_product_uom:sum"],
            )
        ):
            kept[lot] += sign * quantity
    harvests = (lot.perish_harvest_date for lot, quantity in kept.items() if quantity > TOLERANCE)
    return max(harvests, default=date.min)
