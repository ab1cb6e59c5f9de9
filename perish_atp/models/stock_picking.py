from typing import Any

from odoo import api, fields, models
from odoo.exceptions import AccessError

from ..promising import delivery_check
from ..promising.changes import revalidating
from ..promising.move_sublots import update

MANAGERS = "stock.group_stock_manager,sales_team.group_sale_manager"


class StockPicking(models.Model):
    _name = "stock.picking"
    _inherit = ["stock.picking", "perish.guard.mixin"]

    perish_due_date = fields.Date("Lines Due On", readonly=True)
    perish_late_approved = fields.Boolean("Broken Terms Allowed", readonly=True, copy=False)
    perish_has_lines = fields.Boolean("Has Perishable Goods", compute="_compute_perish_has_lines")
    perish_broken_terms = fields.Text(
        "Broken Terms", compute="_compute_perish_broken_terms", groups="base.group_user"
    )

    @api.depends("move_ids.product_id")
    def _compute_perish_has_lines(self) -> None:
        for picking in self:
            picking.perish_has_lines = bool(picking.move_ids._perish_perishable())

    @api.depends(
        "state",
        "partner_id",
        "move_ids.sale_line_id",
        "move_line_ids.lot_id",
        "perish_late_approved",
    )
    @api.depends_context("lang")
    def _compute_perish_broken_terms(self) -> None:
        self.perish_broken_terms = False
        for picking in self:
            if picking.state in ("done", "cancel") or picking.perish_late_approved:
                continue
            broken = []
            for move in picking.move_ids._origin._perish_open():
                if not move._perish_has_left():
                    broken += delivery_check.broken_terms(
                        move, move.move_line_ids.filtered("lot_id")
                    )
                    broken += delivery_check.withheld(move)
            picking.perish_broken_terms = "\n".join(dict.fromkeys(broken)) or False

    def write(self, vals: dict[str, Any]) -> bool:
        with revalidating(self.env):
            if "owner_id" in vals:
                self.move_ids._perish_mark_supply_changed()
            result = super().write(vals)
            # A plan writes many drafts, whose sublots can wait until they are read.
            changes_moves = vals.keys() & {"scheduled_date", "move_ids"}
            if changes_moves and set(self.mapped("state")) != {"draft"}:
                update(self.env)
        return result

    def _action_done(self) -> bool:
        with revalidating(self.env):
            return super()._action_done()

    def action_perish_allow_late(self) -> None:
        """Allow a delivery that breaks the customer's terms, and log who did so."""
        if not (self.env.su or self.env.user.has_groups(MANAGERS)):
            raise AccessError(self.env._("Only a manager can ship against the customer's terms."))
        self.check_access("write")
        for picking in self:
            note = self.env._("Allowed to ship against the customer's terms.")
            picking._message_log(body=f"{note} {picking.perish_broken_terms or ''}".strip())
        self.sudo().perish_late_approved = True  # Nobody writes it but through this method.
        moves = self.move_ids._perish_open()
        moves.filtered(lambda move: move._perish_is_unpromised_delivery())._action_assign()
