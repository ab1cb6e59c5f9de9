"""Moves that bring goods of their own: by-products, and transfers between warehouses.

A transfer is one move from stock to stock, or steps linked by `move_orig_ids`, as in Odoo's
resupply routes. The step that leaves the origin's stock may name a subtype and a harvest date; it
then reserves that sublot, or the nearest harvest of the subtype if that falls short. The goods
arrive on the last step's date, but no sooner than the `rule_id.delay` of the steps allows.

What the `Ledger` counts of a transfer:

                                  At the origin               At the destination
    Draft that names a sublot     DRAFT, negative             DRAFT
    Any other draft               nothing                     nothing
    Confirmed, goods found        RESERVED, on its date       PLANNED
    Confirmed, no goods found     nothing                     nothing
    Reserved                      RESERVED                    PLANNED
    In transit                    nothing                     PLANNED

Goods are found in the origin's free stock and confirmed orders. A draft is counted whether its
goods exist or not. `_perish_uncounted_qty` gives the rest, which a plan must take as demand at
the origin and as supply at the destination. `Ledger(without_moves=...)` leaves out transfers at
both ends, given all their steps. A by-product is DRAFT or PLANNED, by its usual shares, and
`without_productions` leaves it out with its order.
"""

from odoo import api, fields, models


class StockMove(models.Model):
    _inherit = "stock.move"

    perish_subtype_id = fields.Many2one(
        "perish.subtype",
        "Subtype",
        index="btree_not_null",
        ondelete="restrict",
        domain="[('product_id', '=', product_id)]",
        help="The subtype that a transfer to another warehouse takes. Without it, any.",
    )
    perish_harvest_date = fields.Date(
        "Harvest Date", help="The harvest that a transfer to another warehouse takes, if it can."
    )

    @api.constrains("product_id", "perish_subtype_id")
    def _check_perish_subtype(self) -> None:
        for move in self.filtered("perish_subtype_id"):
            move.perish_subtype_id._check_is_of(move.product_id)

    @api.model
    def _prepare_merge_moves_distinct_fields(self) -> list[str]:
        names = super()._prepare_merge_moves_distinct_fields()
        return [*names, "perish_subtype_id", "perish_harvest_date"]

    def _perish_uncounted_qty(self, warehouse: models.Model) -> float:
        """What the move takes from or brings to the warehouse beyond what the ledger counts."""
        self.ensure_one()
        leaves = self.location_id.perish_warehouse_id == warehouse
        reserved = sum(self.move_line_ids.mapped("quantity_product_uom")) if leaves else 0.0
        return max(self.product_qty - reserved, 0.0)
