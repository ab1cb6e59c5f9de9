"""An order's kits follow its date and customer, and show in its warning."""

from typing import Any

from odoo import api, models
from odoo.exceptions import UserError

from ..promising import deliveries, kits, wording
from ..promising.context_flags import is_flagged
from ..rules.sublot import TOLERANCE


class SaleOrder(models.Model):
    _inherit = "sale.order"

    @api.depends("order_line.product_id", "order_line.product_uom_qty", "commitment_date")
    def _compute_perish_flags(self) -> None:
        super()._compute_perish_flags()
        for order in self.filtered(lambda order: not order.perish_has_unserved):
            order.perish_has_unserved = bool(order._perish_short_kits())

    @api.depends("order_line.product_id", "order_line.perish_lacks_goods", "commitment_date")
    def _compute_perish_warning(self) -> None:
        super()._compute_perish_warning()
        for order in self:
            lacking = order.order_line.filtered("perish_lacks_goods")
            problems = [*order._perish_short_kits(), *map(deliveries.shortage, lacking)]
            order.perish_warning = "\n".join(filter(None, [order.perish_warning, *problems]))

    def _perish_promise(self) -> None:
        """Refuse before anything is written. The kits' moves are checked again, under a lock."""
        for order in self.filtered(lambda _order: not is_flagged(self.env, "unserved")):
            if (problems := order._perish_short_kits()) and not order._perish_is_agreed_online():
                raise UserError(wording.order_refusal(order, problems))
        super()._perish_promise()

    def _perish_after_change(self, before: dict[str, Any]) -> None:
        super()._perish_after_change(before)
        changed = {name for name, value in before.items() if self[name] != value}
        terms = {"partner_id", "partner_shipping_id", "commitment_date"}
        if self.state == before["state"] == "sale" and changed & terms:
            lines = self.order_line._perish_sold_kits()
            lines._perish_reschedule_kits()
            lines._perish_check_kits()

    def _perish_short_kits(self) -> list[str]:
        """A sentence for each of a quotation's kits that could not be served."""
        if self.state not in ("draft", "sent"):
            return []
        return [
            self.env._(
                "%(kit)s: only %(quantity)s %(unit)s can be served, for lack of free %(part)s "
                "within the customer's terms.",
                kit=line.product_id.display_name,
                part=part.display_name,
                quantity=wording.number(self.env, most),
                unit=line.product_uom_id.name,
            )
            for line in self.order_line
            for part, most in kits.servable(line).items()
            if most < line.product_uom_qty - TOLERANCE
        ]
