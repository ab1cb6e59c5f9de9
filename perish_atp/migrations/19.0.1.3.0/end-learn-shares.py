"""Learns the shares from the gradings that were done before. Subcontracting must be loaded."""

from odoo import SUPERUSER_ID, api
from odoo.sql_db import Cursor


def migrate(cr: Cursor, version: str) -> None:
    env = api.Environment(cr, SUPERUSER_ID, {})
    done = [("state", "=", "done"), ("product_id.perish_is_perishable", "=", True)]
    for company, products in env["stock.move"]._read_group(
        done, ["company_id"], ["product_id:recordset"]
    ):
        env["perish.share.estimate"]._learn(products, company)
