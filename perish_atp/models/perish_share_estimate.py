from collections.abc import Mapping
from dataclasses import asdict

from odoo import api, fields, models

from ..promising import gradings
from ..promising.changes import mark_changed, revalidating
from ..promising.move_sublots import mark_stale
from ..rules.shares import Estimate
from ..rules.sublot import TOLERANCE

STILL_TO_COME = [
    "|",
    "|",
    ("production_id.state", "not in", ("done", "cancel")),
    ("purchase_line_id.order_id.state", "in", ("draft", "sent", "to approve")),
    ("purchase_line_id.move_ids", "any", [("state", "not in", ("done", "cancel"))]),
]


class PerishShareEstimate(models.Model):
    """A subtype's shares in a company's latest gradings. Every grading works them out again."""

    _name = "perish.share.estimate"
    _description = "Learnt Share"
    _log_access = False

    company_id = fields.Many2one("res.company", required=True, ondelete="cascade")
    subtype_id = fields.Many2one("perish.subtype", required=True, ondelete="cascade")
    shares = fields.Json()
    mean = fields.Float()

    _one_each = models.UniqueIndex("(subtype_id, company_id)")

    @api.model
    def _of(self, subtypes: models.Model, company: models.Model) -> dict[models.Model, Estimate]:
        # Salespeople and the warehouse see the figures without the orders behind them.
        return {
            row.subtype_id: Estimate(row.shares, row.mean)
            for row in self.sudo()._rows(subtypes, company)
        }

    @api.model
    def _margins(
        self,
        company: models.Model,
        shares: Mapping[models.Model, float],
        order: models.Model | None = None,
    ) -> dict[models.Model, float]:
        """The part of each share that is not promised, of an order or of one still to be made."""
        margins = dict.fromkeys(shares, 0.0)
        if confidence := company._perish_promise_confidence():
            subtypes = self.env["perish.subtype"].union(*shares)
            rows = order.perish_share_ids if order else ()
            usual = {row.subtype_id: row.usual_share for row in rows}
            for subtype, estimate in self._of(subtypes, company).items():
                typed = usual.get(subtype, subtype.sudo().share)
                margins[subtype] = estimate.margin(shares[subtype], typed, confidence)
        return margins

    @api.model
    def _learn(self, products: models.Model, company: models.Model) -> None:
        self = self.with_env(company._perish_supply_env())  # The warehouse cannot open the orders.
        products = products.with_env(self.env)
        self.env["perish.lock"]._take(f"shares {product.id} {company.id}" for product in products)
        self._rows(products.perish_all_subtype_ids, company).unlink()
        for product in products:
            past = gradings.latest(product, company)
            for subtype in product.perish_all_subtype_ids:
                if own := [grading.of(subtype) for grading in past if grading.covers(subtype)]:
                    owner = {"company_id": company.id, "subtype_id": subtype.id}
                    self.create(owner | asdict(Estimate.of(own)))
        if company._perish_promise_confidence():
            self._update_margins(products, company)
        self.env["perish.subtype"]._forget_learnt()

    @api.model
    def _update_margins(self, products: models.Model, company: models.Model) -> None:
        """A wider margin binds only new promises. A narrower one may serve lines that wait."""
        own = [("subtype_id.product_id", "in", products.ids), ("company_id", "=", company.id)]
        shares = company._perish_supply_env()["perish.share"].search([*own, *STILL_TO_COME])
        before = {share: share.margin for share in shares}
        shares.env.add_to_compute(shares._fields["margin"], shares)
        with revalidating(self.env):
            mark_stale(products)
            for share in shares.filtered(lambda share: share.margin < before[share] - TOLERANCE):
                mark_changed(share.subtype_id.product_id, share._supply()._perish_warehouse())

    def _rows(self, subtypes: models.Model, company: models.Model) -> models.Model:
        domain = [("subtype_id", "in", subtypes.ids), ("company_id", "=", company.id)]
        return self.search_fetch(domain, ["subtype_id", "shares", "mean"])
