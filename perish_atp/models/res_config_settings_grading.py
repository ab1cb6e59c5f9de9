from odoo import fields, models


class ResConfigSettings(models.TransientModel):
    _inherit = "res.config.settings"

    perish_safe_shares = fields.Boolean(related="company_id.perish_safe_shares", readonly=False)
    perish_share_confidence = fields.Float(
        related="company_id.perish_share_confidence", readonly=False
    )
