"""Keeps exported text from becoming a spreadsheet formula.

Lot numbers come from growers' files, and reach many lists besides ours. Odoo's Excel exports write
any text that starts with "=" as a formula, and its CSV export marks only "=", "+" and "-".
"""

from typing import Any

from odoo import http
from odoo.addons.web.controllers import export, pivot

from ..importing.tables.writing import without_formulas

UNMARKED_BY_ODOO = ("@", "\t", "\r")


class CSVExport(export.CSVExport):
    def from_data(self, fields: list, columns_headers: list, rows: list[list]) -> str:
        marked = [[_marked(value) for value in row] for row in rows]
        return super().from_data(fields, columns_headers, marked)


class ExcelExport(export.ExcelExport):
    def from_data(self, *args: Any, **kwargs: Any) -> bytes:
        return without_formulas(super().from_data(*args, **kwargs))

    def from_group_data(self, *args: Any, **kwargs: Any) -> bytes:
        return without_formulas(super().from_group_data(*args, **kwargs))


class TableExporter(pivot.TableExporter):
    @http.route()
    def export_xlsx(self, *args: Any, **kwargs: Any) -> http.Response:
        response = super().export_xlsx(*args, **kwargs)
        response.set_data(without_formulas(response.get_data()))
        return response


def _marked(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(UNMARKED_BY_ODOO) else value
