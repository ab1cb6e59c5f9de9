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

A confirmed delivery with no promised line is counted as a transfer is at its origin.
"""

from typing import Any

from odoo import api, fields, models
from odoo.api import Self

from ..promising.move_sublots import mark_stale, update, updating

# What decides the sublots of a by-product or a transfer.
WATCHED_FIELDS = frozenset(
    {
        "state",
        "date",
        "product_id",
        "product_uom_qty",
        "product_uom",
        "location_id",
        "location_dest_id",
        "move_orig_ids",
        "move_dest_ids",
        "production_id",
        "rule_id",
        "procure_method",
        "perish_subtype_id",
        "perish_harvest_date",
    }
)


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
    perish_sublot_ids = fields.One2many("perish.move.sublot", "move_id", groups=fields.NO_ACCESS)

    @api.constrains("product_id", "perish_subtype_id")
    def _check_perish_subtype(self) -> None:
        for move in self.filtered("perish_subtype_id"):
            move.perish_subtype_id._check_is_of(move.product_id)

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        moves = super().create(vals_list)
        moves._perish_mark_stale()
        return moves

    def write(self, vals: dict[str, Any]) -> bool:
        if not vals.keys() & WATCHED_FIELDS:
            return super().write(vals)
        self._perish_mark_stale()
        result = super().write(vals)
        self._perish_mark_stale()
        return result

    def unlink(self) -> bool:
        moves = self.exists()._perish_perishable()
        moves.perish_sublot_ids.unlink()
        moves._perish_mark_stale()
        return super().unlink()

    def _action_assign(self, force_qty: float | bool = False) -> None:
        steps = self._perish_open().filtered(lambda move: move._perish_has_own_claim())
        if not steps:
            return super()._action_assign(force_qty)
        with updating(self.env):
            mark_stale(steps.product_id)  # Goods may have become free, or too old.
            return super()._action_assign(force_qty)

    @api.model
    def _prepare_merge_moves_distinct_fields(self) -> list[str]:
        names = super()._prepare_merge_moves_distinct_fields()
        return [*names, "perish_subtype_id", "perish_harvest_date"]

    def _perish_uncounted_qty(self, warehouse: models.Model) -> float:
        """What the move takes from or brings to the warehouse beyond what the ledger counts."""
        self.ensure_one()
        update(self.env)
        rows = self.sudo().perish_sublot_ids.filtered(lambda row: row.warehouse_id == warehouse)
        counted = sum(abs(row.quantity) for row in rows)
        if self.location_id.perish_warehouse_id == warehouse:
            counted += sum(self.move_line_ids.mapped("quantity_product_uom"))
        return max(self.product_qty - counted, 0.0)

    def _perish_is_byproduct(self) -> bool:
        return bool(self.production_id) and self.production_id.product_id != self.product_id

    def _perish_needs_grading(self) -> bool:
        """Whether it is a by-product of several subtypes, and nobody has said which came out."""
        lines = self.move_line_ids
        return (
            self.state not in ("draft", "done", "cancel")
            and self.has_tracking == "lot"
            and len(self.product_id._perish_usual_shares()) > 1
            and not (lines.lot_id.perish_subtype_id or lines.perish_typed_subtype_id)
            and bool(self.quantity or not self.picked)
        )

    def _perish_changes_warehouse(self) -> bool:
        """Whether it takes our own goods out of a warehouse or into one."""
        move = self.sudo()  # As in `_perish_perishable`.
        source, target = move.location_id, move.location_dest_id
        return (
            {source.usage, target.usage} <= {"internal", "transit"}
            and source.warehouse_id != target.warehouse_id
            and not (move.purchase_line_id or move._perish_promised_line())
        )

    def _perish_ends_transfer(self) -> bool:
        return bool(self.location_dest_id.perish_warehouse_id) and self._perish_changes_warehouse()

    def _perish_is_transfer_step(self) -> bool:
        if self.location_dest_usage not in ("internal", "transit"):
            return False
        chain = self.sudo().browse(self.sudo()._rollup_move_dests())  # It may span companies.
        return any(move._perish_changes_warehouse() for move in chain)

    def _perish_has_own_claim(self) -> bool:
        is_delivery = self.state != "draft" and self._perish_is_unpromised_delivery()
        return is_delivery or self._perish_is_transfer_step()

    def _perish_mark_stale(self) -> None:
        moves = self._perish_perishable()
        mark_stale(
            moves.filtered(lambda m: m.production_id or m._perish_has_own_claim()).product_id
        )
