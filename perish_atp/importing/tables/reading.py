"""Finds the table in a file, and the rows of it that hold data."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, TypeVar

from .cells import Fault, Problem, Row, fold, row_number
from .files import Sheet, sheets
from .headings import Vocabulary
from .layout import Layout
from .periods import Periods
from .pivots import flatten
from .totals import Body, body_of

ROWS_SEARCHED = 30

Entry = TypeVar("Entry")


class Options(NamedTuple):
    """What the user has chosen, where the file leaves it open."""

    sheet: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    period: str | None = None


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
    periods: Periods | None = None  # Of a file of forecasts.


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
    """Raises the `Problem` of a whole file.

    `names` are those known to Odoo, folded. To read a pivot, they map to their roles.
    """
    (table, layout, body), *others = _tables(data, kind, names, sheet)
    if not body:
        below = (row for row in table.rows if row_number(row) > layout.row)
        body = body_of(layout, [row for row in below if not layout.repeats_headings(row)], names)
        layout = replace(layout, pivot="excel") if body.is_pivot else layout
    reading: Reading = Reading(layout, table.name, [other[0].name for other in others])
    reading.total_rows, rows = body.total_rows, []
    for row in body.rows:
        if stray := layout.stray_cell(row):
            reading.problems.append(Problem(Fault.STRAY_CELL, stray))
        else:
            rows.append(row)
    return reading, rows


def _tables(
    data: bytes, kind: TableKind, names: Collection[str], wanted: str | None
) -> list[tuple[Sheet, Layout, Body | None]]:
    """The sheets that hold such a table, the wanted one first."""
    tables, top_rows = [], []
    for sheet in sheets(data, [*names, *kind.vocabulary.words]):
        top_rows += sheet.rows[:5]
        layout, body = _table(sheet.rows, kind, names)
        if layout:
            tables.append((sheet, layout, body))
            if not sheet.name:
                return tables
    if not tables:
        widest: Row = max(top_rows, key=len, default={})
        raise Problem(kind.missing, choices=tuple(cell.text for cell in widest.values()))
    found = tuple(sheet.name for sheet, *_table in tables)
    if wanted and fold(wanted) not in map(fold, found):
        raise Problem(Fault.NO_SUCH_SHEET, choices=found)
    return sorted(tables, key=lambda table: fold(table[0].name) != fold(wanted or ""))


def _table(
    rows: list[Row], kind: TableKind, names: Collection[str]
) -> tuple[Layout | None, Body | None]:
    """Only a pivot's body is known by the time that its layout is."""
    top = rows[: ROWS_SEARCHED + 1]
    pivot = flatten(rows, kind.vocabulary, names, ROWS_SEARCHED)
    layout = next(kind.layouts([pivot.headings] if pivot else top), None)
    if not layout:
        return None, None
    _refuse_repeats(layout, kind.vocabulary)
    titles = tuple(cell for row in top if row_number(row) < layout.row for cell in row.values())
    if not pivot:
        return replace(layout, titles=titles), None
    body = Body(pivot.rows, pivot.total_rows, is_pivot=True)
    return replace(layout, titles=titles, pivot=pivot.maker), body


def _refuse_repeats(layout: Layout, vocabulary: Vocabulary) -> None:
    for cell in layout.ignored:
        role = vocabulary.role_of(cell)
        first = layout.headings.get(layout.columns.get(role or "", -1))
        if vocabulary.is_second_best(cell) or (first and vocabulary.is_second_best(first)):
            continue
        # "Day" beside "Date" is usually the weekday, which the layout has told apart.
        if first and (role != "day" or fold(cell.text) == fold(first.text)):
            raise Problem(Fault.REPEATED_HEADING, cell, (first.text,))
