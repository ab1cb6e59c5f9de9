"""The three kinds of row in a plan, and the link from each to the draft that it became."""

from odoo.api import Environment
from odoo.models import BaseModel

PLANS = ("production", "procurement")  # The kinds of run that have these rows.
MADE, MOVED, BOUGHT = "perish.run.production", "perish.run.transfer", "perish.run.purchase"
LINKS = {MADE: "production_id", BOUGHT: "purchase_id", MOVED: "picking_id"}


def applied_rows(env: Environment, model: str, *domain: object) -> BaseModel:
    """The rows that have a draft or an order, unless a later run has taken that over."""
    link = LINKS[model]
    rows = env[model].search([(link, "!=", False), *domain])
    return rows.filtered(lambda row: row.run_id == row[link].perish_run_id)
