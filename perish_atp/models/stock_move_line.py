from datetime import date, timedelta
from typing import Any

from odoo import api, fields, models
from odoo.api import Self

from ..promising import corrections
from ..promising.changes import revalidating


class StockMoveLine(models.Model):
    _inherit = "stock.move.line"

    # Only what a person has typed is stored, so that a default still holds on a late receipt.
    perish_typed_subtype_id = fields.Many2one(
        "perish.subtype", "Typed Subtype", index="btree_not_null", copy=False
    )
    perish_typed_harvest_date = fields.Date("Typed Harvest Date", copy=False)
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
    perish_is_unlabelled = fields.Boolean(
        "Lot Has No Subtype Yet", compute="_compute_perish_is_unlabelled"
    )

    # The ledger looks up a sublot's reservations at every order line.
    _perish_open_by_lot = models.Index("(lot_id) WHERE state NOT IN ('done', 'cancel')")

    @api.depends("lot_id.perish_subtype_id", "move_id", "perish_typed_subtype_id")
    def _compute_perish_subtype_id(self) -> None:
        for move_line in self:
            move_line.perish_subtype_id = (
                move_line.lot_id.perish_subtype_id
                or move_line.perish_typed_subtype_id
                or move_line._perish_expected_subtype()
            )

    def _inverse_perish_subtype_id(self) -> None:
        for move_line in self:
            move_line.perish_typed_subtype_id = move_line.perish_subtype_id

    @api.depends("lot_id.perish_harvest_date", "move_id", "perish_typed_harvest_date")
    def _compute_perish_harvest_date(self) -> None:
        for move_line in self:
            move_line.perish_harvest_date = (
                move_line.lot_id.perish_harvest_date or move_line._perish_new_harvest()
            )

    def _inverse_perish_harvest_date(self) -> None:
        for move_line in self:
            move_line.perish_typed_harvest_date = move_line.perish_harvest_date

    @api.depends("lot_id.perish_subtype_id", "move_id")
    def _compute_perish_is_unlabelled(self) -> None:
        for move_line in self:
            move_line.perish_is_unlabelled = bool(move_line._perish_unlabelled())

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        added = super().create(vals_list)
        added.move_id._perish_mark_stale()
        corrections.check(corrections.shipped(added))
        return added

    def write(self, vals: dict[str, Any]) -> bool:
        watched = vals.keys() & {"lot_id", "quant_id", "owner_id", "quantity"}
        if watched or "move_id" in vals:
            self.move_id._perish_mark_stale()
        if not (watched and "done" in self.mapped("state")):
            return super().write(vals)
        before = {move_line: move_line._perish_goods() for move_line in corrections.shipped(self)}
        with revalidating(self.env):  # Odoo first puts the goods back, then takes them again.
            result = super().write(vals)
            shipped = corrections.shipped(self)
            corrections.check(shipped.filtered(lambda t: t._perish_goods() != before.get(t)))
            if watched & {"lot_id", "quantity"}:  # A grading may have been corrected.
                self.move_id._perish_learn_shares()
        return result

    def unlink(self) -> bool:
        self.exists().move_id._perish_mark_stale()
        return super().unlink()

    def _perish_goods(self) -> tuple[models.Model, models.Model]:
        return self.lot_id, self.owner_id

    def _compute_expiration_date(self) -> None:
        # Odoo's default counts from the receipt's date. Left empty, any value is a typed one.
        super(StockMoveLine, self - self._perish_unlabelled())._compute_expiration_date()

    def _compute_removal_date(self) -> None:
        # Odoo would warn that fresh goods have expired.
        new = self._perish_unlabelled()
        super(StockMoveLine, self - new)._compute_removal_date()
        new.removal_date = False

    def _perish_unlabelled(self) -> Self:
        """The new goods whose lot has yet to get its subtype and dates."""
        return self.filtered(lambda t: not t.lot_id.perish_subtype_id and t._perish_incoming_move())

    @api.model
    def _perish_clear_default_expiry(self, products: models.Model) -> None:
        """Clear the default that Odoo gave open receipts before their product had a subtype."""
        is_open = [("state", "not in", ("done", "cancel")), ("expiration_date", "!=", False)]
        for line in self.search([("product_id", "in", products.ids), *is_open]):
            starts = (line.picking_id.scheduled_date, line.move_id.date, line.create_date)
            start = line.expiration_date - timedelta(line.product_id.expiration_time)
            if line._perish_unlabelled() and start.date() in {s.date() for s in starts if s}:
                line.expiration_date = False

    def _perish_typed_expiry(self) -> date | None:
        if self.expiration_date in (False, self.lot_id.expiration_date):
            return None
        return self._perish_zone_warehouse()._perish_day(self.expiration_date)

    def _perish_zone_warehouse(self) -> models.Model:
        """The warehouse whose time zone applies. Drop-shipped goods reach none."""
        return self.location_dest_id.warehouse_id or self.company_id._perish_first_warehouse()

    def _perish_incoming_move(self) -> models.Model:
        # The warehouse reads the defaults of purchases that it cannot open.
        move = self.move_id._origin.sudo() or self.move_id.sudo()
        move = move.filtered(lambda move: move.perish_is_perishable and move._perish_is_new_stock())
        return move.production_id._perish_receipts()[:1] or move

    def _perish_productions(self) -> models.Model:
        """The orders that make the goods. A subcontractor has one for each lot."""
        orders = self._perish_incoming_move()._perish_productions()
        return orders.filtered(lambda order: order.lot_producing_ids == self.lot_id) or orders

    def _perish_expected_subtype(self) -> models.Model:
        """The subtype that goods must be of, where only one is expected."""
        move = self._perish_incoming_move()
        if not move:
            return self.env["perish.subtype"]
        subtypes = move._perish_supply().perish_share_ids.subtype_id
        if not subtypes and move.production_id:
            return next(iter(move.product_id._perish_usual_shares()))
        subtypes = subtypes or move.product_id._perish_subtypes()
        return subtypes if len(subtypes) == 1 else subtypes.browse()

    def _perish_new_harvest(self) -> date | bool:
        move = self._perish_incoming_move()
        if not move:
            return False
        harvested = self.perish_typed_harvest_date or move._perish_usual_harvest()
        subtype = self.perish_typed_subtype_id or self._perish_expected_subtype()
        oldest = self._perish_productions()._perish_oldest_component(move.product_id, subtype)
        return min(harvested, oldest)

    def _prepare_new_lot_vals(self) -> dict[str, Any]:
        return super()._prepare_new_lot_vals() | self._perish_lot_label()

    def _perish_lot_label(self) -> dict[str, Any]:
        if not self.perish_subtype_id:
            return {}
        return {
            "perish_subtype_id": self.perish_subtype_id.id,
            "perish_harvest_date": self.perish_harvest_date,
            "perish_own_expiry": self._perish_typed_expiry(),
        }

    def _perish_named_lot(self) -> models.Model:
        """The lot that already has the typed number, if any."""
        lots = self.env["stock.lot"]
        if not self.lot_name:
            return lots
        return lots.search(
            [
                ("product_id", "=", self.product_id.id),
                ("name", "=", self.lot_name),
                ("company_id", "in", (False, self.company_id.id)),
            ],
            limit=1,
        )

    def _perish_takes_stock(self) -> bool:
        source = self.location_id.perish_warehouse_id
        return bool(source) and self.location_dest_id.perish_warehouse_id != source

    def _perish_is_relabelling(self) -> bool:
        return self.sudo().move_id.perish_is_relabelling  # No user may read the field.

    def _should_exclude_for_valuation(self) -> bool:
        unvalued = self._perish_is_relabelling() and not self.product_id.lot_valuated
        return unvalued or super()._should_exclude_for_valuation()

    def _get_aggregated_properties(
        self, move_line: Any = False, move: Any = False
    ) -> dict[str, Any]:
        properties = super()._get_aggregated_properties(move_line, move)
        if line := properties["move"]._perish_printed_line():
            # In front, since Odoo matches a move's key with the start of its lines' keys.
            terms = (line.perish_subtype_id.id, line.perish_days_left, line.perish_due_date)
            properties["line_key"] = f"{terms}_{properties['line_key']}"
        return properties
