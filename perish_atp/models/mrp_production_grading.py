from odoo import models


class MrpProduction(models.Model):
    _inherit = "mrp.production"

    def _perish_needs_grading(self) -> bool:
        """On its form, an order whose output has changed is graded again rather than refused."""
        if self.env.context.get("perish_ask_grades") and self.qty_producing:
            graded = sum(self.perish_share_ids.mapped("graded_qty"))
            if graded and self.product_uom_id.compare(graded, self.qty_producing):
                return True
        return super()._perish_needs_grading()
