from odoo import api, fields, models

from .res_company import STAFF


class ProductTemplate(models.Model):
    _inherit = "product.template"

    perish_is_graded = fields.Boolean(
        "Has Been Graded", compute="_compute_perish_is_graded", groups=STAFF
    )

    @api.depends_context("company")
    def _compute_perish_is_graded(self) -> None:
        for template in self:
            template.perish_is_graded = any(template.perish_subtype_ids.mapped("grading_count"))

    def action_perish_use_learnt_shares(self) -> None:
        self.product_variant_ids.perish_subtype_ids.action_use_learnt_shares()
