"""What the reports' queries share."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from odoo import fields
from odoo.tools import SQL

# Archived subtypes count too, so that last season's goods stay in the results.
GOODS = """
    SELECT product.id, product.standard_price, template.list_price, template.perish_tolerance,
           unit.factor
      FROM product_product product
      JOIN product_template template ON template.id = product.product_tmpl_id
      JOIN uom_uom unit ON unit.id = template.uom_id
     WHERE product.id IN (SELECT product_id FROM perish_subtype)
"""
NUMBERS = ("float", "smallint")


class Rows(NamedTuple):
    """One kind of a report's rows: the columns that it fills, and the query from FROM on."""

    columns: Mapping[str, str]
    source: str


def local_day(moment: str) -> str:
    """The day of a UTC timestamp, in the zone of the query's `warehouse`."""
    return f"({moment} AT TIME ZONE 'UTC' AT TIME ZONE COALESCE(warehouse.perish_tz, 'UTC'))::date"


TODAY = local_day("%(now)s::timestamp")


def union(types: Mapping[str, str], kinds: Iterable[Rows], **parts: SQL) -> SQL:
    """All rows, with zero or NULL in the columns that they leave out.

    PostgreSQL pushes a filter into the branches only if their columns have the same types.
    """

    def select(rows: Rows) -> str:
        columns = (
            f"({rows.columns.get(name, '0' if kind in NUMBERS else 'NULL')})::{kind} AS {name}"
            for name, kind in types.items()
        )
        return f"SELECT {', '.join(columns)} {rows.source}"

    return SQL(" UNION ALL ".join(map(select, kinds)), now=fields.Datetime.now(), **parts)
