from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.fields import Domain
from odoo.tools import SQL, Query

from ..planning.results.sql import Scope

# PostgreSQL expects far too few rows here, so it would loop over them or sort them for each join.
# Compiling the query takes longer than running it.
SLOW_METHODS = ("enable_nestloop", "enable_mergejoin", "jit")


class PerishResultMixin(models.AbstractModel):
    """A report by day and product, whose rates are right at every level of grouping."""

    _name = "perish.result.mixin"
    _description = "Report of Results"

    # Each rate's numerator and denominator, in the columns of the rows. A group sums them first.
    _perish_rates: dict[str, tuple[str, str]] = {}

    date = fields.Date("Day", readonly=True)
    company_id = fields.Many2one("res.company", readonly=True)
    currency_id = fields.Many2one("res.currency", readonly=True)
    warehouse_id = fields.Many2one("stock.warehouse", readonly=True)
    product_id = fields.Many2one("product.product", readonly=True)
    categ_id = fields.Many2one("product.category", "Product Category", readonly=True)
    uom_id = fields.Many2one("uom.uom", "Unit", readonly=True)

    def _scope(self) -> Scope:
        scope = self.env.context.get("perish_scope")
        return scope if isinstance(scope, Scope) else Scope()

    def _with_rates(self, rows: SQL) -> SQL:
        rates = (
            SQL(f"({above})::float / NULLIF({below}, 0) AS {name}")
            for name, (above, below) in self._perish_rates.items()
        )
        return SQL(
            """SELECT result.*, company.currency_id, template.categ_id, template.uom_id, %s
                 FROM (%s) result
            LEFT JOIN res_company company ON company.id = result.company_id
            LEFT JOIN product_product product ON product.id = result.product_id
            LEFT JOIN product_template template ON template.id = product.product_tmpl_id""",
            SQL(", ").join(rates),
            rows,
        )

    @api.model
    def _search(self, domain: Any, *args: Any, **kwargs: Any) -> Query:
        self.env.flush_all()  # The rows come from most tables of sales and stock.
        report = self.with_context(perish_scope=Scope.of(Domain(domain).optimize_full(self)))
        return super(PerishResultMixin, report)._search(domain, *args, **kwargs)

    def _read_group_select(self, aggregate_spec: str, query: Query) -> SQL:
        name, _colon, function = aggregate_spec.partition(":")
        if name not in self._perish_rates or function != "avg":
            return super()._read_group_select(aggregate_spec, query)
        above, below = self._perish_rates[name]
        # Rounded, since returns can cancel deliveries but for the noise of floats.
        return SQL(f"SUM({above})::float / NULLIF(ROUND(SUM({below})::numeric, 6), 0)")

    @contextmanager
    def _in_bulk(self) -> Iterator[None]:
        self.env.flush_all()
        self.env.cr.execute(";".join(f"SET LOCAL {name} = off" for name in SLOW_METHODS))
        yield
        self.env.cr.execute(";".join(f"SET LOCAL {name} = DEFAULT" for name in SLOW_METHODS))

    @api.model
    def _read_group(self, *args: Any, **kwargs: Any) -> Any:
        with self._in_bulk():
            return super()._read_group(*args, **kwargs)

    @api.model
    def _read_grouping_sets(self, *args: Any, **kwargs: Any) -> Any:
        with self._in_bulk():
            return super()._read_grouping_sets(*args, **kwargs)

    def _fetch_query(self, *args: Any, **kwargs: Any) -> Self:
        with self._in_bulk():
            return super()._fetch_query(*args, **kwargs)

    @api.model
    @api.readonly
    def search_count(self, domain: Any, limit: int | None = None) -> int:
        with self._in_bulk():
            return super().search_count(domain, limit)
