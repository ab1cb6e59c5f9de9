"""The preview in which a sales manager shares short goods among the lines that wait for them."""

from typing import Any

from odoo import Command, api, fields, models
from odoo.exceptions import UserError

from ..promising import shortage_sharing
from ..promising.harvests import harvest_of
from ..promising.needs import smallest_part
from ..rules.sublot import TOLERANCE


class PerishShortageSharing(models.TransientModel):
    _name = "perish.shortage.sharing"
    _description = "Shortage Sharing"

    rule = fields.Selection(
        [("pro_rata", "In proportion"), ("priority", "By priority")],
        "Sharing",
        default="pro_rata",
        required=True,
        help="In proportion, every line gets the same part of its quantity. By priority, lines "
        "are filled in turn: the customer's Supply Priority first, then the earliest confirmed.",
    )
    rest = fields.Selection(
        [("cancel", "Cancel it"), ("backorder", "Keep it on order")],
        "What Is Missing",
        default="cancel",
        required=True,
        help="What is cancelled counts as a lost sale. What is kept becomes a line of its own, "
        "which takes other goods as soon as there are any.",
    )
    row_ids = fields.One2many("perish.shortage.sharing.row", "sharing_id", "Lines")
    credit_warning = fields.Char(compute="_compute_credit_warning")

    @api.depends("rest", "row_ids.quantity")
    def _compute_credit_warning(self) -> None:
        for sharing in self:
            orders = sharing.row_ids.filtered(lambda row: row._cuts_invoiced()).order_id
            sharing.credit_warning = bool(orders and sharing.rest == "cancel") and self.env._(
                "These orders are invoiced for more than they would get, and will need a credit "
                "note: %s.",
                ", ".join(orders.mapped("name")),
            )

    @api.model
    def _open(self, lines: models.Model) -> dict[str, Any]:
        self.check_access("create")
        if not (affected := shortage_sharing.affected_lines(lines)):
            raise UserError(
                self.env._(
                    "There is no shortage to share. Choose lines that are at risk because there "
                    "is too little of their goods. A line with no lot, or whose goods are all "
                    "gone or too old, needs other goods: open it and click its badge."
                )
            )
        rows = [Command.create({"line_id": line.id, "basis": _basis(line)}) for line in affected]
        return self.create({"row_ids": rows})._get_records_action(
            name=self.env._("Share a Shortage"),
            target="new",
            context={"dialog_size": "extra-large"},
        )

    def action_confirm(self) -> None:
        self.ensure_one()
        self.check_access("write")
        self.row_ids.line_id.check_access("write")
        if shares := {row.line_id: row._checked_share() for row in self.row_ids}:
            shortage_sharing.apply(shares, backorder=self.rest == "backorder")


class PerishShortageSharingRow(models.TransientModel):
    _name = "perish.shortage.sharing.row"
    _description = "Share of a Shortage"

    sharing_id = fields.Many2one("perish.shortage.sharing", required=True, ondelete="cascade")
    line_id = fields.Many2one("sale.order.line", required=True, ondelete="cascade")
    basis = fields.Char(readonly=True)  # What the line asked for when the preview was made.
    order_id = fields.Many2one(related="line_id.order_id", related_sudo=False)
    partner_id = fields.Many2one(related="line_id.order_partner_id", related_sudo=False)
    subtype_id = fields.Many2one(related="line_id.perish_subtype_id", related_sudo=False)
    product_id = fields.Many2one(related="line_id.product_id", related_sudo=False)
    harvest_date = fields.Date(related="line_id.perish_harvest_date", related_sudo=False)
    ship_date = fields.Date(related="line_id.perish_ship_date", related_sudo=False)
    uom_id = fields.Many2one(related="line_id.product_uom_id", related_sudo=False)
    currency_id = fields.Many2one(related="line_id.company_id.currency_id", related_sudo=False)
    quantity = fields.Float(
        "Gets",
        compute="_compute_quantity",
        store=True,
        readonly=False,
        compute_sudo=False,
        digits="Product Unit",
    )
    ordered = fields.Float("To Ship", compute="_compute_outcome", digits="Product Unit")
    fill_rate = fields.Float("Filled", compute="_compute_outcome")
    missing_value = fields.Monetary("Value Missing", compute="_compute_outcome")

    @api.depends("sharing_id.rule")
    def _compute_quantity(self) -> None:
        for sharing, rows in self.grouped("sharing_id").items():
            shares = shortage_sharing.propose(sharing.row_ids.line_id._origin, sharing.rule)
            for row in rows:
                line = row.line_id._origin
                row.quantity = line._perish_in_line_unit(shares[line])

    @api.depends("quantity")
    def _compute_outcome(self) -> None:
        for row in self:
            line = row.line_id
            row.ordered = line._perish_in_line_unit(line.perish_claimed_qty)
            row.fill_rate = row.quantity / row.ordered if row.ordered else 0.0
            price = line.price_reduce_taxexcl / (line.order_id.currency_rate or 1.0)
            row.missing_value = (row.ordered - row.quantity) * price

    def _cuts_invoiced(self) -> bool:
        line, missing = self.line_id, self.ordered - self.quantity
        return bool(self.uom_id.compare(line.qty_invoiced, line.product_uom_qty - missing) > 0)

    def _checked_share(self) -> float:
        """In the product's unit."""
        line, order = self.line_id, self.order_id.name
        if self.basis != _basis(line):
            raise UserError(self.env._("%s has changed since this preview. Open it again.", order))
        if not self.uom_id.compare(self.quantity, self.ordered):
            return line.perish_claimed_qty
        if not 0 <= self.quantity < self.ordered:
            raise UserError(self.env._("%s must get between 0 and what it has to ship.", order))
        share = self.uom_id._compute_quantity(self.quantity, line.product_id.uom_id, round=False)
        steps = share / smallest_part(line)
        if abs(steps - round(steps)) > TOLERANCE:
            raise UserError(self.env._("%s can only get whole units.", order))
        return share


def _basis(line: models.Model) -> str:
    harvested = harvest_of(line)
    return repr((line.state, line.perish_subtype_id.id, harvested, line.perish_claimed_qty))
