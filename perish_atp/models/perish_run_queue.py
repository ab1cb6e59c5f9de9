from odoo import fields, models


class PerishRun(models.Model):
    _inherit = "perish.run"

    # A run that fails before its request is written has no `requested_at`.
    queued_at = fields.Datetime("Queued", readonly=True, copy=False, index="btree_not_null")

    def _queue(self) -> None:
        super()._queue()
        self.queued_at = fields.Datetime.now()
