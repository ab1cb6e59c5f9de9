from odoo import models

from ..promising.context_flags import flagged


class SaleOrder(models.Model):
    _inherit = "sale.order"

    def _validate_order(self) -> None:
        # The customer has accepted the order online.
        super(SaleOrder, flagged(self, "unserved"))._validate_order()

    def _perish_is_agreed_online(self) -> bool:
        order = self.sudo()  # Salespeople cannot read payments.
        return bool(
            order.signed_on or order.with_context(bin_size=True).signature or order.amount_paid
        )
