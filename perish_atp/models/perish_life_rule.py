from typing import Any

from odoo import api, fields, models
from odoo.api import Self

from ..promising.changes import revalidating


class PerishLifeRule(models.Model):
    """A customer's minimum shelf life for one product or category."""

    _name = "perish.life.rule"
    _description = "Shelf Life Exception"

    partner_id = fields.Many2one("res.partner", required=True, ondelete="cascade", index=True)
    product_id = fields.Many2one(
        "product.product", ondelete="cascade", domain=[("perish_is_perishable", "=", True)]
    )
    category_id = fields.Many2one("product.category", ondelete="cascade")
    min_days = fields.Integer("Minimum Days Left", required=True)

    _one_target = models.Constraint(
        "CHECK((product_id IS NULL) != (category_id IS NULL))",
        "An exception is for either a product or a category.",
    )
    _min_days_range = models.Constraint(
        "CHECK(min_days BETWEEN 0 AND 3650)", "Minimum days left must be between 0 and 3650."
    )
    _target_unique = models.UniqueIndex(
        "(partner_id, COALESCE(product_id, 0), COALESCE(category_id, 0))",
        "This customer already has an exception for that product or category.",
    )

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        rules = super().create(vals_list)
        rules._change_terms()
        return rules

    def write(self, vals: dict[str, Any]) -> bool:
        with revalidating(self.env):
            self._change_terms()
            result = super().write(vals)
            if "partner_id" in vals:
                self._change_terms()
        return result

    def unlink(self) -> bool:
        with revalidating(self.env):
            self._change_terms()
            return super().unlink()

    def _change_terms(self) -> None:
        """Editing an exception takes the right to edit its customer, and revalidates promises."""
        self.partner_id.check_access("write")
        self.partner_id._perish_revalidate_promises()

    def _for_product(self, product: models.Model) -> Self:
        """The product's own rule, else that of its nearest category."""
        rule = self.filtered(lambda rule: rule.product_id == product)
        category = product.categ_id
        while self and category and not rule:
            rule = self.filtered_domain([("category_id", "=", category.id)])
            category = category.parent_id
        return rule
