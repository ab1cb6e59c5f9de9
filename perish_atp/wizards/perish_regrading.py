"""Regrading part of a lot: the quantity becomes a new lot of another subtype."""

from typing import Any

from odoo import api, fields, models
from odoo.exceptions import UserError

from ..promising import wording
from ..promising.changes import mark_changed, revalidating
from ..promising.harvests import harvest_of, harvest_values
from ..promising.relabelling import relabel


class PerishRegrading(models.TransientModel):
    _name = "perish.regrading"
    _description = "Regrading"

    lot_id = fields.Many2one("stock.lot", required=True, ondelete="cascade")
    product_id = fields.Many2one(related="lot_id.product_id", related_sudo=False)
    uom_id = fields.Many2one(related="lot_id.product_uom_id", related_sudo=False)
    old_subtype_id = fields.Many2one(
        related="lot_id.perish_subtype_id", string="Subtype Now", related_sudo=False
    )
    quant_ids = fields.Many2many("stock.quant", string="Places", compute="_compute_quant_ids")
    quant_id = fields.Many2one(
        "stock.quant",
        "From",
        compute="_compute_quant_id",
        store=True,
        readonly=False,
        compute_sudo=False,
    )
    on_hand = fields.Float(related="quant_id.quantity", string="On Hand There", related_sudo=False)
    quantity = fields.Float(digits="Product Unit")
    subtype_id = fields.Many2one("perish.subtype", "New Subtype", required=True, ondelete="cascade")
    lot_name = fields.Char("New Lot Number")

    @api.depends("lot_id")
    def _compute_quant_ids(self) -> None:
        for regrading in self:
            stocked = [("location_id.usage", "=", "internal"), ("quantity", ">", 0)]
            regrading.quant_ids = self.env["stock.quant"].search(
                [("lot_id", "=", regrading.lot_id.id), *stocked], order="quantity desc, id"
            )

    @api.depends("lot_id")
    def _compute_quant_id(self) -> None:
        for regrading in self:
            regrading.quant_id = regrading.quant_ids._origin[:1]

    def action_confirm(self) -> dict[str, Any]:
        self.ensure_one()
        self.quant_id.check_access("write")
        self._check_request()
        old, new = self.lot_id, self._new_lot()
        quantity = self.uom_id.round(self.quantity)
        with revalidating(self.env):
            cause = self.env._("Lot %s was regraded.", old.name)
            mark_changed(
                self.product_id, self.quant_id.location_id.warehouse_id, cause=cause, arrived=new
            )
            reference = self.env._("Regrading of %(old)s to %(new)s", old=old.name, new=new.name)
            relabel(self.quant_id, quantity, new, reference)
        note = self.env._(
            "%(quantity)s %(unit)s of lot %(old)s became lot %(new)s, regraded as %(subtype)s.",
            quantity=wording.number(self.env, quantity),
            unit=self.uom_id.name,
            old=old.name,
            new=new.name,
            subtype=self.subtype_id.name,
        )
        for lot in old | new:
            lot._message_log(body=note)
        return new._get_records_action(context={})

    def _check_request(self) -> None:
        lot = self.lot_id
        if not lot.perish_subtype_id:
            raise UserError(self.env._("Lot %s has no subtype and harvest date.", lot.name))
        if self.product_id.tracking == "serial":
            raise UserError(self.env._("A serial number has no parts. Change its subtype."))
        if not self.quant_id or self.quant_id not in self.quant_ids:
            raise UserError(self.env._("Choose a place where lot %s is in stock.", lot.name))
        if self.subtype_id == lot.perish_subtype_id:
            raise UserError(self.env._("Choose a subtype other than %s.", self.subtype_id.name))
        if self.uom_id.compare(self.quantity, 0) <= 0:
            raise UserError(self.env._("The quantity to regrade must be above zero."))

    def _new_lot(self) -> models.Model:
        values = {
            "company_id": self.lot_id.company_id.id,
            "perish_subtype_id": self.subtype_id.id,
            **harvest_values(harvest_of(self.lot_id)),
            "perish_on_hold": self.lot_id.perish_on_hold,
        }
        return self.env["stock.lot"]._perish_create(self.product_id, self.lot_name, values)
