"""The shares that the company's gradings have shown, beside the typed ones."""

from odoo import api, fields, models
from odoo.exceptions import UserError

from ..promising.move_sublots import updating
from ..rules.shares import rounded

LEARNT = ("grading_count", "learnt_share", "share_spread", "safe_share")


class PerishSubtype(models.Model):
    _inherit = "perish.subtype"

    grading_count = fields.Integer(
        "Gradings",
        compute="_compute_learnt",
        help="How many of this company's latest gradings the learnt share rests on.",
    )
    learnt_share = fields.Float(
        compute="_compute_learnt", help="This subtype's share of all those gradings together."
    )
    share_spread = fields.Float(
        "Spread",
        compute="_compute_learnt",
        help="The standard deviation of its share from one grading to the next.",
    )
    safe_share = fields.Float(
        compute="_compute_learnt",
        help="The share that a grading reaches with the confidence in the settings, such as nine "
        "times in ten. With few gradings it is lower, as less is known.",
    )

    @api.depends_context("company")
    def _compute_learnt(self) -> None:
        self.update(dict.fromkeys(LEARNT, 0))
        company = self.env.company
        estimates = self.env["perish.share.estimate"]._of(self._origin, company)
        for subtype in self:
            if estimate := estimates.get(subtype._origin):
                subtype.grading_count = len(estimate.shares)
                subtype.learnt_share, subtype.share_spread = estimate.mean, estimate.spread
                subtype.safe_share = estimate.safe_share(company._perish_confidence())

    def action_use_learnt_shares(self) -> None:
        """For all the subtypes of their products, since those share one whole."""
        self.check_access("write")
        graded = self.product_id.perish_subtype_ids.filtered("grading_count")
        if not graded:
            raise UserError(self.env._("These goods have not been graded in this company yet."))
        with updating(self.env):
            for product, subtypes in graded.grouped("product_id").items():
                room = 1 - sum((product.perish_subtype_ids - subtypes).mapped("share"))
                learnt = rounded(subtypes.mapped("learnt_share"), max(room, 0.0))
                pairs = zip(subtypes, learnt, strict=True)
                # Those that fall go first, or the shares would add up to too much on the way.
                for subtype, share in sorted(pairs, key=lambda pair: pair[1] - pair[0].share):
                    subtype.share = share

    @api.model
    def _forget_learnt(self) -> None:
        self.invalidate_model(LEARNT)
