"""The availability list: what one customer can order for one day, and at what price."""

from typing import Any

from odoo import Command, api, fields, models
from odoo.api import Self
from odoo.exceptions import UserError
from odoo.fields import Domain

from ..promising import availability
from ..promising.availability import Available

TERMS = ("partner_id", "address_id", "warehouse_id")
# Stored fields are otherwise computed with every right, for any customer and warehouse.
SUGGESTED: dict[str, Any] = {"store": True, "readonly": False, "compute_sudo": False}


class PerishAvailability(models.TransientModel):
    _name = "perish.availability"
    _description = "Availability List"
    _rec_name = "partner_id"

    partner_id = fields.Many2one("res.partner", "Customer", ondelete="cascade")
    commercial_partner_id = fields.Many2one(
        related="partner_id.commercial_partner_id", related_sudo=False
    )
    address_id = fields.Many2one(
        "res.partner", "Delivery Address", compute="_compute_address_id", **SUGGESTED
    )
    warehouse_id = fields.Many2one("stock.warehouse", compute="_compute_warehouse_id", **SUGGESTED)
    company_id = fields.Many2one(related="warehouse_id.company_id", related_sudo=False)
    promise_from = fields.Selection(related="company_id.perish_promise_from", related_sudo=False)
    day = fields.Date("Delivery Date", compute="_compute_day", **SUGGESTED)
    first_day = fields.Date("Earliest Delivery", compute="_compute_first_day")
    category_id = fields.Many2one("product.category", "Product Category")
    sublot_keys = fields.Json("Selected Goods")
    is_limited = fields.Boolean(compute="_compute_is_limited")
    row_ids = fields.One2many(
        "perish.availability.row", "list_id", "Goods", compute="_compute_row_ids", **SUGGESTED
    )
    has_volume_prices = fields.Boolean(compute="_compute_columns")
    has_cost_warning = fields.Boolean(compute="_compute_columns")
    has_lanes = fields.Boolean(compute="_compute_columns")

    @api.depends("partner_id")
    def _compute_address_id(self) -> None:
        for wizard in self:
            wizard.address_id = wizard._usual_order().partner_shipping_id

    @api.depends("partner_id")
    def _compute_warehouse_id(self) -> None:
        for wizard in self.filtered(lambda wizard: not wizard.sublot_keys):
            usual = wizard._usual_order().warehouse_id
            wizard.warehouse_id = usual or self.env.user._get_default_warehouse_id()

    @api.depends(*TERMS)
    def _compute_first_day(self) -> None:
        for wizard in self:
            terms = [wizard[name] for name in TERMS]
            order = all(terms) and availability.trial_order(*terms)
            wizard.first_day = order and availability.first_arrival(order)

    @api.depends(*TERMS)
    def _compute_day(self) -> None:
        for wizard in self.filtered("first_day"):
            wizard.day = max(wizard.day or wizard.first_day, wizard.first_day)

    @api.depends("sublot_keys")
    def _compute_is_limited(self) -> None:
        for wizard in self:
            wizard.is_limited = bool(wizard.sublot_keys)

    @api.depends(*TERMS, "day", "category_id")
    def _compute_row_ids(self) -> None:
        for wizard in self:
            rows = (wizard.row_ids._values_of(row) for row in wizard._available())
            wizard.row_ids = [Command.clear(), *map(Command.create, rows)]

    @api.depends(
        "row_ids.price", "row_ids.whole_price", "row_ids.cost_warning", "row_ids.warehouse_id"
    )
    def _compute_columns(self) -> None:
        for wizard in self:
            wizard.has_volume_prices = any(row.price != row.whole_price for row in wizard.row_ids)
            wizard.has_cost_warning = any(wizard.row_ids.mapped("cost_warning"))
            wizard.has_lanes = bool(wizard.row_ids.warehouse_id - wizard.warehouse_id)

    def action_create_quotation(self) -> dict[str, Any]:
        self.ensure_one()
        if not (rows := self.row_ids.filtered(lambda row: row.ordered > 0)):
            raise UserError(self.env._("Type a quantity in the Order column of at least one row."))
        terms = availability.order_values(*self._terms(), self.day)
        return rows._open_quotation(terms, rows.mapped("ordered"))

    @api.model
    def _open(self, **values: Any) -> dict[str, Any]:
        action = self.env["ir.actions.actions"]._for_xml_id("perish_atp.action_availability")
        wizard: Self = self.create(values)
        return {**action, "res_id": wizard.id}

    def _terms(self) -> tuple[models.Model, models.Model, models.Model]:
        customer, address, warehouse = (self[name] for name in TERMS)
        return customer, address, warehouse

    def _usual_order(self) -> models.Model:
        """A new order of the customer, as the form would fill it in."""
        orders = self.env["sale.order"]
        return orders.new({"partner_id": self.partner_id.id}) if self.partner_id else orders

    def _available(self) -> list[Available]:
        """The rows as they are now, by product and subtype."""
        terms = self._terms()
        if not (all(terms) and self.day):
            return []
        domain = availability.on_sale(self.company_id)
        if self.category_id:
            domain &= Domain("product_id.categ_id", "child_of", self.category_id.id)
        if keys := self.sublot_keys:
            domain &= Domain("id", "in", [key[0] for key in keys])
        subtypes = self.env["perish.subtype"].search(domain)
        subtypes = subtypes.sorted(lambda subtype: subtype.product_id.name.casefold())
        rows = availability.for_order(availability.trial_order(*terms, self.day), subtypes)
        key_of = self.env["perish.sublot"]._key_of
        return [
            row
            for row in rows
            if not keys
            or key_of(row.line.perish_subtype_id, row.line.warehouse_id, row.offer.harvested)
            in keys
        ]


class PerishAvailabilityRow(models.TransientModel):
    _name = "perish.availability.row"
    _description = "Row of an Availability List"
    _inherit = ["perish.offer.mixin"]

    list_id = fields.Many2one("perish.availability", required=True, ondelete="cascade")
    ordered = fields.Float("Order", digits="Product Unit", help="The quantity for a quotation.")
