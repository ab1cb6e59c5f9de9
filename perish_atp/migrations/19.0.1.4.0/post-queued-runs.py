"""Today lists proposals and failures by when they were started."""

from odoo.sql_db import Cursor


def migrate(cr: Cursor, version: str) -> None:
    cr.execute(
        """UPDATE perish_run SET queued_at = COALESCE(requested_at, create_date)
            WHERE state != 'draft' AND queued_at IS NULL"""
    )
