"""The service that a policy's product has given, beside its target."""

from odoo import api, fields, models

from ..planning.replenishment.achieved import read_service


class PerishReplenishment(models.Model):
    _inherit = "perish.replenishment"

    # Everybody's orders and deliveries count, whoever looks.
    achieved = fields.Float(
        compute="_compute_achieved",
        compute_sudo=True,
        help="In the last eight weeks, measured as the target is. Lost sales, orders that had to "
        "wait for goods, and days that ended sold out count against it.",
    )
    achieved_days = fields.Integer(
        "Days Measured",
        compute="_compute_achieved",
        compute_sudo=True,
        help="The open days behind the achieved service. It takes seven days with demand.",
    )

    @api.depends("product_id", "warehouse_id", "target_kind")
    def _compute_achieved(self) -> None:
        self.update({"achieved": 0.0, "achieved_days": 0})
        for warehouse, policies in self.filtered("product_id").grouped("warehouse_id").items():
            if not (warehouse._origin and warehouse.sudo(False).has_access("read")):
                continue  # A form can name any.
            found = read_service(warehouse._origin, policies.product_id._origin)
            for policy in policies:
                if service := found.get(policy.product_id._origin):
                    by_fill_rate = policy.target_kind == "fill_rate"
                    policy.achieved = service.fill_rate if by_fill_rate else service.in_stock
                    policy.achieved_days = service.days
