"""Install the bridges to the apps in use, on any upgrade. Odoo does so only on an installation."""

from odoo import SUPERUSER_ID, api
from odoo.sql_db import Cursor

IN_USE = {"installed", "to install", "to upgrade"}


def migrate(cr: Cursor, version: str) -> None:
    modules = api.Environment(cr, SUPERUSER_ID, {})["ir.module.module"]
    ours = [("name", "=like", r"perish\_atp\_%"), ("auto_install", "=", True)]
    for bridge in modules.search([*ours, ("state", "=", "uninstalled")]):
        needed = bridge.dependencies_id.filtered("auto_install_required")
        if set(needed.mapped("state")) <= IN_USE:
            bridge.button_install()
