from collections.abc import Iterable

from odoo import api, fields, models
from odoo.tools import SQL


class PerishLock(models.Model):
    """Rows that competing transactions must all update.

    Odoo's transactions are REPEATABLE READ: after waiting for a plain row lock, the second
    would still read its old snapshot and promise the same goods. An update makes it fail to
    serialise instead, and Odoo retries the request on fresh data.
    """

    _name = "perish.lock"
    _description = "Promising Lock"
    _log_access = False

    name = fields.Char(required=True)

    _name_unique = models.Constraint("UNIQUE(name)", "A lock exists only once.")

    @api.model
    def _take(self, names: Iterable[str]) -> None:
        # Locking in a fixed order prevents deadlocks.
        if ordered := sorted(set(names)):
            self.env.cr.execute(
                SQL(
                    """INSERT INTO perish_lock (name) SELECT unnest(%s)
                       ON CONFLICT (name) DO UPDATE SET name = EXCLUDED.name""",
                    ordered,
                ),
                log_exceptions=False,
            )
