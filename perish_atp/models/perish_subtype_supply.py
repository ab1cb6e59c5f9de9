from typing import Any, Self

from odoo import api, models

from ..promising.move_sublots import mark_stale, updating


class PerishSubtype(models.Model):
    """Open by-products and transfers follow their product's subtypes."""

    _inherit = "perish.subtype"

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        subtypes = super().create(vals_list)
        mark_stale(subtypes.product_id)
        return subtypes

    def write(self, vals: dict[str, Any]) -> bool:
        with updating(self.env):
            result = super().write(vals)
            mark_stale(self.product_id)
        return result
