from datetime import date
from typing import Any, Self

from odoo import api, fields, models

from ..promising import corrections
from ..promising.changes import revalidating


class StockMoveLine(models.Model):
    _inherit = "stock.move.line"

    # Only what a person has typed is stored, so that a default still holds on a late receipt.
    perish_typed_subtype_id = fields.Many2one("perish.subtype", index="btree_not_null", copy=False)
    perish_typed_harvest_date = fields.Date(copy=False)
    perish_subtype_id = fields.Many2one(
        "perish.subtype",
        "Subtype",
        compute="_compute_perish_subtype_id",
        inverse="_inverse_perish_subtype_id",
        domain="[('product_id', '=', product_id)]",
    )
    perish_harvest_date = fields.Date(
        "Harvest Date",
        compute="_compute_perish_harvest_date",
        inverse="_inverse_perish_harvest_date",
    )

    # The ledger looks up a sublot's reservations at every order line.
    _perish_open_by_lot = models.Index("(lot_id) WHERE state NOT IN ('done', 'cancel')")

    @api.depends("lot_id.perish_subtype_id", "move_id", "perish_typed_subtype_id")
    def _compute_perish_subtype_id(self) -> None:
        for taken in self:
            taken.perish_subtype_id = (
                taken.lot_id.perish_subtype_id
                or taken.perish_typed_subtype_id
                or taken._perish_expected_subtype()
            )

    def _inverse_perish_subtype_id(self) -> None:
        for taken in self:
            taken.perish_typed_subtype_id = taken.perish_subtype_id

    @api.depends("lot_id.perish_harvest_date", "move_id", "perish_typed_harvest_date")
    def _compute_perish_harvest_date(self) -> None:
        for taken in self:
            taken.perish_harvest_date = (
                taken.lot_id.perish_harvest_date or taken._perish_new_harvest()
            )

    def _inverse_perish_harvest_date(self) -> None:
        for taken in self:
            taken.perish_typed_harvest_date = taken.perish_harvest_date

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        added = super().create(vals_list)
        corrections.check(corrections.shipped(added))
        return added

    def write(self, vals: dict[str, Any]) -> bool:
        watched = vals.keys() & {"lot_id", "quant_id", "owner_id", "quantity"}
        if not (watched and "done" in self.mapped("state")):
            return super().write(vals)
        before = {taken: taken._perish_goods() for taken in corrections.shipped(self)}
        with revalidating(self.env):  # Odoo first puts the goods back, then takes them again.
            result = super().write(vals)
            shipped = corrections.shipped(self)
            corrections.check(shipped.filtered(lambda t: t._perish_goods() != before.get(t)))
        return result

    def _perish_goods(self) -> tuple[models.Model, models.Model]:
        return self.lot_id, self.owner_id

    def _compute_removal_date(self) -> None:
        # Odoo would count from the receipt's date, and warn that fresh goods have expired.
        new = self.filtered(lambda t: not t.lot_id.perish_subtype_id and t._perish_incoming_move())
        super(StockMoveLine, self - new)._compute_removal_date()
        new.removal_date = False

    def _perish_incoming_move(self) -> models.Model:
        # The warehouse reads the defaults of purchases that it cannot open.
        move = self.move_id._origin.sudo() or self.move_id.sudo()
        return move.filtered(lambda move: move.perish_is_perishable and move._perish_is_new_stock())

    def _perish_expected_subtype(self) -> models.Model:
        """The subtype that goods must be of, where only one is expected."""
        move = self._perish_incoming_move()
        if not move:
            return self.env["perish.subtype"]
        subtypes = move._perish_supply().perish_share_ids.subtype_id
        if not subtypes:
            subtypes = move.product_id._perish_subtypes()[: 1 if move.production_id else None]
        return subtypes if len(subtypes) == 1 else subtypes.browse()

    def _perish_new_harvest(self) -> date | bool:
        move = self._perish_incoming_move()
        if not move:
            return False
        harvested = self.perish_typed_harvest_date or move._perish_usual_harvest()
        return min(harvested, move.production_id._perish_oldest_component(move.product_id))

    def _prepare_new_lot_vals(self) -> dict[str, Any]:
        vals = super()._prepare_new_lot_vals()
        if self.perish_subtype_id:
            vals["perish_subtype_id"] = self.perish_subtype_id.id
            vals["perish_harvest_date"] = self.perish_harvest_date
        return vals

    def _perish_takes_stock(self) -> bool:
        source = self.location_id.perish_warehouse_id
        return bool(source) and self.location_dest_id.perish_warehouse_id != source
