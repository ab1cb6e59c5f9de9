"""No stored forecast has an adjustment, so the figures beneath are its own."""

from odoo.sql_db import Cursor


def migrate(cr: Cursor, version: str) -> None:
    cr.execute(
        "UPDATE perish_forecast SET base_mean = mean, base_spread = spread WHERE base_mean IS NULL"
    )
