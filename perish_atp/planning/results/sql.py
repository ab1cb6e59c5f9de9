"""What the reports' queries share.

A row's id is its source record's × 8 plus a number for the source, to keep it unique.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from odoo import fields
from odoo.fields import Domain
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
    """Some kinds of a report's rows: the columns that they fill, and the query from FROM on."""

    kinds: tuple[str, ...]
    columns: Mapping[str, str]
    source: str


class Scope(NamedTuple):
    """What a search is limited to. PostgreSQL would apply that only after its joins."""

    since: date = date(1900, 1, 1)
    kinds: frozenset[str] | None = None

    @classmethod
    def of(cls, domain: Domain) -> "Scope":
        scope = cls()
        for term in domain.children if getattr(domain, "OPERATOR", "") == "&" else [domain]:
            match getattr(term, "field_expr", None), getattr(term, "operator", None):
                case "date", ">=" | ">" if isinstance(term.value, date):
                    scope = scope._replace(since=max(scope.since, term.value))
                case "kind", "in":
                    scope = scope._replace(kinds=frozenset(term.value))
        return scope


def local_day(moment: str) -> str:
    """The day of a UTC timestamp, in the zone of the query's `warehouse`."""
    utc = f"{moment} AT TIME ZONE INTERVAL '0'"  # Faster than looking up the name.
    return f"({utc} AT TIME ZONE COALESCE(warehouse.perish_tz, 'UTC'))::date"


TODAY = local_day("%(now)s::timestamp")
# In any zone, and in a form that an index can serve.
IS_DONE = "move.state = 'done' AND move.date >= %(since)s - 1"


def union(types: Mapping[str, str], branches: Sequence[Rows], scope: Scope, **parts: SQL) -> SQL:
    """At least the rows within the scope, with zero or NULL in the columns that they leave out.

    PostgreSQL pushes a filter into the branches only if their columns have the same types.
    """

    def select(rows: Rows) -> str:
        columns = (
            f"({rows.columns.get(name, '0' if kind in NUMBERS else 'NULL')})::{kind} AS {name}"
            for name, kind in types.items()
        )
        return f"SELECT {', '.join(columns)} {rows.source}"

    wanted = [rows for rows in branches if scope.kinds and scope.kinds.intersection(rows.kinds)]
    query = " UNION ALL ".join(map(select, wanted or branches))
    return SQL(query, now=fields.Datetime.now(), since=scope.since, **parts)
