from odoo import fields, models


class PerishRunRow(models.AbstractModel):
    _inherit = "perish.run.row"

    lapsed = fields.Boolean(
        readonly=True, help="Its draft was deleted after its day, so it still counts as planned."
    )
