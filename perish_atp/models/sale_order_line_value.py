from odoo import api, fields, models
from odoo.tools import SQL, Query

VALUE_FIELDS = ("price_subtotal", "qty_delivered", "product_uom_qty")


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    perish_open_value = fields.Monetary(
        "Value to Deliver",
        compute="_compute_perish_open_value",
        help="What has not been delivered yet, before tax.",
    )

    @api.depends(*VALUE_FIELDS)
    def _compute_perish_open_value(self) -> None:
        for line in self:
            delivered = line.qty_delivered / line.product_uom_qty if line.product_uom_qty else 0
            line.perish_open_value = line.price_subtotal * max(1 - delivered, 0)

    def _field_to_sql(self, alias: str, field_expr: str, query: Query | None = None) -> SQL:
        """Lets lists sort and add up the value, which is not stored."""
        if field_expr != "perish_open_value":
            return super()._field_to_sql(alias, field_expr, query)
        columns = (self._field_to_sql(alias, name, query) for name in VALUE_FIELDS)
        return SQL("(%s * GREATEST(1 - COALESCE(%s / NULLIF(%s, 0), 0), 0))", *columns)
