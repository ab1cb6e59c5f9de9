"""Count the by-products and transfers that were open at the upgrade."""

from odoo import SUPERUSER_ID, api
from odoo.addons.perish_atp.promising.move_sublots import mark_stale, updating
from odoo.sql_db import Cursor


def migrate(cr: Cursor, version: str) -> None:
    env = api.Environment(cr, SUPERUSER_ID, {})
    with updating(env):
        mark_stale(env["perish.subtype"].search([]).product_id)
