"""Tells a table's data from its totals: grand totals, subtotals and the headings of groups."""

import re
from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

from .cells import Cell, Row, fold, row_number
from .headings import GRAND_TOTAL, SUM_OF, TOTAL_WORD, is_blank_label
from .layout import Layout

GROUP_LABEL = re.compile(r".* \(\d+\)")  # In Odoo's grouped exports, with the count of records.


class Body(NamedTuple):
    rows: list[Row]
    total_rows: list[int]
    is_pivot: bool


def body_of(layout: Layout, rows: list[Row], names: Container[str]) -> Body:
    """`rows` are those under the headings."""
    values = [layout.columns[role] for role in ("quantity",) if role in layout.columns]
    width = min(layout.across or values, default=0)  # A pivot's labels are left of its figures.
    subtotals = _subtotals(layout, rows, names, width)
    totals = subtotals | {
        row_number(row)
        for row in rows
        if _heads_group(layout, row, names) or layout.is_total(row, names, row is rows[-1])
    }
    data = [row for row in rows if row_number(row) not in totals]
    above = (*layout.titles, *layout.headings.values())
    is_pivot = bool(
        subtotals
        or any(SUM_OF.match(cell.text) for cell in above)
        or (rows and fold(rows[-1][min(rows[-1])].text) in GRAND_TOTAL)
    )
    if is_pivot:
        outlines = _outline_totals(data, width)
        totals |= outlines
        data = _filled_down(data, width, outlines, names)
    return Body(data, sorted(totals), is_pivot)


def _heads_group(layout: Layout, row: Row, names: Container[str]) -> bool:
    """Such a row has its label in the first column, whatever that is for, and then only sums."""
    first = min(layout.headings)
    if layout.shape != "long" or first not in row or not GROUP_LABEL.fullmatch(row[first].text):
        return False
    others = {role for role, cell in layout.cells(row).items() if cell.column != first}
    return others <= {"quantity", "counted", "spread"} and fold(row[first].text) not in names


def _subtotals(layout: Layout, rows: list[Row], names: Container[str], width: int) -> set[int]:
    """The rows labelled "Berries Total" or "Total Berries" in a column that has "Berries"."""
    labels = [cell for row in rows for column, cell in row.items() if column < width]
    found = [
        cell for cell in labels if isinstance(cell.value, str) and TOTAL_WORD.search(cell.text)
    ]
    known = {(cell.column, fold(cell.text)) for cell in labels} if found else set()

    def is_subtotal(cell: Cell) -> bool:
        rest = fold(TOTAL_WORD.sub("", cell.text)).strip(" :-")
        # A date cell and its subtotal are written differently.
        is_day = cell.column == layout.columns.get("day") and any(map(str.isdigit, rest))
        return fold(cell.text) not in names and (is_day or (cell.column, rest) in known)

    return {cell.row for cell in found if is_subtotal(cell)}


def _outline_totals(rows: list[Row], width: int) -> set[int]:
    """In outline form, a group's label and sum have a row of their own, above its members."""
    return {
        row_number(row)
        for row, below in pairwise(rows)
        if max((column for column in row if column < width), default=width) < min(below) < width
    }


def _filled_down(rows: list[Row], width: int, totals: set[int], names: Container[str]) -> list[Row]:
    """A pivot writes an outer label only on the first row that it stands for."""
    filled, above = [], Row()
    for row in rows:
        start = min(row) if min(row) < width else 0
        # The row's own cells come first, as the first tells its number.
        above = row | {column: cell for column, cell in above.items() if column < start}
        if row_number(row) not in totals:
            kept = {
                column: cell
                for column, cell in above.items()
                if column >= width or not is_blank_label(cell) or fold(cell.text) in names
            }
            filled += [kept] if kept else []
    return filled
