from typing import Any

from odoo import api, fields, models
from odoo.api import Self

from ..promising import wording
from ..promising.changes import revalidating


class PerishPriceBand(models.Model):
    _name = "perish.price.band"
    _description = "Price Band"
    _inherit = ["perish.guard.mixin"]
    _order = "policy_id, up_to"
    _perish_owner_fields = frozenset({"policy_id"})

    policy_id = fields.Many2one(
        "perish.price.policy", required=True, ondelete="cascade", index=True
    )
    up_to = fields.Float(
        "Up to Shelf Life Lost",
        required=True,
        help="The band holds goods that have lost at most this share of their shelf life when "
        "they reach the customer. Goods beyond the last band cannot be sold.",
    )
    price_factor = fields.Float("Share of Full Price", required=True, default=1.0)

    _up_to_range = models.Constraint(
        "CHECK(up_to >= 0 AND up_to <= 1)", "A band must end between 0% and 100% of shelf life."
    )
    _price_factor_positive = models.Constraint(
        "CHECK(price_factor >= 0)", "A band's price cannot be negative."
    )
    _up_to_unique = models.Constraint(
        "UNIQUE(policy_id, up_to) DEFERRABLE INITIALLY DEFERRED",
        "Two bands of a policy cannot end at the same point.",
    )

    @api.depends("price_factor")
    @api.depends_context("lang")
    def _compute_display_name(self) -> None:
        for band in self:
            share = wording.percentage(self.env, band.price_factor)
            band.display_name = (
                self.env._("Full price")
                if band.price_factor == 1
                else self.env._("%(share)s%% of price", share=share)
            )

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        with revalidating(self.env):
            bands = super().create(vals_list)
            bands.policy_id._mark_changed()
        return bands

    def write(self, vals: dict[str, Any]) -> bool:
        with revalidating(self.env):
            before = self.policy_id
            result = super().write(vals)
            if vals.keys() & {"up_to", "policy_id"}:
                (before | self.policy_id)._mark_changed()
        return result

    def unlink(self) -> bool:
        with revalidating(self.env):
            policies = self.policy_id
            result = super().unlink()
            policies._mark_changed()
        return result
