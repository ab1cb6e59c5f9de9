"""Weighed goods that fall short within their tolerance leave no backorder."""

from collections.abc import Callable

from odoo import models
from odoo.api import Self

from ..rules.sublot import TOLERANCE


class StockMove(models.Model):
    _inherit = "stock.move"

    def _create_backorder(self) -> Self:
        rest = self.filtered(lambda move: not move._perish_is_within_tolerance())
        return super(StockMove, rest)._create_backorder()

    def _compute_kit_quantities(
        self,
        product_id: models.Model,
        kit_qty: float,
        kit_bom: models.Model,
        filters: dict[str, Callable[[models.Model], bool]],
    ) -> float:
        """Odoo counts whole kits, so a component that was a little light would lose one."""
        waived = {move: move._perish_waived_qty() for move in self._origin}
        if not any(waived.values()):
            return super()._compute_kit_quantities(product_id, kit_qty, kit_bom, filters)
        # Odoo counts unsaved copies instead, which have their full weight.
        copies = self.browse()
        for move, missing in waived.items():
            full = {"picked": False, "product_qty": move._perish_weighed_qty() + missing}
            copies |= move.new(full if missing else {}, origin=move)
        of_origin = {name: lambda m, keeps=f: keeps(m._origin) for name, f in filters.items()}
        count = super(StockMove, copies)._compute_kit_quantities(
            product_id, kit_qty, kit_bom, of_origin
        )
        copies.invalidate_recordset(flush=False)
        return count

    def _perish_waived_qty(self) -> float:
        """The tolerated shortfall of this step and those before it, unless all was returned."""
        if self.state != "done" or not self.product_id.perish_tolerance:
            return 0.0
        move, weighed = self.sudo(), self._perish_weighed_qty()  # As in `_perish_perishable`.
        returns = move.returned_move_ids.filtered(lambda back: back.state == "done")
        returned = sum(back._perish_weighed_qty() for back in returns)
        if not move.sale_line_id or move.origin_returned_move_id or returned > weighed - TOLERANCE:
            return 0.0
        # Of a step that leaves in parts, the last part is the light one.
        steps = move.move_orig_ids.filtered(
            lambda step: step.move_dest_ids.sorted("id")[-1] == move
        )
        own = move.product_qty - weighed if move._perish_is_within_tolerance() else 0.0
        return own + sum(step._perish_waived_qty() for step in steps)

    def _perish_weighed_qty(self) -> float:
        return self.product_uom._compute_quantity(
            self.quantity, self.product_id.uom_id, round=False
        )

    def _perish_is_within_tolerance(self) -> bool:
        """Whether it is short by no more than its order line, or else the move itself, allows."""
        tolerance = self.product_id.perish_tolerance
        if not (tolerance and self.quantity) or self.location_dest_id.perish_warehouse_id:
            return False
        line = self.sudo().sale_line_id  # The warehouse cannot open the order.
        if not (line or self.location_dest_usage == "customer"):
            return False
        ordered = line._perish_ordered() if line.product_id == self.product_id else self.product_qty
        missing = self.product_uom._compute_quantity(
            self.product_uom_qty - self.quantity, self.product_id.uom_id, round=False
        )
        return bool(TOLERANCE < missing <= tolerance * ordered + TOLERANCE)
