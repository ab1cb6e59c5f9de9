from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import ValidationError

from .res_company import STAFF


class ProductTemplate(models.Model):
    _inherit = "product.template"

    perish_subtype_ids = fields.One2many(
        "perish.subtype",
        string="Subtypes",
        related="product_variant_ids.perish_subtype_ids",
        readonly=False,
        groups=STAFF,
    )
    perish_harvest_lag = fields.Integer(
        "Age When Ready (Days)",
        groups=STAFF,
        help="The usual days between the harvest and the receipt or end of manufacturing.",
    )
    perish_ageing_start = fields.Selection(
        [("made", "At manufacture"), ("components", "From its oldest perishable component")],
        "Ageing Starts",
        default="made",
        groups=STAFF,
        help="Yoghurt starts a new life when it is made. Berries stay as old as they were when "
        "they are packed.",
    )
    perish_decay = fields.Float(
        "Daily Loss", groups=STAFF, help="The share of the stock that rots or dries out each day."
    )
    perish_limiting = fields.Boolean(
        "Limits Production",
        groups=STAFF,
        help="For a component such as the day's fruit or milk intake: production plans use no "
        "more of it than is on hand or due.",
    )
    perish_substitute_ids = fields.Many2many(
        "product.product",
        "perish_substitute_rel",
        "template_id",
        "substitute_id",
        string="Substitutes",
        copy=False,
        groups=STAFF,
        domain="[('sale_ok', '=', True), ('perish_is_perishable', '=', True)]",
        help="Other perishable products to offer, in the same quantity, when this one is short. "
        "Goods sold by weight replace only goods sold by weight, and pieces only pieces.",
    )

    _perish_harvest_lag_range = models.Constraint(
        "CHECK(perish_harvest_lag >= 0 AND perish_harvest_lag <= 3650)",
        "The age of goods when they are ready must be between zero and ten years.",
    )
    _perish_decay_range = models.Constraint(
        "CHECK(perish_decay >= 0 AND perish_decay < 1)",
        "The daily loss is at least 0%, and less than 100%.",
    )

    @api.constrains("type", "is_storable", "tracking")
    def _check_perish_tracking(self) -> None:
        for template in self.filtered(lambda t: t.tracking == "none" or not t.is_storable):
            if any(template.product_variant_ids.mapped("perish_is_perishable")):
                raise ValidationError(
                    self.env._(
                        "%s has subtypes, so its stock must be tracked by lot. Archive its "
                        "subtypes first.",
                        template.display_name,
                    )
                )

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        # Subtypes belong to a variant, which exists only afterwards.
        templates = super().create(
            [
                {**vals, "perish_subtype_ids": []} if vals.get("perish_subtype_ids") else vals
                for vals in vals_list
            ]
        )
        for template, vals in zip(templates, vals_list, strict=True):
            if vals.get("perish_subtype_ids"):
                for variant in template.product_variant_ids:
                    variant.perish_subtype_ids = vals["perish_subtype_ids"]
        return templates

    def _create_variant_ids(self) -> Any:
        """New variants of perishable goods start with the first variant's subtypes."""
        # Whoever may add variants keeps them perishable.
        variants = self.sudo().product_variant_ids
        perishable = variants.filtered("perish_is_perishable").grouped("product_tmpl_id")
        subtypes_of = {t: own[0].perish_subtype_ids.copy_data() for t, own in perishable.items()}
        result = super()._create_variant_ids()
        for template, rows in subtypes_of.items():
            for variant in template.product_variant_ids - variants:
                if not variant.perish_all_subtype_ids:
                    variant.perish_subtype_ids.create(
                        [{**row, "product_id": variant.id} for row in rows]
                    )
        return result
