from odoo import api, fields, models

from ..promising import wording


class PerishPin(models.Model):
    """A quantity that production plans must keep to: in MRP, a firm planned order."""

    _name = "perish.pin"
    _description = "Pinned Quantity"
    _inherit = ["perish.guard.mixin"]
    _order = "date, product_id, warehouse_id"
    _check_company_auto = True
    _perish_owner_fields = frozenset({"warehouse_id"})

    product_id = fields.Many2one(
        "product.product",
        required=True,
        ondelete="cascade",
        check_company=True,
        domain=[("is_storable", "=", True)],
    )
    warehouse_id = fields.Many2one(
        "stock.warehouse",
        required=True,
        ondelete="cascade",
        default=lambda self: self.env.company._perish_first_warehouse().id,
    )
    company_id = fields.Many2one(related="warehouse_id.company_id", store=True, precompute=True)
    date = fields.Date(
        "Day",
        required=True,
        index=True,
        help="The day on which the goods are made. For goods that are bought, the day of the "
        "order, and for goods from another warehouse, the day on which they leave it.",
    )
    quantity = fields.Float(
        required=True, digits="Product Unit", aggregator=None, help="Zero means none on that day."
    )
    uom_id = fields.Many2one(related="product_id.uom_id")

    _one_a_day = models.Constraint(
        "UNIQUE(product_id, warehouse_id, date)",
        "This product already has a pinned quantity for that warehouse and day.",
    )
    _quantity_range = models.Constraint(
        "CHECK(quantity >= 0 AND quantity < 1e9)",
        "A pinned quantity must be zero or more, and less than a billion.",
    )

    @api.depends("product_id", "date")
    def _compute_display_name(self) -> None:
        for pin in self:
            parts = (pin.product_id.display_name, pin.date and wording.day(self.env, pin.date))
            pin.display_name = ", ".join(filter(None, parts))
