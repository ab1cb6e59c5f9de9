from odoo import models


class PerishDraftMixin(models.AbstractModel):
    _inherit = "perish.draft.mixin"

    def _perish_untouched(self) -> models.Model:
        """To a purchase plan that keeps the production plan, that plan's drafts are firm."""
        drafts = super()._perish_untouched()
        if self.env.context.get("perish_keep_plan"):
            return drafts.filtered(lambda draft: draft.perish_run_id.kind != "production")
        return drafts
