from typing import Any

from odoo import fields, models

from ..promising.move_sublots import updating
from ..rules.shares import USUAL_CONFIDENCE
from .res_company import STAFF


class ResCompany(models.Model):
    _inherit = "res.company"

    perish_safe_shares = fields.Boolean("Promise Safe Shares Only", groups=STAFF)
    perish_share_confidence = fields.Float(
        "Confidence",
        default=USUAL_CONFIDENCE,
        groups=STAFF,
        help="How often a grading must reach a subtype's safe share. 90% is nine gradings of ten.",
    )

    _perish_share_confidence_range = models.Constraint(
        "CHECK(perish_share_confidence BETWEEN 0.5 AND 0.99)",
        "The confidence of safe shares lies between 50% and 99%.",
    )

    def write(self, vals: dict[str, Any]) -> bool:
        if not vals.keys() & {"perish_safe_shares", "perish_share_confidence"}:
            return super().write(vals)
        before = {company: company._perish_promise_confidence() for company in self}
        result = super().write(vals)
        self.flush_recordset()  # A confidence out of range is refused before it is used.
        with updating(self.env):
            for company in self.filtered(lambda c: c._perish_promise_confidence() != before[c]):
                estimates = company._perish_supply_env()["perish.share.estimate"]
                learnt = estimates.search([("company_id", "=", company.id)])
                estimates._update_margins(learnt.subtype_id.product_id, company)
        self.env["perish.subtype"]._forget_learnt()
        return result

    def _perish_confidence(self) -> float:
        return self.sudo().perish_share_confidence or USUAL_CONFIDENCE

    def _perish_promise_confidence(self) -> float | None:
        """None if goods on order are promised whole. A web shop's visitor asks too."""
        return self._perish_confidence() if self.sudo().perish_safe_shares else None
