from odoo import api, fields, models
from odoo.exceptions import UserError


class PerishChecklistStock(models.TransientModel):
    """One lot of opening stock, entered as a stock count."""

    _name = "perish.checklist.stock"
    _description = "Opening Stock"
    _check_company_auto = True

    company_id = fields.Many2one("res.company", default=lambda self: self.env.company)
    warehouse_id = fields.Many2one(
        "stock.warehouse",
        required=True,
        ondelete="cascade",
        check_company=True,
        default=lambda self: self.env.company._perish_first_warehouse().id,
    )
    product_id = fields.Many2one(
        "product.product",
        required=True,
        ondelete="cascade",
        check_company=True,
        domain=[("perish_is_perishable", "=", True)],
    )
    subtype_id = fields.Many2one(
        "perish.subtype",
        compute="_compute_subtype_id",
        store=True,
        readonly=False,
        domain="[('product_id', '=', product_id)]",
    )
    quantity = fields.Float(digits="Product Unit")
    uom_id = fields.Many2one(related="product_id.uom_id")
    harvest_date = fields.Date(
        required=True,
        default=lambda self: self.env.company._perish_first_warehouse()._perish_today(),
        help="The day on which the goods began to age: when they were picked or made.",
    )
    lot_name = fields.Char("Lot Number")

    @api.depends("product_id")
    def _compute_subtype_id(self) -> None:
        for stock in self:
            stock.subtype_id = stock.product_id._perish_subtypes()[:1].id

    def action_confirm(self) -> None:
        self.ensure_one()
        if self.quantity <= 0:
            raise UserError(self.env._("Enter the quantity that you have in stock."))
        if self.harvest_date > self.warehouse_id._perish_today():
            raise UserError(self.env._("Goods in stock cannot have a harvest date in the future."))
        label = {"perish_subtype_id": self.subtype_id.id, "perish_harvest_date": self.harvest_date}
        lot = self.env["stock.lot"]._perish_create(self.product_id, self.lot_name, label)
        count = {
            "product_id": self.product_id.id,
            "lot_id": lot.id,
            "location_id": self.warehouse_id.lot_stock_id.id,
            "inventory_quantity": self.quantity,
        }
        self.env["stock.quant"].with_context(inventory_mode=True).create(count)._apply_inventory()
