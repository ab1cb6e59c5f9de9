"""The tolerance of weighed goods, which are invoiced by the weight shipped."""

from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import ValidationError

from ..promising.changes import mark_changed, revalidating


class ProductTemplate(models.Model):
    _inherit = "product.template"

    perish_tolerance = fields.Float(
        "Weight Tolerance",
        aggregator=None,
        help="The share by which the weight shipped may differ from an order line. Within it, the "
        "line counts as served. Goods with a tolerance are invoiced by the weight shipped.",
    )

    _perish_tolerance_range = models.Constraint(
        "CHECK(perish_tolerance BETWEEN 0 AND 0.5)",
        "The weight tolerance is a share between 0 and 50%, such as 0.03 for 3%.",
    )

    def _compute_invoice_policy(self) -> None:
        super(ProductTemplate, self - self.filtered("perish_tolerance"))._compute_invoice_policy()

    @api.onchange("perish_tolerance")
    def _onchange_perish_tolerance(self) -> None:
        if self.perish_tolerance:
            self.invoice_policy = "delivery"

    @api.constrains("perish_tolerance", "invoice_policy")
    def _check_perish_tolerance(self) -> None:
        for template in self.filtered(lambda t: t.perish_tolerance and t.invoice_policy == "order"):
            raise ValidationError(
                self.env._(
                    "%s has a weight tolerance, so it is invoiced by the quantity delivered.",
                    template.display_name,
                )
            )

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        return super().create([_by_weight_shipped(vals) for vals in vals_list])

    def write(self, vals: dict[str, Any]) -> bool:
        if "perish_tolerance" not in vals:
            return super().write(vals)
        with revalidating(self.env):
            cause = self.env._("The weight tolerance was changed.")
            mark_changed(self.product_variant_ids, cause=cause)
            return super().write(_by_weight_shipped(vals))


def _by_weight_shipped(vals: dict[str, Any]) -> dict[str, Any]:
    return {**vals, "invoice_policy": "delivery"} if vals.get("perish_tolerance") else vals
