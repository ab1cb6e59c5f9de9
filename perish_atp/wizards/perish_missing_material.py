from odoo import fields, models


class PerishMissingMaterial(models.TransientModel):
    """A row of the list that Today's card of missing materials opens."""

    _name = "perish.missing.material"
    _description = "Missing Material"
    _order = "date, value desc, id"
    _rec_name = "product_id"

    product_id = fields.Many2one("product.product", "Material", required=True, readonly=True)
    warehouse_id = fields.Many2one("stock.warehouse", required=True, readonly=True)
    company_id = fields.Many2one(related="warehouse_id.company_id")
    quantity = fields.Float("Missing", readonly=True, digits="Product Unit", aggregator=None)
    uom_id = fields.Many2one(related="product_id.uom_id")
    date = fields.Date("Needed From", readonly=True)
    run_id = fields.Many2one(
        "perish.run", "For Plan", readonly=True, help="Empty if confirmed orders need the material."
    )
    currency_id = fields.Many2one(related="company_id.currency_id")
    value = fields.Monetary("Cost", readonly=True)
