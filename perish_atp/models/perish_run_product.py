from odoo import api, fields, models


class PerishRunProduct(models.AbstractModel):
    """A run's row for one product in one warehouse."""

    _name = "perish.run.product"
    _description = "Product of a Run"

    run_id = fields.Many2one(
        "perish.run", required=True, readonly=True, ondelete="cascade", index=True
    )
    product_id = fields.Many2one(
        "product.product", required=True, readonly=True, ondelete="cascade"
    )
    warehouse_id = fields.Many2one("stock.warehouse", readonly=True, ondelete="cascade")
    uom_id = fields.Many2one(related="product_id.uom_id")

    @api.depends("product_id", "warehouse_id")
    def _compute_display_name(self) -> None:
        for rows in self.grouped("run_id").values():
            for row in rows:
                name, place = row.product_id.display_name, row.warehouse_id.name
                row.display_name = f"{name}, {place}" if len(rows.warehouse_id) > 1 else name
