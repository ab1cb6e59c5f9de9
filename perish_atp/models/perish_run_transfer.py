from odoo import fields, models


class PerishRunTransfer(models.Model):
    """A quantity that a production run proposes to move from one warehouse to another."""

    _name = "perish.run.transfer"
    _description = "Proposed Transfer"
    _inherit = ["perish.run.row", "perish.run.product"]
    _order = "date, origin_id, warehouse_id, product_id, id"

    date = fields.Date("Leaves", required=True, readonly=True)
    arrives = fields.Date(required=True, readonly=True)
    origin_id = fields.Many2one(
        "stock.warehouse", "From", required=True, readonly=True, ondelete="cascade"
    )
    subtype_id = fields.Many2one("perish.subtype", readonly=True, ondelete="cascade")
    harvest_date = fields.Date(readonly=True)
    quantity = fields.Float(readonly=True, digits="Product Unit")
    picking_id = fields.Many2one("stock.picking", "Transfer", readonly=True, index="btree_not_null")
    source = fields.Char(readonly=True)  # Its id in the request.
    lot_index = fields.Integer(readonly=True, aggregator=None)  # In the result's `lots`.
    status = fields.Selection(selection_add=[("ordered", "Skipped: ordered meanwhile")])
