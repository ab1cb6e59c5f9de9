from typing import Any

from odoo import fields, models
from odoo.exceptions import AccessError, UserError


class PerishRunRow(models.AbstractModel):
    """A row of a proposal. A planner may leave it out, and change nothing else."""

    _name = "perish.run.row"
    _description = "Proposal Row"

    run_id = fields.Many2one("perish.run", required=True, ondelete="cascade", index=True)
    accepted = fields.Boolean("Apply", default=True)
    status = fields.Selection(
        [
            ("proposed", "Proposed"),
            ("applied", "Applied"),
            ("declined", "Left out"),
            ("changed", "Skipped: changed meanwhile"),
        ],
        "Outcome",
        default="proposed",
        readonly=True,
    )
    lapsed = fields.Boolean(
        readonly=True, help="Its draft was deleted after its day, so it still counts as planned."
    )

    def write(self, vals: dict[str, Any]) -> bool:
        if not self.env.su and vals.keys() - {"accepted"}:
            raise AccessError(self.env._("A proposal's rows can be left out, but not changed."))
        if "accepted" in vals and any(r.state != "proposed" or r.applying for r in self.run_id):
            raise UserError(self.env._("Rows can be left out only before the run is applied."))
        return super().write(vals)
