"""Writes workbooks in which text stays text: "=1+1" is never a formula."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import chain
from typing import Any, Literal, NamedTuple

import openpyxl
import xlsxwriter

from .cells import Value
from .headings import Vocabulary


class Column(NamedTuple):
    role: str
    heading: str
    width: int
    holds: Literal["text", "day", "number", "price"] = "text"


def workbook(
    vocabulary: Vocabulary, columns: Sequence[Column], rows: Iterable[Sequence[Value | None]]
) -> bytes:
    """A file to fill in and import again."""
    headings = (vocabulary.readable(column.heading, column.role) for column in columns)
    return table([c._replace(heading=h) for c, h in zip(columns, headings, strict=True)], rows)


def table(
    columns: Sequence[Column],
    rows: Iterable[Sequence[Value | None]],
    preamble: Sequence[Sequence[Value | None]] = (),
) -> bytes:
    """Whole columns have their format, so that 00417 keeps its zeros when it is typed in."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        formats = {
            "text": book.add_format({"num_format": "@"}),
            "day": book.add_format({"num_format": "yyyy-mm-dd", "align": "left"}),
            "price": book.add_format({"num_format": "0.00####"}),
        }
        # Odoo pins an XlsxWriter without it before Python 3.12. The format alone keeps text, too.
        if hasattr(formats["text"], "set_quote_prefix"):
            formats["text"].set_quote_prefix()
        top = len(preamble) + 1 if preamble else 0
        sheet.freeze_panes(top + 1, 0)
        for index, column in enumerate(columns):
            width = max(column.width, len(column.heading) + 2)
            sheet.set_column(index, index, width, formats.get(column.holds))
            sheet.write_string(top, index, column.heading, bold)
        for number, row in chain(enumerate(preamble), enumerate(rows, top + 1)):
            for index, value in enumerate(row):
                if isinstance(value, str):
                    _write_text(sheet, number, index, value, formats["text"])
                elif isinstance(value, date):
                    sheet.write_datetime(number, index, value, formats["day"])
                elif value is not None and value is not False:  # Odoo's empty text is False.
                    sheet.write_number(number, index, value)
    return file.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter takes that for its own XML.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def without_formulas(data: bytes) -> bytes:
    """The workbook with each formula turned back into the text that it was taken from."""
    if not _has_formulas(data):
        return data
    book, file = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    for cell in (cell for sheet in book for row in sheet for cell in row):
        if cell.data_type == "f":
            cell.value = _typed_text(cell)
            cell.data_type, cell.quotePrefix = "s", True
    book.save(file)
    return file.getvalue()


def _typed_text(cell: Any) -> str:
    """An array formula had braces. Before 3.1, openpyxl marks one on the sheet, not the cell."""
    if not isinstance(cell.value, str):
        return f"{{{cell.value.text}}}"
    marks = getattr(cell.parent, "formula_attributes", {}).get(cell.coordinate, {})
    return f"{{{cell.value}}}" if marks.get("t") == "array" else cell.value


def _has_formulas(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        return any(re.search(rb"<f[ >/]", archive.read(name)) for name in sheets)
