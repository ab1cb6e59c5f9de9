"""Take the signatures on open quotations as the customers' own, as earlier versions did."""

from odoo import SUPERUSER_ID, api
from odoo.sql_db import Cursor


def migrate(cr: Cursor, version: str) -> None:
    orders = api.Environment(cr, SUPERUSER_ID, {})["sale.order"]
    is_signed = ["|", ("signed_on", "!=", False), ("signature", "!=", False)]
    signed = orders.search([("state", "in", ("draft", "sent")), *is_signed])
    # In SQL, so that the orders do not count as edited.
    cr.execute(
        "UPDATE sale_order SET perish_accepted_online = TRUE WHERE id = ANY(%s)", [signed.ids]
    )
