from odoo import fields, models


class PerishRunPromise(models.Model):
    """What a promise run proposes for one order line."""

    _name = "perish.run.promise"
    _description = "Proposed Promise"
    _inherit = ["perish.run.row"]
    _order = "due_date, order_id, id"

    line_id = fields.Many2one("sale.order.line", readonly=True, index="btree_not_null")
    order_id = fields.Many2one("sale.order", readonly=True, index="btree_not_null")
    partner_id = fields.Many2one(related="order_id.partner_id")
    subtype_id = fields.Many2one("perish.subtype", readonly=True)
    product_id = fields.Many2one(related="subtype_id.product_id")
    uom_id = fields.Many2one(related="product_id.uom_id")
    is_confirmed = fields.Boolean("Confirmed", readonly=True)
    quantity = fields.Float(readonly=True, digits="Product Unit")
    due_date = fields.Date("Due", readonly=True)
    old_harvest_date = fields.Date("Harvest Now", readonly=True)
    harvest_date = fields.Date("Harvest Proposed", readonly=True)
    own_expiry = fields.Date(readonly=True)
    old_warehouse_id = fields.Many2one("stock.warehouse", "Warehouse Now", readonly=True)
    warehouse_id = fields.Many2one(
        "stock.warehouse",
        "Other Warehouse",
        readonly=True,
        help="The line is to ship from here instead, in a delivery of its own.",
    )
    transport_cost = fields.Float(readonly=True, digits="Product Price")
    days_left = fields.Integer(readonly=True, aggregator=None)
    price = fields.Float(
        "Net Price",
        readonly=True,
        digits="Product Price",
        aggregator=None,
        help="After discount and before tax, for the product's unit, in the company's currency.",
    )
    # As on the order line, in its unit and currency.
    currency_id = fields.Many2one("res.currency", readonly=True)
    old_price_unit = fields.Float(
        "Price Now", readonly=True, min_display_digits="Product Price", aggregator=None
    )
    price_unit = fields.Float(
        "Price Proposed",
        readonly=True,
        min_display_digits="Product Price",
        aggregator=None,
        help="The line's unit price once the run is applied. It never rises on a sent quotation.",
    )
    change = fields.Selection(
        [
            ("gains", "Gains a lot"),
            ("moves", "Moves"),
            ("stays", "Stays"),
            ("loses", "Loses its lot"),
            ("none", "No lot"),
        ],
        readonly=True,
    )
    reason = fields.Selection(
        [
            ("no_lot", "No lot is fresh enough in time"),
            ("too_large", "No lot is large enough"),
            ("taken", "The lots serve other orders better"),
            ("rest_of_order", "Another line of the order has no lot"),
            ("unprofitable", "Transport would cost more than it earns"),
        ],
        "Why Not",
        readonly=True,
    )
    status = fields.Selection(
        selection_add=[
            ("unchanged", "Left as it is"),
            ("taken", "Skipped: lot taken meanwhile"),
            ("rest_of_order", "Skipped with the rest of its order"),
        ]
    )
