import datetime

from odoo import fields, models


class PerishOrderDay(models.Model):
    """A day on which a policy orders up to a level, and what was ordered."""

    _name = "perish.order.day"
    _description = "Order Day"
    _order = "date, id"
    _rec_name = "date"

    policy_id = fields.Many2one(
        "perish.replenishment", required=True, ondelete="cascade", index=True
    )
    run_id = fields.Many2one("perish.run", "Planned By", required=True, index=True)
    product_id = fields.Many2one(related="policy_id.product_id", store=True)
    warehouse_id = fields.Many2one(related="policy_id.warehouse_id", store=True)
    uom_id = fields.Many2one(related="product_id.uom_id")
    date = fields.Date("Order On", required=True, index=True)
    covers_to = fields.Date("Lasts Until", required=True)
    up_to = fields.Float("Level", digits="Product Unit", aggregator=None)
    expected_quantity = fields.Float("Expected Order", digits="Product Unit")
    daily_demand = fields.Json(help="What the level allows for each day, from the order day on.")
    unforecast = fields.Json(
        "Beyond the Forecast", help="The part of it that manufacturing, kits and transfers take."
    )
    state = fields.Selection(
        [
            ("planned", "Planned"),
            ("ordered", "Ordered"),
            ("enough", "Enough in stock"),
            ("missed", "Missed"),
        ],
        "Status",
        default="planned",
        required=True,
    )
    placed_on = fields.Date()
    level_used = fields.Float(
        digits="Product Unit",
        aggregator=None,
        help="Lower than the level if the order was late, since some of its days had gone by. "
        "Higher if confirmed orders needed more.",
    )
    position = fields.Float("Stock and Open Supply", digits="Product Unit", aggregator=None)
    quantity = fields.Float("Ordered", digits="Product Unit")
    production_id = fields.Many2one("mrp.production", "Manufacturing Order", index="btree_not_null")
    purchase_line_id = fields.Many2one("purchase.order.line", index="btree_not_null")
    purchase_id = fields.Many2one(
        related="purchase_line_id.order_id", string="Request for Quotation", store=True
    )
    picking_id = fields.Many2one("stock.picking", "Transfer", index="btree_not_null")

    def _unforecast_from(self, day: datetime.date) -> float:
        return sum((self.unforecast or [])[(day - self.date).days :])

    def _level_on(self, day: datetime.date) -> float:
        """A late order need not cover the days that have gone by."""
        return self.up_to - sum((self.daily_demand or [])[: (day - self.date).days])
