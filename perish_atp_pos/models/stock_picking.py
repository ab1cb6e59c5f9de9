from contextlib import suppress
from typing import Any

from odoo import api, fields, models
from odoo.addons.perish_atp.promising.changes import revalidating
from odoo.api import Self
from odoo.exceptions import UserError

from ..promising import booking


class StockPicking(models.Model):
    _inherit = "stock.picking"

    # Closed to every user, since it lifts every check.
    perish_at_till = fields.Boolean(readonly=True, copy=False, groups=fields.NO_ACCESS)

    @api.model
    def _create_picking_from_pos_order_lines(
        self, location_dest_id: int, lines: models.Model, *args: Any, **kwargs: Any
    ) -> Self:
        lines = lines.filtered(lambda line: not line.perish_is_booked)
        if not lines._perish_perishable():
            return super()._create_picking_from_pos_order_lines(
                location_dest_id, lines, *args, **kwargs
            )
        with revalidating(self.env):
            # A cashier has no right to lots or sales orders.
            pickings = super(StockPicking, self.sudo())._create_picking_from_pos_order_lines(
                location_dest_id, lines.sudo(), *args, **kwargs
            )
            pickings._perish_validate_rest()
        return (pickings | pickings.backorder_ids).with_env(self.env)

    def _create_move_from_pos_order_lines(self, lines: models.Model) -> None:
        perishable = lines._perish_perishable()
        super()._create_move_from_pos_order_lines(lines - perishable)
        if perishable:
            booking.book(self, perishable)

    def _perish_validate_rest(self) -> None:
        """Odoo leaves a transfer open if any move fails. Then only the others stay behind."""
        for picking in self.filtered(lambda t: t.state not in ("done", "cancel")):
            others = picking.move_ids.filtered(lambda move: not move.perish_is_perishable)
            with suppress(UserError), self.env.cr.savepoint():
                others.picked = False
                picking._action_done()
