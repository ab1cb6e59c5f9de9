from odoo import fields, models


class PerishChecklistProduct(models.TransientModel):
    """A product and its first subtype at once. Odoo's form must be saved between the two."""

    _name = "perish.checklist.product"
    _description = "New Perishable Product"

    name = fields.Char("Product", required=True)
    uom_id = fields.Many2one("uom.uom", "Unit", default=lambda self: self._default_unit())
    currency_id = fields.Many2one("res.currency", default=lambda self: self.env.company.currency_id)
    list_price = fields.Float("Sales Price", digits="Product Price")
    cost = fields.Float(
        digits="Product Price", help="It is also what is lost when a unit is wasted."
    )
    subtype = fields.Char(
        required=True,
        default=lambda self: self.env._("Standard"),
        help="The variety, quality or size that customers order. You can add more later.",
    )
    shelf_life = fields.Integer(
        "Shelf Life (Days)", required=True, default=10, help="Counted from the harvest date."
    )
    price_policy_id = fields.Many2one(
        "perish.price.policy",
        domain=[("company_id", "=", False)],  # The product may serve every company.
        default=lambda self: self.price_policy_id.search([("company_id", "=", False)], limit=1),
    )

    def _default_unit(self) -> models.Model:
        has_units = self.env.user.has_group("uom.group_uom")
        return self.env.ref("uom.product_uom_kgm" if has_units else "uom.product_uom_unit")

    def action_confirm(self) -> None:
        self.ensure_one()
        # Odoo prices a product that companies share in the main company's currency.
        company = self.env.company
        is_shared = company.currency_id == company._get_main_company().sudo().currency_id
        product = self.env["product.product"].create(
            {
                "company_id": not is_shared and company.id,
                "name": self.name,
                "is_storable": True,
                "uom_id": (self.uom_id or self._default_unit()).id,
                "list_price": self.list_price,
                "standard_price": self.cost,
            }
        )
        self.env["perish.subtype"].create(
            {
                "name": self.subtype,
                "product_id": product.id,
                "shelf_life": self.shelf_life,
                "price_policy_id": self.price_policy_id.id,
                "waste_cost": self.cost,
            }
        )
