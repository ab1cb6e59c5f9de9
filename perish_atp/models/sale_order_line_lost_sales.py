"""Records a lost sale when a line that lacks goods is cut, deleted or left to expire."""

from typing import Any

from odoo import api, fields, models
from odoo.api import Self

from ..promising import lost_sales
from ..promising.context_flags import is_flagged
from .sale_order_line import TERMS

AMOUNT = frozenset({"product_id", "product_uom_id", "product_uom_qty"})


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    perish_typed_at = fields.Datetime(
        "Typed At",
        readonly=True,
        copy=False,
        help="When a quantity was entered for which there were no goods.",
    )
    perish_replaced_qty = fields.Float(
        "Replaced",
        readonly=True,
        copy=False,
        help="What other lines have added of its product while it lacked goods.",
    )
    perish_closed_qty = fields.Float(
        "Closed Short",
        readonly=True,
        copy=False,
        help="What its deliveries were closed without, in the product's unit. It is a lost sale.",
    )

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        lines = super().create(vals_list)
        for line in lines._perish_counting_as_demand():
            line._perish_note_typed()
            if line.product_uom_qty > 0:
                lost_sales.take_back(line, line.product_uom_qty, lines)
        return lines

    def write(self, vals: dict[str, Any]) -> bool:
        if not (vals.keys() & TERMS and (lines := self._perish_counting_as_demand())):
            return super().write(vals)
        lost_sales.recorded(lines.order_id).filtered(
            lambda sale: sale.cause == "expired" and sale.line_id in lines
        ).unlink()  # The line is being worked on again.
        if not vals.keys() & AMOUNT:
            return super().write(vals)
        # From the values, since the write may split the line.
        changes = {line: line._perish_change_of_demand(vals) for line in lines}
        result = super().write(vals)
        for line, (losses, added) in changes.items():
            lost_sales.record(self.env, losses)
            line._perish_note_typed()
            if added > 0:
                lost_sales.take_back(line, added, lines)
            elif line.perish_replaced_qty:
                cut = line.product_uom_id._compute_quantity(
                    -added, line.product_id.uom_id, round=False
                )
                line._perish_store({"perish_replaced_qty": max(line.perish_replaced_qty - cut, 0)})
            if line.perish_closed_qty:  # Odoo delivers whatever a changed line still lacks.
                line._perish_store({"perish_closed_qty": 0.0})
        return result

    def unlink(self) -> bool:
        losses = lost_sales.of_lines(self._perish_counting_as_demand(), "removed")
        result = super().unlink()
        lost_sales.record(self.env, (loss | {"line_id": False} for loss in losses))
        return result

    @api.model
    def _perish_record_expired(self) -> None:
        """Record the lines of quotations that have expired with no lot."""
        expired = [
            ("perish_state", "=", "unserved"),
            ("state", "in", ("draft", "sent")),
            ("order_id.validity_date", "<=", fields.Date.today()),  # In any zone.
        ]
        sales = self.env["perish.lost.sale"].with_context(active_test=False)
        known = sales._search([("cause", "=", "expired"), ("line_id", "!=", False)])
        lines = self.search([*expired, ("id", "not in", known.subselect("line_id"))])
        lines = lines._perish_counting_as_demand().filtered(
            lambda line: line.order_id.validity_date < line.warehouse_id._perish_today()
        )
        lost_sales.record(self.env, lost_sales.of_lines(lines, "expired"))

    def _perish_counting_as_demand(self) -> Self:
        """The lines whose changes are a customer's or a salesperson's, and not the addon's own."""
        if is_flagged(self.env, "storing") or is_flagged(self.env, "skip_allocation"):
            return self.browse()
        return self.sudo().filtered(
            lambda line: (
                line.id
                and line.product_id.type == "consu"
                and line.state != "cancel"
                and not line.order_id._perish_is_cart()
            )
        )

    def _perish_change_of_demand(self, vals: dict[str, Any]) -> tuple[list[lost_sales.Loss], float]:
        """The lost sales if `vals` are written, and the quantity added, in the new unit."""
        quantity = float(vals.get("product_uom_qty", self.product_uom_qty) or 0)
        if vals.get("product_id", self.product_id.id) != self.product_id.id:
            is_mistake = lost_sales.is_just_typed(self)
            return [] if is_mistake else lost_sales.of_cut(self, 0.0), quantity
        own = self.product_uom_id
        unit = own.browse(vals.get("product_uom_id")) or own
        kept = unit._compute_quantity(quantity, own, round=False)
        added = kept - lost_sales.standing_qty(self)
        losses = lost_sales.of_cut(self, max(kept, 0.0)) if added < 0 else []
        return losses, own._compute_quantity(added, unit, round=False)

    def _perish_note_typed(self) -> None:
        if lost_sales.is_marked_short(self):
            self._perish_store({"perish_typed_at": fields.Datetime.now()})

    def _perish_close_short(self, quantity: float) -> float:
        """Close that much of the line, as far as it is owed. Returns how much was."""
        closed = min(self.perish_closed_qty + quantity, self._perish_undelivered_qty())
        more = closed - self.perish_closed_qty
        self._perish_store({"perish_closed_qty": closed})
        if more < 0:  # It was delivered after all.
            sales = lost_sales.recorded(self.order_id)
            sales.filtered(lambda s: s.line_id == self and s.cause == "delivery")._take_back(-more)
        return more

    def _perish_undelivered_qty(self) -> float:
        rest = max(self.product_uom_qty - self.qty_delivered, 0.0)
        return self.product_uom_id._compute_quantity(rest, self.product_id.uom_id, round=False)
