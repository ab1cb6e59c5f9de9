from typing import Any

from odoo import models


class ResPartner(models.Model):
    _inherit = "res.partner"

    def write(self, vals: dict[str, Any]) -> bool:
        if "tz" not in vals:
            return super().write(vals)
        changed = self.filtered(lambda partner: partner.tz != vals["tz"])
        result = super().write(vals)
        here = [
            "|",
            ("partner_id", "in", changed.ids),
            ("company_id.partner_id", "in", changed.ids),
        ]
        # Whoever may edit a contact need not have access to warehouses.
        self.env["stock.warehouse"].sudo().search(here)._perish_follow_address()
        return result
