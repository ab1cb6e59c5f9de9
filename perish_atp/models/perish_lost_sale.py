from odoo import api, fields, models


class PerishLostSale(models.Model):
    """Demand that was turned away for lack of goods. Estimates add it to what was sold."""

    _name = "perish.lost.sale"
    _description = "Lost Sale"
    _inherit = ["perish.guard.mixin"]
    _order = "date desc, id desc"
    _rec_name = "product_id"
    _check_company_auto = True
    _perish_owner_fields = frozenset({"warehouse_id", "user_id"})

    active = fields.Boolean(
        "Counts", default=True, help="Switch it off to strike it out. Estimates then ignore it."
    )
    product_id = fields.Many2one(
        "product.product",
        required=True,
        index=True,
        ondelete="cascade",
        check_company=True,
        domain=[("perish_is_perishable", "=", True)],
    )
    subtype_id = fields.Many2one(
        "perish.subtype",
        compute="_compute_subtype_id",
        store=True,
        readonly=False,
        precompute=True,
        domain="[('product_id', '=', product_id)]",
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
        default=lambda self: self.env.company._perish_first_warehouse()._perish_today(),
        help="The day on which the goods would have left.",
    )
    quantity = fields.Float(required=True, default=1.0, digits="Product Unit")
    uom_id = fields.Many2one(related="product_id.uom_id")
    currency_id = fields.Many2one(related="company_id.currency_id")
    price = fields.Float(
        "Unit Price",
        compute="_compute_price",
        store=True,
        readonly=False,
        precompute=True,
        aggregator=None,
        help="After discounts and without tax, in the company's currency.",
    )
    value = fields.Monetary(compute="_compute_value", store=True)
    partner_id = fields.Many2one("res.partner", "Customer", index="btree_not_null")
    user_id = fields.Many2one("res.users", "Salesperson", default=lambda self: self.env.user)
    cause = fields.Selection(
        [
            ("inquiry", "Inquiry turned away"),
            ("reduced", "Line reduced"),
            ("removed", "Line removed"),
            ("cancelled", "Order cancelled"),
            ("expired", "Quotation expired"),
            ("delivery", "Delivered short"),
        ],
        required=True,
        default="inquiry",
        readonly=True,
        copy=False,
    )
    order_id = fields.Many2one("sale.order", readonly=True, copy=False, index="btree_not_null")
    line_id = fields.Many2one(
        "sale.order.line", "Order Line", readonly=True, copy=False, index="btree_not_null"
    )
    note = fields.Char()

    _amounts_positive = models.Constraint(
        "CHECK(quantity > 0 AND quantity < 1e12 AND price >= 0 AND price < 1e12)",
        "A lost sale's quantity must be above zero, its price zero or more, and both less than "
        "a trillion.",
    )

    @api.depends("product_id")
    def _compute_subtype_id(self) -> None:
        for sale in self.filtered(lambda sale: sale.subtype_id.product_id != sale.product_id):
            sale.subtype_id = False

    @api.depends("product_id", "subtype_id")
    def _compute_price(self) -> None:
        for sale in self:
            factor = sale.subtype_id.price_factor if sale.subtype_id else 1.0
            price = sale.product_id.with_company(sale.company_id)._perish_list_price()
            sale.price = max(price * factor, 0.0)

    @api.depends("price", "quantity")
    def _compute_value(self) -> None:
        for sale in self:
            sale.value = sale.price * sale.quantity

    @api.constrains("product_id", "subtype_id")
    def _check_subtype(self) -> None:
        for sale in self:
            sale.subtype_id._check_is_of(sale.product_id)

    def _take_back(self, quantity: float) -> float:
        """Lower them in turn by a quantity that is ordered after all. Returns what is left."""
        for sale in self:
            part = min(sale.quantity, quantity)
            quantity -= part
            if sale.uom_id.compare(part, sale.quantity) >= 0:
                sale.unlink()
            elif part:
                sale.quantity -= part
        return quantity
