from odoo import fields, models


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    # For a line at risk, what is free of each sublot that could serve it. Any more is new supply.
    perish_known_supply = fields.Json(readonly=True, copy=False, groups=fields.NO_ACCESS)
