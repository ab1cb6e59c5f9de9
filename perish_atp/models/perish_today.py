from dataclasses import asdict
from typing import Any

from odoo import api, fields, models
from odoo.fields import Domain
from odoo.tools import SQL, Query

from ..figures.today import CARDS, SetUp
from ..figures.today.card import Card

ROWS = """
    SELECT (company.id * %s + number)::int AS id, company.id AS company_id, topic
      FROM res_company company, unnest(%s) WITH ORDINALITY AS card(topic, number)
"""


class PerishToday(models.Model):
    """The cards of the overview: one row for each company and topic. Nothing is stored."""

    _name = "perish.today"
    _description = "Card of Today"
    _auto = False
    _order = "id"
    _rec_name = "topic"

    company_id = fields.Many2one("res.company", readonly=True)
    currency_id = fields.Many2one(related="company_id.currency_id")
    topic = fields.Selection(
        [
            ("at_risk", "Promises at Risk"),
            ("no_lot", "Lines with No Lot"),
            ("expiring", "About to Expire"),
            ("proposals", "Proposals to Review"),
            ("failed", "Failed Runs"),
            ("materials", "Missing Materials"),
            ("setup", "Welcome to Perishables"),
        ],
        readonly=True,
    )
    count = fields.Integer(compute="_compute_summary")
    value = fields.Monetary(compute="_compute_summary")
    details = fields.Json(compute="_compute_summary")

    @property
    def _table_query(self) -> SQL:
        return SQL(ROWS, len(CARDS), list(CARDS))

    @api.depends("topic")
    @api.depends_context("lang")
    def _compute_display_name(self) -> None:
        titles = dict(self._fields["topic"]._description_selection(self.env))
        for row in self:
            row.display_name = titles[row.topic]

    @api.depends_context("uid", "lang", "allowed_company_ids")
    def _compute_summary(self) -> None:
        for row in self:
            details = asdict(row._card().summary())
            row.count, row.value = details.pop("count"), details.pop("value")
            row.details = details | {"company": len(self.env.companies) > 1 and row.company_id.name}

    def action_open(self) -> dict[str, Any]:
        self.ensure_one()
        self.check_access("read")
        return self._card().action(self.display_name)

    @api.model
    def _search(self, domain: Any, *args: Any, **kwargs: Any) -> Query:
        """Only the cards that the user has the rights for."""
        self.browse().check_access("read")
        shown = Domain.OR(
            [("company_id", "=", company.id), ("topic", "in", self.with_company(company)._topics())]
            for company in self.env.companies
        )
        return super()._search(Domain(domain) & shown, *args, **kwargs)

    @api.model
    def _topics(self) -> list[str]:
        if SetUp(self.env).is_needed():
            return ["setup"]
        return [name for name in CARDS if name != "setup" and CARDS[name](self.env).is_visible()]

    def _card(self) -> Card:
        return CARDS[self.topic](self.with_company(self.company_id).env)
