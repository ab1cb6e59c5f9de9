"""Orders that the customer signs or pays online, which confirm even if a lot has gone."""

from typing import Any

from odoo import fields, models
from odoo.http import request

from ..promising.context_flags import flagged


class SaleOrder(models.Model):
    _name = "sale.order"
    _inherit = ["sale.order", "perish.guard.mixin"]

    # Odoo's signature proves nothing: whoever may edit the order can write it.
    perish_accepted_online = fields.Boolean("Accepted Online", readonly=True, copy=False)

    def write(self, vals: dict[str, Any]) -> bool:
        signs = vals.get("signature") or vals.get("signed_on")
        if signs and self.env.su:  # As the portal does.
            self._perish_accept()
        elif "signature" in vals or "signed_on" in vals:
            self._perish_withdraw_acceptance()
        elif "partner_id" in vals:
            others = self.filtered(lambda order: order.partner_id.id != vals["partner_id"])
            others._perish_withdraw_acceptance()
        return super().write(vals)

    def action_confirm(self) -> Any:
        perishable = self.filtered("perish_has_lines")
        if perishable and all(order._perish_is_agreed_online() for order in perishable):
            return super(SaleOrder, flagged(self, "unserved")).action_confirm()
        return super().action_confirm()

    def _validate_order(self) -> None:
        self._perish_accept()  # A free order has neither a signature nor a payment.
        super()._validate_order()

    def _perish_accept(self) -> None:
        # The portal acts as the superuser, whoever has opened the link.
        user = request.env.user if request and request.env and request.env.uid else self.env.user
        accepted = self.filtered(lambda order: order._perish_may_accept(user))
        accepted.sudo().perish_accepted_online = True  # Nobody may write it.

    def _perish_withdraw_acceptance(self) -> None:
        self.filtered("perish_accepted_online").sudo().perish_accepted_online = False  # As above.

    def _perish_may_accept(self, user: models.Model) -> bool:
        """A salesperson cannot accept in the customer's name. A manager needs no acceptance."""
        user = user.sudo()  # Only employees may ask for another user's groups.
        return bool(
            user._is_superuser()
            or user.partner_id == self.partner_id
            or not user.has_group("sales_team.group_sale_salesman")
            or user.has_group("sales_team.group_sale_manager")
        )

    def _perish_is_agreed_online(self) -> bool:
        """Signed, paid, or checked out to be paid later: by transfer, on delivery or on site."""
        order = self.sudo()  # Salespeople cannot read payments.
        return order.perish_accepted_online or any(
            payment.state in ("authorized", "done")
            or (payment.state == "pending" and order._perish_may_accept(payment.create_uid))
            for payment in order.transaction_ids
            if payment.amount > 0
        )

    def _perish_is_cart(self) -> bool:
        """Whether it is a web shop's cart, which the shop quotes again and runs leave out."""
        return False
