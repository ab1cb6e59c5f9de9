from odoo import api, fields, models

from .res_company import STAFF


class ProductTemplate(models.Model):
    _inherit = "product.template"

    perish_graded_subtype_ids = fields.Many2many(
        "perish.subtype", string="Past Gradings", compute="_compute_perish_graded", groups=STAFF
    )

    @api.depends_context("company")
    def _compute_perish_graded(self) -> None:
        for template in self:
            subtypes = template._origin.product_variant_ids.perish_subtype_ids
            template.perish_graded_subtype_ids = subtypes.filtered("grading_count")

    def action_perish_use_learnt_shares(self) -> None:
        self.product_variant_ids.perish_subtype_ids.action_use_learnt_shares()
