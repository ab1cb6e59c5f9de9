from typing import Any

from odoo import Command, api, fields, models

from ..promising.changes import mark_changed, revalidating


class PerishPricePolicy(models.Model):
    _name = "perish.price.policy"
    _description = "Price Policy"
    _inherit = ["perish.guard.mixin"]
    _order = "name, id"
    _perish_owner_fields = frozenset({"company_id"})

    name = fields.Char(required=True, translate=True)
    active = fields.Boolean(default=True)
    company_id = fields.Many2one("res.company", help="Leave empty to share it between companies.")
    band_ids = fields.One2many("perish.price.band", "policy_id", string="Bands", copy=True)
    subtype_ids = fields.One2many("perish.subtype", "price_policy_id", string="Subtypes")

    def copy_data(self, default: dict[str, Any] | None = None) -> list[dict[str, Any]]:
        copies = zip(self, super().copy_data(default), strict=True)
        return [
            {**vals, "name": self.env._("%s (copy)", policy.name), **(default or {})}
            for policy, vals in copies
        ]

    def write(self, vals: dict[str, Any]) -> bool:
        with revalidating(self.env):  # Its bands are saved one by one.
            return super().write(vals)

    @api.model
    def _add_starters(self) -> None:
        """For all companies, as a product that they share can have no other."""
        # Each band is a share of the shelf life lost, and a share of the full price.
        starters = {
            self.env._("Berries and salads"): [(0.3, 1.0), (0.6, 0.8), (0.8, 0.5)],
            self.env._("Fruit and vegetables"): [(0.4, 1.0), (0.7, 0.85), (0.9, 0.6)],
            self.env._("Milk and dairy"): [(0.35, 1.0), (0.6, 0.9), (0.8, 0.6)],
        }
        for name, bands in starters.items():
            if not self.search_count([("name", "=", name)], limit=1):
                rows = [Command.create({"up_to": end, "price_factor": part}) for end, part in bands]
                self.create({"name": name, "band_ids": rows})

    def _mark_changed(self) -> None:
        """The last band says how long goods can be sold, in every company that shares it."""
        cause = self.env._("The price bands were changed.")
        mark_changed(self.sudo().subtype_ids.product_id, cause=cause)
