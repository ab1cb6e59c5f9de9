from odoo import api, fields, models


class MrpBom(models.Model):
    _inherit = "mrp.bom"

    perish_block_id = fields.Many2one(
        "perish.block",
        "Block",
        check_company=True,
        index="btree_not_null",
        help="Products of one block share a changeover on the line.",
    )
    perish_setup_cost = fields.Float(
        "Setup Cost",
        digits="Product Price",
        help="What each start of this product costs, on top of the line's setup time.",
    )

    _perish_setup_cost_positive = models.Constraint(
        "CHECK(perish_setup_cost >= 0)", "A setup cost cannot be negative."
    )

    @api.constrains("type", "product_tmpl_id", "product_id", "company_id", "active")
    def _check_perish_kit(self) -> None:
        for bill in self.filtered(lambda bill: bill.type == "phantom"):
            (bill.product_id or bill.product_tmpl_id.product_variant_ids)._perish_check_not_kit()
