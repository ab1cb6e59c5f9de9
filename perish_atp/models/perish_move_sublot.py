import datetime

from odoo import api, fields, models
from odoo.api import Self

from ..promising import move_sublots
from ..promising.changes import mark_changed
from ..promising.harvests import harvest_of
from ..rules.sublot import Flow
from .perish_draft_mixin import HarvestKey


class PerishMoveSublot(models.Model):
    """What a by-product or a transfer brings to a sublot, or claims of it without a reservation."""

    _name = "perish.move.sublot"
    _description = "Sublot of an Open Move"
    _log_access = False

    move_id = fields.Many2one("stock.move", required=True, ondelete="cascade", index=True)
    production_id = fields.Many2one(related="move_id.production_id", store=True)
    warehouse_id = fields.Many2one("stock.warehouse", required=True, ondelete="cascade")
    subtype_id = fields.Many2one("perish.subtype", required=True, ondelete="cascade", index=True)
    # Named as on an order, since revalidation moves promises to either.
    perish_harvest_date = fields.Date("Harvest Date", required=True)
    perish_own_expiry = fields.Date("Own Expiry")
    flow = fields.Char(required=True)
    date = fields.Datetime(required=True)
    lead_days = fields.Integer()
    quantity = fields.Float()
    margin = fields.Float("Safety Margin")  # The part that cannot be promised yet.

    def unlink(self) -> bool:
        for row in self._planned():
            mark_changed(row.subtype_id.product_id, row.warehouse_id, cause=row._cause())
        return super().unlink()

    @api.model
    def _update_stale(self) -> None:
        move_sublots.update(self.env)

    def _perish_harvest(self) -> datetime.date:
        return harvest_of(self)

    def _planned(self) -> Self:
        return self.filtered(lambda row: row.flow == Flow.PLANNED)

    def _harvests(self) -> set[HarvestKey]:
        """The harvests that the moves bring."""
        rows = self.filtered(lambda row: row.quantity > 0)
        return {(r.subtype_id.product_id, r.warehouse_id, r.perish_harvest_date) for r in rows}

    def _cause(self) -> str:
        move = self.move_id
        if move.state == "cancel":
            return self.env._("%s was cancelled.", move.reference)
        if move.state == "done":
            return self.env._("%s did not come in as planned.", move.reference)
        return self.env._(
            "%s will bring less, come later or be of another harvest.", move.reference
        )
