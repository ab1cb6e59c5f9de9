from odoo import api, fields, models


class PerishRunPurchase(models.Model):
    """A quantity that a run proposes to order from one vendor on one day."""

    _name = "perish.run.purchase"
    _description = "Proposed Purchase"
    _inherit = ["perish.run.row", "perish.run.product"]
    _order = "date, vendor_id, product_id, id"

    date = fields.Date("Order On", required=True, readonly=True)
    arrives = fields.Date(required=True, readonly=True)
    vendor_id = fields.Many2one("res.partner", required=True, readonly=True, ondelete="cascade")
    quantity = fields.Float(readonly=True, digits="Product Unit")
    currency_id = fields.Many2one(related="run_id.currency_id")
    price = fields.Float("Unit Price", readonly=True, digits="Product Price", aggregator=None)
    amount = fields.Monetary(compute="_compute_amount", store=True)
    purchase_id = fields.Many2one(
        "purchase.order", "Request for Quotation", readonly=True, index="btree_not_null"
    )
    source = fields.Char(readonly=True)  # Its id in the request.
    lot_index = fields.Integer(readonly=True, aggregator=None)  # In the result's `lots`.
    status = fields.Selection(selection_add=[("ordered", "Skipped: ordered meanwhile")])

    @api.depends("quantity", "price")
    def _compute_amount(self) -> None:
        for row in self:
            row.amount = row.quantity * row.price
