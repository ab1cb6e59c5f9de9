from odoo import fields, models


class PerishBlock(models.Model):
    """Products that share one changeover on a work centre, such as a recipe or a kind of fruit."""

    _name = "perish.block"
    _description = "Production Block"
    _inherit = ["perish.guard.mixin"]
    _order = "sequence, id"
    _perish_owner_fields = frozenset({"company_id"})

    name = fields.Char(required=True)
    sequence = fields.Integer(default=10, help="Blocks run in this order within a day.")
    company_id = fields.Many2one(
        "res.company", required=True, default=lambda self: self.env.company
    )
    currency_id = fields.Many2one(related="company_id.currency_id")
    setup_minutes = fields.Float("Changeover (Minutes)")
    setup_cost = fields.Monetary("Changeover Cost", help="On top of the line's hourly cost.")
    min_lot = fields.Float(
        "Minimum Lot",
        digits="Product Unit",
        help="The least that is worth making of the block's products together, in their own units.",
    )
    bom_ids = fields.One2many("mrp.bom", "perish_block_id", "Bills of Materials")

    _amounts_positive = models.Constraint(
        "CHECK(setup_minutes >= 0 AND setup_cost >= 0 AND min_lot >= 0)",
        "A block's changeover and minimum lot cannot be negative.",
    )
