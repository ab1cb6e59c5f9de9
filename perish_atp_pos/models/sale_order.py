from odoo import models
from odoo.addons.perish_atp.promising.context_flags import flagged, is_flagged


class SaleOrder(models.Model):
    _inherit = "sale.order"

    def _perish_confirm_paid(self) -> None:
        """Confirm the quotations that a till has taken money for, even if their lots have gone."""
        for order in self.filtered(lambda order: order.state in ("draft", "sent")):
            if order.order_line._perish_perishable():
                paid = flagged(flagged(order, "paid_at_till"), "unserved")
                paid.with_company(order.company_id).action_confirm()

    def _perish_is_agreed_online(self) -> bool:
        # A price that was paid at the till stands too.
        return is_flagged(self.env, "paid_at_till") or super()._perish_is_agreed_online()
