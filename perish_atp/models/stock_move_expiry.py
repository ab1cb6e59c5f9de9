"""Keeps Odoo's default expiry off generated lots, where it would pass for a printed one.

Odoo fills it in by three routes, each with its own formula: the two here, and the computed field
in `stock_move_line`.
"""

from typing import Any

from odoo import api, fields, models


class StockMove(models.Model):
    _inherit = "stock.move"

    @api.model
    def action_generate_lot_line_vals(
        self, context_data: dict[str, Any], mode: str, first_lot: str, count: int, lot_text: str
    ) -> list[dict[str, Any]]:
        vals_list = super().action_generate_lot_line_vals(
            context_data, mode, first_lot, count, lot_text
        )
        product = self.env["product.product"].browse(context_data.get("default_product_id"))
        if product.perish_is_perishable:
            picking = self.env["stock.picking"].browse(context_data.get("default_picking_id"))
            start = picking.scheduled_date or fields.Datetime.today()
            default = fields.Datetime.add(start, days=product.expiration_time)
            for vals in vals_list:
                if vals.get("expiration_date") == default:
                    vals["expiration_date"] = False
        return vals_list

    def _generate_serial_move_line_commands(
        self, field_data: list[dict[str, Any]], *args: Any, **kwargs: Any
    ) -> list[Any]:
        if self.perish_is_perishable:
            field_data = [{"expiration_date": False, **vals} for vals in field_data]
        return super()._generate_serial_move_line_commands(field_data, *args, **kwargs)
