"""Writes finished documents straight into their tables, as a migration would.

Confirming and validating thousands of them would take minutes. Nothing is computed or checked
here, so each row brings all its stored values but the defaults.
"""

import json
from typing import Any

from odoo.models import BaseModel
from odoo.tools import SQL

Row = dict[str, Any]


def insert(model: BaseModel, rows: list[Row]) -> list[int]:
    """The new ids, in the order of the rows."""
    env, table = model.env, SQL.identifier(model._table)
    env.flush_all()
    stored = [name for name, field in model._fields.items() if field.store and field.column_type]
    usual = {name: value for name, value in model.default_get(stored).items() if value}
    usual |= {"create_uid": env.uid, "write_uid": env.uid}
    usual |= {"create_date": env.cr.now(), "write_date": env.cr.now()}
    columns = SQL(", ").join(map(SQL.identifier, sorted(set(usual).union(*rows))))
    query = SQL(
        """INSERT INTO %(table)s (%(columns)s)
           SELECT %(columns)s FROM jsonb_populate_recordset(NULL::%(table)s, %(rows)s)
           RETURNING id""",
        table=table,
        columns=columns,
        rows=json.dumps([usual | row for row in rows], default=str),
    )
    ids = [row[0] for row in env.execute_query(query)]
    env.cr.execute(SQL("ANALYZE %s", table))
    env.invalidate_all()
    return ids


def link(model: BaseModel, name: str, targets: dict[int, int]) -> None:
    """Give each record one target in a many2many field."""
    field = model._fields[name]
    names = map(SQL.identifier, (field.relation, field.column1, field.column2))
    query = "INSERT INTO %s (%s, %s) SELECT * FROM unnest(%s, %s)"
    model.env.cr.execute(SQL(query, *names, list(targets), list(targets.values())))
    model.invalidate_model([name])
