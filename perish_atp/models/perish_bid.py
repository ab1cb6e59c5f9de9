from odoo import fields, models


class PerishBid(models.Model):
    """What a sublot's goods are still expected to earn, as the last promise run saw it."""

    _name = "perish.bid"
    _description = "Bid Price"
    _order = "subtype_id, harvest_date"
    _rec_name = "subtype_id"

    subtype_id = fields.Many2one("perish.subtype", required=True, ondelete="cascade")
    product_id = fields.Many2one(related="subtype_id.product_id")
    warehouse_id = fields.Many2one("stock.warehouse", required=True, ondelete="cascade")
    company_id = fields.Many2one(related="warehouse_id.company_id")
    harvest_date = fields.Date("Harvest", required=True)
    own_expiry = fields.Date()
    price = fields.Float(
        "Bid Price",
        digits="Product Price",
        aggregator=None,
        help="The mean worth of a unit that is kept. It is negative where waste is expected.",
    )
    expected_waste = fields.Float(
        digits="Product Unit",
        help="What is expected to expire unsold, if customers order as the production plan "
        "assumes. Draft orders compete for the demand; a plan that is only proposed does not.",
    )
    uom_id = fields.Many2one(related="product_id.uom_id")
    curve = fields.Json(help="Points of quantity left and its worth.")
    made_at = fields.Datetime("As Of", required=True)

    _sublot_unique = models.UniqueIndex(
        "(subtype_id, warehouse_id, harvest_date, COALESCE(own_expiry, 'infinity'))"
    )
