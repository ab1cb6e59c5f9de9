from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from odoo import models

from ..importing.catalogue import Catalogue
from ..importing.forecast_changes import ForecastChanges
from ..importing.forecast_preview import ForecastPreview
from ..importing.tables.forecasts import read_forecasts
from ..importing.tables.headings import FORECASTS
from ..importing.tables.reading import Options
from ..importing.tables.writing import Column, workbook

BLANK_DAYS = 14


class PerishForecastImport(models.TransientModel):
    _name = "perish.forecast.import"
    _inherit = ["perish.import.mixin"]
    _description = "Forecast Import"
    _preview_class = ForecastPreview

    def action_import_good_rows(self) -> dict[str, Any]:
        return self._import(skip_problems=True)

    def _compare(self, data: bytes, catalogue: Catalogue, options: Options) -> ForecastChanges:
        return ForecastChanges(self.env, read_forecasts(data, catalogue.names, options), catalogue)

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
