"""Let the deliveries that were open with no promise, such as those of kits, claim their goods."""

from odoo import SUPERUSER_ID, api
from odoo.addons.perish_atp.promising import deliveries
from odoo.addons.perish_atp.promising.move_sublots import mark_stale, updating
from odoo.fields import Domain
from odoo.sql_db import Cursor


def migrate(cr: Cursor, version: str) -> None:
    env = api.Environment(cr, SUPERUSER_ID, {})
    moves = deliveries.unpromised(env["perish.subtype"].search([]).product_id, Domain.TRUE)
    with updating(env):
        mark_stale(moves.product_id)
    for line in moves.sale_line_id:
        deliveries.flag(line, env._("The order was confirmed without its goods."))
