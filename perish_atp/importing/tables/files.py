"""Turns a CSV or Excel file into rows of cells. The content tells which it is, not the name."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from . import limits, text, workbooks
from .cells import Fault, Problem, Row, filled

MAX_SCANNED_CELLS = 20_000_000  # Empty cells and lines take time too.
MIN_SCANNED_PER_LINE = 10


@dataclass(frozen=True)
class Sheet:
    name: str  # Empty for a text file.
    rows: list[Row]


@dataclass
class Tally:
    """Counts a file's sheets together, and stops at the first row past a limit."""

    rows: int = 0
    cells: int = 0
    scanned: int = 0

    def collect(self, lines: Iterable[list]) -> list[Row]:
        rows = []
        for number, values in enumerate(lines, 1):
            self.scanned += max(len(values), MIN_SCANNED_PER_LINE)
            if self.scanned > MAX_SCANNED_CELLS:
                raise Problem(Fault.BLOATED)
            if values and (row := self._row(number, values)):
                rows.append(row)
        return rows

    def _row(self, number: int, values: list) -> Row:
        widest = limits.MAX[Fault.TOO_MANY_COLUMNS]
        if len(values) > widest and any(islice(values, widest, None)):
            raise Problem(Fault.TOO_MANY_COLUMNS)
        if row := filled(number, values[:widest]):
            self.rows, self.cells = self.rows + 1, self.cells + len(row)
            limits.check(Fault.TOO_MANY_ROWS, self.rows)
            limits.check(Fault.TOO_MANY_CELLS, self.cells)
        return row


def sheets(data: bytes, names: Collection[str]) -> Iterator[Sheet]:
    """A workbook's visible sheets, or a text file split by each separator that it could have.

    `names` are words that the file is likely to hold. They help to detect its code page.
    """
    limits.check(Fault.TOO_MANY_BYTES, len(data))
    if data.startswith(b"PK\x03\x04"):
        return _workbook(workbooks.xlsx_sheets(data))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return _workbook(workbooks.xls_sheets(data))
    return (Sheet("", Tally().collect(lines)) for lines in text.splits(data, names))


def _workbook(named_lines: Iterable[tuple[str, workbooks.Lines]]) -> Iterator[Sheet]:
    tally = Tally()
    try:
        yield from (Sheet(name, tally.collect(lines)) for name, lines in named_lines)
    except Problem:
        raise
    except Exception as error:  # Both libraries answer a damaged file with errors of any type.
        raise Problem(Fault.NOT_A_TABLE) from error
