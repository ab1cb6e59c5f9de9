"""Finds the table in a file, and the rows of it that hold data."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from .cells import Fault, Problem, Row, fold, row_number
from .files import Sheet, sheets
from .headings import Vocabulary
from .layout import Layout

ROWS_SEARCHED = 30

Entry = TypeVar("Entry")


class Options(NamedTuple):
    """What the user has chosen, where the file leaves it open."""

    sheet: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None


class TableKind(NamedTuple):
    """How a table of forecasts, or one of lots, is recognised."""

    vocabulary: Vocabulary
    layouts: Callable[[list[Row]], Iterator[Layout]]  # Of a sheet's top rows, the likeliest first.
    missing: Fault


@dataclass
class Reading(Generic[Entry]):
    layout: Layout
    sheet: str
    other_sheets: list[str]  # Sheets that hold such a table too, and were not read.
    entries: list[Entry] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    total_rows: list[int] = field(default_factory=list)
    blanks: int = 0  # Entries that were left unfilled.


@contextmanager
def collecting(problems: list[Problem]) -> Iterator[None]:
    """A problem ends the block, and is added to the list."""
    try:
        yield
    except Problem as problem:
        problems.append(problem.with_traceback(None))


def open_table(
    data: bytes, kind: TableKind, names: Collection[str], sheet: str | None
) -> tuple[Reading, list[Row]]:
    """Raises the `Problem` of a whole file. `names` are those known to Odoo, folded."""
    (table, layout), *others = _tables(data, kind, names, sheet)
    reading: Reading = Reading(layout, table.name, [other.name for other, _layout in others])
    return reading, list(_data_rows(reading, table.rows, names))


def _tables(
    data: bytes, kind: TableKind, names: Collection[str], wanted: str | None
) -> list[tuple[Sheet, Layout]]:
    """The sheets that hold such a table, the wanted one first."""
    tables, top_rows = [], []
    for sheet in sheets(data, [*names, *kind.vocabulary.words]):
        top_rows += sheet.rows[:5]
        if layout := next(kind.layouts(sheet.rows[: ROWS_SEARCHED + 1]), None):
            _refuse_repeats(layout, kind.vocabulary)
            tables.append((sheet, layout))
            if not sheet.name:
                return tables
    if not tables:
        widest: Row = max(top_rows, key=len, default={})
        raise Problem(kind.missing, choices=tuple(cell.text for cell in widest.values()))
    found = tuple(sheet.name for sheet, _layout in tables)
    if wanted and fold(wanted) not in map(fold, found):
        raise Problem(Fault.NO_SUCH_SHEET, choices=found)
    return sorted(tables, key=lambda table: fold(table[0].name) != fold(wanted or ""))


def _refuse_repeats(layout: Layout, vocabulary: Vocabulary) -> None:
    for cell in layout.ignored:
        role = vocabulary.role_of(cell)
        first = layout.headings.get(layout.columns.get(role or "", -1))
        # "Day" beside "Date" is usually the weekday, which the layout has told apart.
        if first and (role != "day" or fold(cell.text) == fold(first.text)):
            raise Problem(Fault.REPEATED_HEADING, cell, (first.text,))


def _data_rows(reading: Reading, rows: list[Row], names: Collection[str]) -> Iterator[Row]:
    layout = reading.layout
    for row in rows:
        if row_number(row) <= layout.row or layout.repeats_headings(row):
            continue
        if layout.is_total(row, names, is_last=row is rows[-1]):
            reading.total_rows.append(row_number(row))
        elif stray := layout.stray_cell(row):
            reading.problems.append(Problem(Fault.STRAY_CELL, stray))
        else:
            yield row
