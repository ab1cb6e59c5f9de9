from odoo import fields, models

from .res_company import POLICIES


class PerishRunReplay(models.Model):
    """How past orders would have fared under one policy."""

    _name = "perish.run.replay"
    _description = "Replayed Policy"

    run_id = fields.Many2one("perish.run", required=True, ondelete="cascade", index=True)
    currency_id = fields.Many2one(related="run_id.currency_id")
    policy = fields.Selection(
        [*POLICIES, ("optimal", "With hindsight")], "Lot Choice", required=True
    )
    is_current = fields.Boolean("In Use")
    line_count = fields.Integer("Lines")
    served_count = fields.Integer("Lines Served")
    income = fields.Monetary()
    waste_cost = fields.Monetary("Waste")
    profit = fields.Monetary("Income Less Waste")
    gain = fields.Monetary("Against Today's Policy")
