from odoo import models


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    # Today looks for a few such lines among years of orders.
    _perish_short = models.Index("(perish_state) WHERE perish_state IN ('at_risk', 'unserved')")
