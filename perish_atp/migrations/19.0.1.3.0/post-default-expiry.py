"""Clear the hidden expiry that Odoo gave open receipts, which would now pass for a printed one."""

from odoo import SUPERUSER_ID, api
from odoo.sql_db import Cursor


def migrate(cr: Cursor, version: str) -> None:
    env = api.Environment(cr, SUPERUSER_ID, {})
    products = env["perish.subtype"].search([]).product_id
    is_open = [("state", "not in", ("done", "cancel")), ("product_id", "in", products.ids)]
    env["stock.move.line"].search(is_open)._perish_unlabelled().expiration_date = False
