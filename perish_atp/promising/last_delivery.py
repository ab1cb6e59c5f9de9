"""What an address has had of a product, by whatever document."""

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
    for side, sign, among in (("location_dest_id", 1, domain), ("location_id", -1, [])):
        # Every user's deliveries count.
        for lot, quantity in (
            products.sudo()
            .env["stock.move.line"]
            ._read_group(
                [
                    *among,
                    ("product_id", "in", products.ids),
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
    lots = (lot for lot, quantity in kept.items() if quantity > TOLERANCE)
    by_harvest = sorted(lots, key=lambda lot: lot.perish_harvest_date)
    return {lot.product_id: lot.perish_harvest_date for lot in by_harvest}
