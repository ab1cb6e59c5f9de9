"""Give each warehouse the zone in force, and tell the administrator where none was ever set."""

from odoo import SUPERUSER_ID, api
from odoo.sql_db import Cursor


def migrate(cr: Cursor, version: str) -> None:
    env = api.Environment(cr, SUPERUSER_ID, {"active_test": False})
    for warehouse in env["stock.warehouse"].search([]):  # pylint: disable=no-search-all
        warehouse._perish_adopt_zone()
