"""Gives the values of an Excel workbook's visible sheets, line by line."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from functools import lru_cache, partial
from itertools import chain, pairwise
from typing import Any

import openpyxl
import xlrd
from xlrd.compdoc import CompDoc

from . import limits
from .cells import Fault, Month, Problem

Lines = Iterator[list]

UNREAD_PARTS = re.compile(r"xl/(media|embeddings|pivot|calcChain|externalLinks|vbaProject)")
RECORD_END = re.compile(rb"</(?:\w+:)?(?:row|si)>")
MAX_TAGS = 6 * limits.MAX[Fault.TOO_MANY_CELLS]
MAX_TAGS_HELD = 100_000


def xlsx_sheets(data: bytes) -> Iterator[tuple[str, Lines]]:
    _check_size(data)
    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    with (
        closing(load(io.BytesIO(data))) as formulas,
        closing(load(io.BytesIO(data), data_only=True)) as computed,
    ):
        for sheet in formulas.worksheets:
            if sheet.sheet_state == "visible":
                yield sheet.title, _xlsx_lines(sheet, computed[sheet.title])


def xls_sheets(data: bytes) -> Iterator[tuple[str, Lines]]:
    _refuse_loops(data)
    options = dict.fromkeys(["on_demand", "ragged_rows", "formatting_info"], True)
    with xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **options) as book:
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            if not sheet.visibility:
                lines = ([_xls_value(cell, book) for cell in row] for row in sheet.get_rows())
                yield sheet.name, lines
            book.unload_sheet(index)


def _refuse_loops(data: bytes) -> None:
    """xlrd would follow a small workbook's chain of sectors round a loop until memory ran out."""
    file = CompDoc(data, logfile=io.StringIO())
    for entry in file.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < file.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise Problem(Fault.NOT_A_TABLE)
                seen.add(sector)
                sector = file.SSAT[sector]


def _check_size(data: bytes) -> None:
    """Refuse a large workbook by counting tags, a hundred times quicker than parsing them."""
    cells = tags = 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        limits.check(Fault.TOO_LARGE_UNPACKED, sum(member.file_size for member in members))
        for member in members:
            if UNREAD_PARTS.match(member.filename):
                continue
            part = _unpack(archive, member)
            limits.check(Fault.TOO_MANY_CELLS, cells := cells + part.count(b"</c>"))
            limits.check(Fault.TOO_MANY_CELLS, part.count(b"</si>"))  # Each text has a cell.
            limits.check(Fault.TOO_MANY_ROWS, part.count(b"</c></row>"))
            if (tags := tags + part.count(b"<")) > MAX_TAGS or _max_tags_held(part) > MAX_TAGS_HELD:
                raise Problem(Fault.BLOATED)


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Excel uses no other compression and declares no entities, and either can grow unbounded."""
    if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        with archive.open(member) as file:
            part = file.read(member.file_size + 1)
        if b"<!ENTITY" not in part:
            return part
    raise Problem(Fault.NOT_A_TABLE)


def _max_tags_held(part: bytes) -> int:
    """The most tags in memory at once: openpyxl frees only finished rows and shared strings."""
    ends = chain([0], (end.end() for end in RECORD_END.finditer(part)), [len(part)])
    return max(part.count(b"<", start, end) for start, end in pairwise(ends))


def _xlsx_lines(formulas: Any, computed: Any) -> Lines:
    """A formula gives its stored result. Without one it gives its text, and not an empty cell."""
    # Some programs state a wrong size.
    formulas.reset_dimensions()
    computed.reset_dimensions()
    results = enumerate(computed.iter_rows())
    for index, cells in enumerate(formulas.iter_rows()):
        if any(cell.data_type == "f" for cell in cells):
            stored = next(row for number, row in results if number == index)
            cells = [
                cell if result.value is None and result.data_type == "n" else result
                for cell, result in zip(cells, stored, strict=True)
            ]
        yield [_xlsx_value(cell) for cell in cells]


def _xlsx_value(cell: Any) -> object:
    if type(cell.value) is int:
        return _padded(cell.value, cell.number_format)
    return _dated(cell.value, cell.number_format) if isinstance(cell.value, date) else cell.value


def _xls_value(cell: xlrd.sheet.Cell, book: xlrd.Book) -> object:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return _dated(xlrd.xldate_as_datetime(cell.value, book.datemode), _xls_pattern(cell, book))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
        return _padded(int(cell.value), _xls_pattern(cell, book))
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _xls_pattern(cell: xlrd.sheet.Cell, book: xlrd.Book) -> str | None:
    pattern = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return pattern and pattern.format_str


def _dated(day: date, pattern: str | None) -> date:
    return Month(day.year, day.month, day.day) if _shows_month(pattern or "") else day


@lru_cache(maxsize=256)
def _shows_month(pattern: str) -> bool:
    codes = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", pattern).lower()
    return "m" in codes and not re.search("[dhs]", codes)


def _padded(number: int, pattern: str | None) -> int | str:
    """417 in the format 00000 is the code 00417 to whoever looks at the sheet."""
    if pattern and not pattern.strip("0") and len(pattern) > len(str(number)):
        return str(number).zfill(len(pattern))
    return number
