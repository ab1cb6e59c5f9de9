from collections.abc import Iterable
from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import ValidationError

from ..promising import wording
from ..promising.changes import revalidating
from ..promising.context_flags import is_flagged
from ..rules.sublot import TOLERANCE


class PerishShare(models.Model):
    """The part of a manufacturing order or purchase line expected to be of one subtype."""

    _name = "perish.share"
    _description = "Subtype Share"
    _inherit = ["perish.guard.mixin"]
    _rec_name = "subtype_id"
    _perish_owner_fields = frozenset({"production_id", "purchase_line_id"})

    production_id = fields.Many2one("mrp.production", ondelete="cascade", index="btree_not_null")
    purchase_line_id = fields.Many2one(
        "purchase.order.line", ondelete="cascade", index="btree_not_null"
    )
    company_id = fields.Many2one("res.company", compute="_compute_company_id", store=True)
    subtype_id = fields.Many2one("perish.subtype", required=True, ondelete="restrict", index=True)
    share = fields.Float(required=True, default=1.0)
    quantity = fields.Float("Expected", compute="_compute_quantity", digits="Product Unit")
    graded_qty = fields.Float("Graded", digits="Product Unit", readonly=True, copy=False)
    lot_id = fields.Many2one("stock.lot", readonly=True, copy=False, index="btree_not_null")
    # The product's, when the order got its shares. It tells an order's own shares from old ones.
    usual_share = fields.Float(compute="_compute_usual_share", store=True, copy=True)
    # The part of `share` that is not promised. `perish.share.estimate` keeps it up to date.
    margin = fields.Float("Safety Margin", compute="_compute_margin", store=True)

    _one_order = models.Constraint(
        "CHECK((production_id IS NULL) != (purchase_line_id IS NULL))",
        "A share belongs to one manufacturing order or one purchase line.",
    )
    _share_positive = models.Constraint("CHECK(share >= 0)", "A share cannot be negative.")

    @api.depends("production_id.company_id", "purchase_line_id.company_id")
    def _compute_company_id(self) -> None:
        for share in self:
            share.company_id = share._supply().company_id

    @api.depends("share", "production_id.product_qty", "purchase_line_id.product_qty")
    def _compute_quantity(self) -> None:
        for share in self:
            share.quantity = share.share * share._supply().product_qty

    @api.depends("subtype_id")
    def _compute_usual_share(self) -> None:
        for share in self:
            usual = share.subtype_id.product_id._perish_usual_shares()
            share.usual_share = usual.get(share.subtype_id, 0.0)

    @api.depends("share", "usual_share", "company_id")
    def _compute_margin(self) -> None:
        self.margin = 0.0
        for company, shares in self.grouped("company_id").items():
            if confidence := company._perish_promise_confidence():
                estimates = self.env["perish.share.estimate"]._of(shares.subtype_id, company)
                for share in shares:
                    if estimate := estimates.get(share.subtype_id):
                        share.margin = estimate.margin(share.share, share.usual_share, confidence)

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        with revalidating(self.env):
            shares = super().create(vals_list)
            shares._mark_changed()
        return shares

    def write(self, vals: dict[str, Any]) -> bool:
        with revalidating(self.env):
            result = super().write(vals)
            self._mark_changed()
        return result

    def unlink(self) -> bool:
        with revalidating(self.env):
            self._mark_changed()
            return super().unlink()

    def _supply(self) -> models.Model:
        return self.production_id or self.purchase_line_id

    def _mark_changed(self) -> None:
        for supplies in (self.production_id, self.purchase_line_id):
            supplies._perish_mark_changed()
            # An order's form saves its shares one by one, and checks them when all are in.
            if not is_flagged(self.env, "saving_shares"):
                supplies._check_perish_shares()

    @api.model
    def _check_total(self, owner: models.Model, shares: Iterable[float]) -> None:
        if (total := sum(shares)) > 1 + TOLERANCE:
            raise ValidationError(
                self.env._(
                    "The subtype shares of %(name)s add up to %(total)s%%, more than the whole.",
                    name=owner.display_name,
                    total=wording.percentage(self.env, total),
                )
            )
