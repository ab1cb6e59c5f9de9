from typing import Any

from odoo import api, fields, models
from odoo.api import Self

from ..promising.changes import revalidating


class PerishTransportLane(models.Model):
    """A warehouse that may serve a customer, with the days and the cost of the journey."""

    _name = "perish.transport.lane"
    _description = "Transport Lane"
    _inherit = ["perish.guard.mixin"]
    _rec_name = "warehouse_id"
    _perish_owner_fields = frozenset({"partner_id", "warehouse_id"})

    partner_id = fields.Many2one(
        "res.partner", "Customer", required=True, ondelete="cascade", index=True
    )
    warehouse_id = fields.Many2one("stock.warehouse", required=True, ondelete="cascade")
    company_id = fields.Many2one(related="warehouse_id.company_id")
    currency_id = fields.Many2one(related="company_id.currency_id")
    days = fields.Integer(
        "Transport Days", help="Days from leaving this warehouse to arriving at the customer."
    )
    unit_cost = fields.Float(
        "Cost per Unit",
        digits="Product Price",
        help="What it costs you to carry one of the product's own unit, such as a kg.",
    )
    line_cost = fields.Monetary(
        "Cost per Line", help="What it costs you to carry an order line, whatever its quantity."
    )

    _days_range = models.Constraint(
        "CHECK(days BETWEEN 0 AND 365)", "Transport days must be between 0 and 365."
    )
    _costs_positive = models.Constraint(
        "CHECK(unit_cost >= 0 AND line_cost >= 0)", "A transport cost cannot be negative."
    )
    _warehouse_unique = models.UniqueIndex(
        "(partner_id, warehouse_id)", "This customer already has a lane from that warehouse."
    )

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        lanes = super().create(vals_list)
        lanes.partner_id._perish_change_lanes()
        return lanes

    def write(self, vals: dict[str, Any]) -> bool:
        with revalidating(self.env):
            before = self.partner_id
            result = super().write(vals)
            (before | self.partner_id)._perish_change_lanes()
        return result

    def unlink(self) -> bool:
        with revalidating(self.env):
            partners = self.partner_id
            result = super().unlink()
            partners._perish_change_lanes()
        return result
