"""Adoption: stock from before the addon gets a subtype and a harvest date, so it can be sold."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from odoo import api, fields, models
from odoo.exceptions import UserError
from odoo.fields import Domain

from ..promising.changes import revalidating
from ..promising.harvests import harvest_values
from ..promising.notices import closing_notice
from ..promising.relabelling import relabel
from ..rules.harvest import with_expiry

IN_STOCK = Domain("location_id.usage", "in", ("internal", "transit")) & Domain("quantity", ">", 0)
# A lot's creation time is its transaction's start, and a long import may have taken this long.
SAME_MOMENT = timedelta(hours=1)


class PerishAdoption(models.TransientModel):
    _name = "perish.adoption"
    _description = "Adoption of Existing Lots"

    with_empty_lots = fields.Boolean()
    ready_ids = fields.One2many(
        "perish.adoption.row", "adoption_id", domain=[("needs_typing", "=", False)]
    )
    unclear_ids = fields.One2many(
        "perish.adoption.row", "adoption_id", "To Type", domain=[("needs_typing", "=", True)]
    )

    @api.model
    def _open(self, with_empty_lots: bool = False) -> dict[str, Any]:
        adoption = self.create({"with_empty_lots": with_empty_lots})
        rows = self.env["perish.adoption.row"].create(
            [{**row, "adoption_id": adoption.id} for row in adoption._find()]
        )
        rows.filtered("problem").needs_typing = True
        adoption.invalidate_recordset(["ready_ids", "unclear_ids"])
        return adoption._get_records_action(
            name=self.env._("Adopt Existing Lots"),
            target="new",
            context={"dialog_size": "extra-large"},
        )

    def action_include_empty_lots(self) -> dict[str, Any]:
        return self._open(with_empty_lots=True)

    def action_confirm(self) -> dict[str, Any]:
        self.ensure_one()
        rows = (self.ready_ids | self.unclear_ids).filtered(lambda row: row._is_waiting())
        complete = rows.filtered(lambda row: row.subtype_id and row.harvest_date)
        complete._adopt()
        left = len(rows - complete)
        message = self.env._(
            "Adopted: %(done)s. Left for later: %(left)s.", done=len(complete), left=left
        )
        return closing_notice(message, is_warning=bool(left))

    def _find(self) -> list[dict[str, Any]]:
        perishable = Domain("product_id.perish_is_perishable", "=", True)
        expiring = Domain("product_id.use_expiration_date", "=", True)
        domain = Domain("perish_subtype_id", "=", False) & (perishable | expiring)
        if not self.with_empty_lots:
            domain &= Domain("quant_ids", "any", IN_STOCK)
        lots = self.env["stock.lot"].search(domain, order="product_id, expiration_date, id")
        without_lot = self.env["stock.quant"].search(
            perishable & IN_STOCK & Domain("lot_id", "=", False)
        )
        return [*_lot_rows(lots), *(_quant_row(quant) for quant in without_lot)]


class PerishAdoptionRow(models.TransientModel):
    _name = "perish.adoption.row"
    _description = "Stock to Adopt"
    _order = "id"

    adoption_id = fields.Many2one("perish.adoption", required=True, ondelete="cascade")
    needs_typing = fields.Boolean()
    product_id = fields.Many2one("product.product", required=True, ondelete="cascade")
    warehouse_id = fields.Many2one("stock.warehouse")
    lot_id = fields.Many2one("stock.lot", ondelete="cascade")
    quant_id = fields.Many2one("stock.quant", "Stock Without a Lot", ondelete="cascade")
    lot_name = fields.Char("Lot Number")
    quantity = fields.Float("On Hand", digits="Product Unit")
    expiry_date = fields.Date("Expiry")
    has_default_expiry = fields.Boolean()
    subtype_id = fields.Many2one("perish.subtype", domain="[('product_id', '=', product_id)]")
    harvest_date = fields.Date(
        compute="_compute_harvest_date", store=True, readonly=False, precompute=True
    )
    problem = fields.Char("Why Not", compute="_compute_problem")

    @api.depends("subtype_id", "expiry_date", "has_default_expiry")
    def _compute_harvest_date(self) -> None:
        for row in self:
            if row.subtype_id and row.expiry_date and not row.has_default_expiry:
                harvested = row.subtype_id._life().harvest(row.expiry_date)
                row.harvest_date = harvested <= row._today() and harvested
            else:
                row.harvest_date = row.harvest_date

    @api.depends("subtype_id", "harvest_date")
    @api.depends_context("lang")
    def _compute_problem(self) -> None:
        for row in self:
            row.problem = not (row.subtype_id and row.harvest_date) and row._reason()

    def _reason(self) -> str:
        if not self.subtype_id and not self.product_id.perish_is_perishable:
            return self.env._("The product has no subtype yet.")
        if not self.subtype_id:
            return self.env._("No subtype is chosen.")
        if not self.lot_id:
            return self.env._("The stock in %s has no lot.", self.quant_id.location_id.display_name)
        if not self.expiry_date:
            return self.env._("The lot has no expiry date.")
        if self.has_default_expiry:
            return self.env._("The expiry is Odoo's default: the time the lot came in.")
        if self.subtype_id._life().harvest(self.expiry_date) > self._today():
            return self.env._("The expiry would put the harvest in the future.")
        return self.env._("No harvest date is given.")

    def _today(self) -> date:
        return self.warehouse_id._perish_today()

    def _is_waiting(self) -> bool:
        """False once this wizard, or anybody else, has labelled the goods."""
        return not self.lot_id.perish_subtype_id if self.lot_id else self.quant_id.quantity > 0

    def _adopt(self) -> None:
        for row in self.filtered(lambda row: row.harvest_date > row._today()):
            name = row.lot_name or row.product_id.display_name
            raise UserError(self.env._("The harvest date of %s cannot lie in the future.", name))
        with_lot = self.filtered("lot_id")
        with revalidating(self.env):
            for rows in with_lot.grouped(lambda row: tuple(row._label().values())).values():
                # Tracking would write each lot's note by itself.
                rows.lot_id.with_context(mail_notrack=True).write(rows[0]._label())
            for row in self - with_lot:
                row._create_lot()
        with_lot.lot_id._message_log_batch({row.lot_id.id: row._note() for row in with_lot})

    def _label(self) -> dict[str, Any]:
        """A lot keeps an expiry that somebody gave it, whatever its harvest date."""
        expiry = None if self.has_default_expiry else self.expiry_date
        harvest = harvest_values(with_expiry(self.harvest_date, expiry))
        return {"perish_subtype_id": self.subtype_id.id, **harvest}

    def _create_lot(self) -> None:
        quant, product = self.quant_id, self.product_id
        if product.tracking == "serial" and quant.quantity != 1:
            raise UserError(
                self.env._("Give %s its serial numbers in a stock count.", product.display_name)
            )
        lot = self.env["stock.lot"]._perish_create(product, self.lot_name, self._label())
        relabel(quant, quant.quantity, lot, self.env._("Adoption as lot %s", lot.name))
        self.lot_id = lot

    def _note(self) -> str:
        """Adopting resets a default expiry, so the note keeps the old one."""
        return self.env._(
            "Adopted with the harvest date %(harvested)s. Its expiry date was %(expiry)s.",
            harvested=self.harvest_date,
            expiry=self.expiry_date or "–",
        )


def _lot_rows(lots: models.Model) -> Iterator[dict[str, Any]]:
    quants = lots.env["stock.quant"].search(IN_STOCK & Domain("lot_id", "in", lots.ids))
    on_hand = {lot: sum(same.mapped("quantity")) for lot, same in quants.grouped("lot_id").items()}
    defaulted = _with_default_expiry(lots)
    for lot in lots:
        warehouse = lot._perish_warehouse()
        yield {
            **_row_values(lot.product_id, warehouse, on_hand.get(lot, 0.0)),
            "lot_id": lot.id,
            "lot_name": lot.name,
            "expiry_date": lot.expiration_date and warehouse._perish_day(lot.expiration_date),
            "has_default_expiry": lot.id in defaulted,
        }


def _quant_row(quant: models.Model) -> dict[str, Any]:
    warehouse = quant.location_id.warehouse_id
    return {**_row_values(quant.product_id, warehouse, quant.quantity), "quant_id": quant.id}


def _row_values(product: models.Model, warehouse: models.Model, quantity: float) -> dict[str, Any]:
    return {
        "product_id": product.id,
        "warehouse_id": warehouse.id,
        "quantity": quantity,
        "subtype_id": product._perish_subtypes()[:1].id,
    }


def _with_default_expiry(lots: models.Model) -> set[int]:
    """With no days set on the product, Odoo lets a lot expire as it is created or received."""
    dated = lots.filtered("expiration_date")
    created = dated.filtered(lambda lot: abs(lot.expiration_date - lot.create_date) < SAME_MOMENT)
    receipts = lots.env["stock.move.line"].search(
        [("lot_id", "in", dated.ids), ("picking_id.picking_type_code", "=", "incoming")]
    )
    received = receipts.filtered(
        lambda ml: ml.lot_id.expiration_date == ml.picking_id.scheduled_date
    )
    return {*created.ids, *received.lot_id.ids}
