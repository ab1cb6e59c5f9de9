from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from odoo import api, fields, models
from odoo.tools.date_utils import weeknumber
from odoo.tools.misc import babel_locale_parse, get_lang

from ..importing.catalogue import Catalogue
from ..importing.forecast_changes import ForecastChanges
from ..importing.forecast_preview import ForecastPreview
from ..importing.tables.cells import Problem
from ..importing.tables.forecasts import Forecast, read_forecasts
from ..importing.tables.headings import FORECASTS
from ..importing.tables.periods import Calendar
from ..importing.tables.reading import Options, Reading
from ..importing.tables.writing import Column, workbook
from ..planning.forecast.history import read_history

BLANK_DAYS = 14


class PerishForecastImport(models.TransientModel):
    _name = "perish.forecast.import"
    _inherit = ["perish.import.mixin"]
    _description = "Forecast Import"
    _preview_class = ForecastPreview

    period = fields.Selection(
        [
            ("day", "Day"),
            ("week", "Week, starting on the date"),
            ("week_ending", "Week, ending on the date"),
            ("month", "Month"),
        ],
        help="What each date of the file stands for. A week or a month is spread over its days.",
    )

    @api.depends("period")
    def _compute_preview(self) -> None:
        super()._compute_preview()

    @api.onchange("file")
    def _onchange_file(self) -> None:
        super()._onchange_file()
        self._onchange_sheet()

    @api.onchange("sheet")
    def _onchange_sheet(self) -> None:
        self.period = False
        if self.file and self.warehouse_id:
            with suppress(Problem):  # The preview reports it.
                periods = self._read_file(*self._inputs()).periods
                self.period = periods and periods.preset

    def action_import_good_rows(self) -> dict[str, Any]:
        return self._import(skip_problems=True)

    def _compare(self, data: bytes, catalogue: Catalogue, options: Options) -> ForecastChanges:
        reading = self._read_file(data, catalogue, options)
        return ForecastChanges(self.env, reading, catalogue, _sales)

    def _read_file(self, data: bytes, catalogue: Catalogue, options: Options) -> Reading[Forecast]:
        calendar = Calendar(self.warehouse_id._perish_today(), self._odoo_week)
        return read_forecasts(data, catalogue.roles, options, calendar)

    def _odoo_week(self, year: int, number: int) -> date:
        """The first day of the week that Odoo's pivots give this number in the user's language."""
        language = get_lang(self.env)
        locale, near = babel_locale_parse(language.code), date(year, 1, 1) + timedelta(weeks=number)
        for day in (near + timedelta(shift) for shift in range(-14, 7)):
            is_first = day.isoweekday() == int(language.week_start)
            if is_first and tuple(weeknumber(locale, day)) == (year, number):
                return day
        raise ValueError(f"{year} has no week {number}")

    def _template(self) -> tuple[str, bytes]:
        env = self.env
        columns = [
            Column("reference", env._("Internal Reference"), 18),
            Column("product", env._("Product"), 32),
            Column("subtype", env._("Subtype"), 20),
            Column("warehouse", env._("Warehouse"), 24),
            Column("day", env._("Day"), 12, "day"),
            Column("quantity", env._("Quantity"), 12, "number"),
            Column("spread", env._("Spread"), 12, "number"),
            Column("unit", env._("Unit"), 10),
        ]
        return "forecasts.xlsx", workbook(FORECASTS, columns, self._template_rows())

    def _template_rows(self) -> Iterator[list]:
        """The forecasts from today on, then blank days for the products that have none."""
        warehouse, today = self.warehouse_id, self.warehouse_id._perish_today()
        products = self._products()
        forecasts = self.env["perish.forecast"].search(
            [
                ("date", ">=", today),
                ("product_id", "in", products.ids),
                ("warehouse_id.active", "=", True),
                *["|", ("subtype_id", "=", False), ("subtype_id.active", "=", True)],
            ],
            order="product_id, warehouse_id, subtype_id, date",
        )
        for row in forecasts:
            scope = [row.subtype_id.name or None, row.warehouse_id.name]
            amounts = [row.mean, row.spread or None, row.uom_id.name]
            yield [*self._product_cells(row.product_id), *scope, row.date, *amounts]
        for product in self._of_company(products) - forecasts.product_id:
            goods = [*self._product_cells(product), None, warehouse.name]
            for ahead in range(BLANK_DAYS):
                yield [*goods, today + timedelta(ahead), None, None, product.uom_id.name]


def _sales(warehouse: models.Model, first: date, last: date) -> dict[models.Model, list[float]]:
    # Everybody's orders count, and only their weekday pattern shows.
    history = read_history(warehouse.sudo(), first, last)
    return {product: demand.total for (product, _warehouse), demand in history.items()}
