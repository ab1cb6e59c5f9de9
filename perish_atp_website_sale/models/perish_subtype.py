from typing import Any

from odoo import api, models
from odoo.api import Self
from odoo.tools import ormcache


class PerishSubtype(models.Model):
    _inherit = "perish.subtype"

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        is_first = not self._any_exist()
        subtypes = super().create(vals_list)
        if is_first:
            self.env.registry.clear_cache()
        return subtypes

    @api.model
    @ormcache()
    def _any_exist(self) -> bool:
        """Spares a shop with no perishable goods every query for them."""
        subtypes = self.sudo().with_context(active_test=False)  # The answer serves every user.
        return bool(subtypes.search_count([], limit=1))
