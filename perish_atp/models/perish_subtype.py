from datetime import date
from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import ValidationError

from ..promising.changes import mark_changed
from ..promising.move_sublots import mark_stale, updating
from ..rules.freshness import Band, ShelfLife

MAX_SHELF_LIFE = 3650


class PerishSubtype(models.Model):
    """Goods of one product that a customer would take as the same."""

    _name = "perish.subtype"
    _description = "Subtype"
    _inherit = ["perish.guard.mixin"]
    _order = "product_id, sequence, id"
    _check_company_auto = True
    _rec_names_search = ["name", "product_id.name"]
    _perish_owner_fields = frozenset({"product_id"})

    name = fields.Char(required=True, translate=True)
    active = fields.Boolean(default=True)
    sequence = fields.Integer(default=10, help="A product's first subtype is its default one.")
    product_id = fields.Many2one(
        "product.product",
        required=True,
        index=True,
        ondelete="cascade",
        domain=[("type", "=", "consu")],
    )
    company_id = fields.Many2one(related="product_id.company_id", store=True)
    currency_id = fields.Many2one(related="product_id.cost_currency_id")
    variety = fields.Char()
    quality = fields.Char()
    calibre = fields.Char()
    packaging = fields.Char()
    origin = fields.Char()
    certification = fields.Char()
    shelf_life = fields.Integer(
        "Shelf Life (Days)", required=True, aggregator=None, help="Counted from the harvest date."
    )
    waste_cost = fields.Float(
        digits="Product Price", aggregator=None, help="What one unit costs when it goes unsold."
    )
    price_factor = fields.Float("Share of List Price", default=1.0, required=True, aggregator=None)
    price_policy_id = fields.Many2one(
        "perish.price.policy",
        ondelete="restrict",
        check_company=True,
        index="btree_not_null",
        help="Without one, the goods sell at full price until they expire.",
    )
    share = fields.Float(
        "Usual Share",
        aggregator=None,
        help="The part of a manufacturing or purchase order that is expected to be of this "
        "subtype. If no subtype has a share, the default one gets everything.",
    )
    last_sellable_age = fields.Integer(
        "Sellable for (Days)", compute="_compute_last_sellable_age", store=True, aggregator=None
    )

    _shelf_life_range = models.Constraint(
        f"CHECK(shelf_life > 0 AND shelf_life <= {MAX_SHELF_LIFE})",
        "Shelf life must be between one day and ten years.",
    )
    _amounts_positive = models.Constraint(
        "CHECK(waste_cost >= 0 AND price_factor >= 0 AND share >= 0)",
        "A subtype's waste cost, price and share cannot be negative.",
    )

    @api.depends("shelf_life", "price_policy_id.band_ids.up_to")
    def _compute_last_sellable_age(self) -> None:
        for subtype in self:
            subtype.last_sellable_age = subtype._life().last_sellable_age

    @api.constrains("share", "product_id", "active")
    def _check_shares(self) -> None:
        for product in self.product_id:
            self.env["perish.share"]._check_total(
                product, product.perish_subtype_ids.mapped("share")
            )

    @api.constrains("product_id")
    def _check_product(self) -> None:
        for subtype in self:
            if subtype.product_id.type != "consu":
                raise ValidationError(
                    self.env._(
                        "%s is not goods, so it cannot have a subtype.",
                        subtype.product_id.display_name,
                    )
                )
            lots = self.env["stock.lot"].sudo()  # Other companies' lots count too.
            other_product = ("product_id", "!=", subtype.product_id.id)
            if lots.search_count([("perish_subtype_id", "=", subtype.id), other_product], limit=1):
                raise ValidationError(
                    self.env._("Subtype %s has lots, so its product cannot change.", subtype.name)
                )

    @api.constrains("product_id", "active")
    def _check_not_of_kit(self) -> None:
        self.filtered("active").product_id._perish_check_not_kit()

    @api.constrains("active")
    def _check_no_open_promises(self) -> None:
        for subtype in self.filtered(lambda subtype: not subtype.active):
            claims = [("perish_subtype_id", "=", subtype.id), ("perish_claimed_qty", ">", 0)]
            # Everybody's orders count.
            if line := self.env["sale.order.line"].sudo().search(claims, limit=1):
                raise ValidationError(
                    self.env._(
                        "%(subtype)s is still promised on %(order)s, so it cannot be archived.",
                        subtype=subtype.name,
                        order=line.order_id.name,
                    )
                )

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        subtypes = super().create(vals_list)
        # Whoever may add a subtype may make its product perishable.
        subtypes.product_id.sudo()._perish_set_up()
        mark_stale(subtypes.product_id)  # Open by-products and transfers follow the subtypes.
        return subtypes

    def write(self, vals: dict[str, Any]) -> bool:
        with updating(self.env):
            result = super().write(vals)
            if "product_id" in vals:
                self.product_id.sudo()._perish_set_up()  # As in `create`.
            if vals.keys() & {"shelf_life", "price_policy_id"}:
                mark_changed(self.product_id, cause=self.env._("The shelf life was changed."))
            mark_stale(self.product_id)
        return result

    def _check_is_of(self, product: models.Model) -> None:
        for subtype in self.filtered(lambda subtype: subtype.product_id != product):
            raise ValidationError(
                self.env._(
                    "%(subtype)s is not a subtype of %(product)s.",
                    subtype=subtype.name,
                    product=product.display_name,
                )
            )

    def _life(self) -> ShelfLife:
        # A shared subtype may use a policy that the user's company cannot open.
        bands = self.sudo().price_policy_id.band_ids.sorted("up_to")
        if not bands:
            return ShelfLife(self.shelf_life)
        return ShelfLife(self.shelf_life, tuple(Band(b.up_to, b.price_factor) for b in bands))

    def _band_on(self, harvested: date, day: date) -> models.Model:
        band = self._life().band_on(harvested, day)
        return self.price_policy_id.band_ids.filtered(lambda b: band and b.up_to == band.up_to)
