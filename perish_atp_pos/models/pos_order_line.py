from typing import Any

from odoo import fields, models
from odoo.addons.perish_atp.promising.context_flags import flagged
from odoo.addons.perish_atp.rules.days import noon_of
from odoo.api import Self

from ..promising.goods import has_perishables


class PosOrderLine(models.Model):
    _inherit = "pos.order.line"

    perish_is_booked = fields.Boolean(
        "Stock Booked",
        readonly=True,
        copy=False,
        help="Its perishable goods are booked, so closing the session leaves them alone.",
    )

    def _launch_stock_rule_from_pos_order_lines(self) -> bool:
        if not self._perish_perishable():
            return super()._launch_stock_rule_from_pos_order_lines()
        # It is paid, so a shortage cannot refuse it.
        lines = flagged(flagged(self - self._perish_without_delivery(), "unserved"), "ship_later")
        result = super(PosOrderLine, lines)._launch_stock_rule_from_pos_order_lines()
        # Odoo reserves only typed lots.
        moves = self.order_id.picking_ids.move_ids._perish_open()
        moves.filtered(lambda move: move._should_assign_at_confirm())._action_assign()
        return result

    def _prepare_procurement_values(self) -> dict[str, Any]:
        """Odoo takes the cashier's midnight, which can be the day before in the warehouse."""
        values = super()._prepare_procurement_values()
        day, warehouse = self.order_id.shipping_date, values["warehouse_id"]
        if day and warehouse and self._perish_perishable():
            zone = warehouse.sudo()._perish_zone()  # A cashier has no right to stock.
            values["date_planned"] = values["date_deadline"] = noon_of(day, zone)
        return values

    def _perish_perishable(self) -> Self:
        """The lines that move perishable goods, alone or in a kit."""
        # A repair's parts have left with the repair. The field is that of `pos_repair`.
        return self.filtered(
            lambda line: (
                has_perishables(line.product_id, line.company_id)
                and not line.product_id.uom_id.is_zero(line.qty)
                and not getattr(line.sudo().sale_order_line_id, "is_repair_line", False)
            )
        )

    def _perish_without_delivery(self) -> Self:
        """Under Ship Later: refunds, and lines that their sales order's own delivery serves."""
        later = self.filtered("order_id.shipping_date")._perish_perishable()
        return later.filtered(lambda line: line.qty < 0 or line.sale_order_line_id)

    def _perish_lot_names(self) -> tuple[str, ...]:
        names = {(name or "").strip() for name in self.pack_lot_ids.mapped("lot_name")}
        return tuple(sorted(names - {""}))
