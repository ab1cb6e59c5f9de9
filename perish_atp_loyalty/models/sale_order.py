from contextlib import suppress

from odoo import models
from odoo.addons.perish_atp.promising.context_flags import flagged, is_flagged
from odoo.exceptions import UserError


class SaleOrder(models.Model):
    _inherit = "sale.order"

    def _perish_promise(self) -> None:
        # Only `action_confirm` has booked the orders' points by now.
        booked = tuple(self.ids) if is_flagged(self.env, "allocated") else ()
        super(SaleOrder, flagged(self, "points_booked", booked))._perish_promise()
        # New prices may have earned more of a free product, which has only been quoted since.
        free = self.order_line.filtered("reward_id")._perish_needing_sublot()
        if any(line.perish_state != "promised" and not line.perish_alert_id for line in free):
            super()._perish_promise()

    def _perish_settle_rewards_again(self) -> None:
        """Odoo settles rewards and points just before confirming can reprice the order."""
        self._perish_book_points(-1)
        self._update_programs_and_rewards()
        claimed = self.order_line.coupon_id
        unclaimed = self.coupon_point_ids.coupon_id - claimed
        unclaimed.filtered(lambda card: card.program_id.applies_on == "current").unlink()
        self._perish_book_points(1)

    def _perish_update_confirmed_rewards(self) -> None:
        """Odoo cannot remove a reward from a confirmed order, and an invoiced one must stay."""
        if not any(line.reward_id and line.qty_invoiced for line in self.order_line):
            with suppress(UserError), self.env.cr.savepoint():
                earned = {entry: entry.points for entry in self.coupon_point_ids}
                self._update_programs_and_rewards()
                for entry in self.coupon_point_ids.filtered(lambda entry: entry in earned):
                    entry.coupon_id.points += entry.points - earned[entry]
                self._perish_history().unlink()
                self._add_loyalty_history_lines()
                return
        self._message_log(
            body=self.env._("A price has changed, but the rewards could not follow. Check them.")
        )

    def _perish_book_points(self, sign: int) -> None:
        """Put what the order earns and spends on its cards, or with -1 take it off again."""
        for card, points in self._get_point_changes().items():
            card.with_context(loyalty_no_mail=True).points += sign * points
        self._perish_history().unlink()
        if sign > 0:
            self._add_loyalty_history_lines()

    def _perish_history(self) -> models.Model:
        of_order = [("order_model", "=", self._name), ("order_id", "=", self.id)]
        return self.env["loyalty.history"].search(of_order)
