from odoo import fields, models

from ..planning.base import solver_id


class PerishRunProduction(models.Model):
    """A quantity that a production run proposes to make on one work centre and day."""

    _name = "perish.run.production"
    _description = "Proposed Production"
    _inherit = ["perish.run.row", "perish.run.product"]
    _order = "date, workcenter_id, start, id"

    date = fields.Date("Day", required=True, readonly=True)
    start = fields.Datetime("Starts", readonly=True)
    finish = fields.Datetime("Ends", readonly=True)
    hours = fields.Float(readonly=True)
    workcenter_id = fields.Many2one("mrp.workcenter", "Line", readonly=True)
    block_id = fields.Many2one("perish.block", readonly=True)
    quantity = fields.Float(readonly=True, digits="Product Unit")
    production_id = fields.Many2one(
        "mrp.production", "Manufacturing Order", readonly=True, index="btree_not_null"
    )
    source = fields.Char(readonly=True)  # Its id in the request.
    lot_index = fields.Integer(readonly=True, aggregator=None)  # In the result's `lots`.
    status = fields.Selection(selection_add=[("ordered", "Skipped: ordered meanwhile")])

    def _recipe_id(self) -> str:
        return solver_id(self.product_id, self.warehouse_id)
