from odoo import models
from odoo.addons.perish_atp.promising.context_flags import flag_value


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    def _perish_can_split(self) -> bool:
        """Odoo keeps one line for a free product, and charges its points on that."""
        return super()._perish_can_split() and not self.reward_id

    def _perish_after_repricing(self) -> None:
        super()._perish_after_repricing()
        # A planner who applies a run has no rights on orders or coupons.
        lines = self.sudo().exists().filtered(lambda line: not line.reward_id)
        confirming = flag_value(self.env, "points_booked") or ()
        for each in lines.order_id:
            order = each.with_company(each.company_id)
            is_quotation = order.state in ("draft", "sent")
            if is_quotation and order.id in confirming:
                order._perish_settle_rewards_again()
            elif is_quotation and order.order_line.reward_id:
                order._update_programs_and_rewards()
            elif order.state == "sale" and (order.order_line.reward_id or order.coupon_point_ids):
                order._perish_update_confirmed_rewards()
