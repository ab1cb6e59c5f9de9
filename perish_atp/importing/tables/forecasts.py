"""Reads a file of forecasts into days, quantities and the names that go with them."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from . import limits
from .cells import Cell, Fault, Problem, Row
from .forecast_layouts import layouts
from .headings import FORECASTS
from .layout import Layout, Naming
from .parsing import Parser, day_parser, number_parser, quantity_in
from .reading import Options, Reading, TableKind, collecting, open_table

TABLE_KIND = TableKind(FORECASTS, layouts, Fault.NO_FORECAST_HEADINGS)


class Cells(NamedTuple):
    """The unparsed cells of one forecast."""

    naming: Naming
    day: Cell | None
    quantity: Cell
    spread: Cell | None


class Forecast(NamedTuple):
    naming: Naming
    day: date
    quantity: float
    spread: float | None
    source: Cell  # The quantity's cell.


def read_forecasts(data: bytes, names: Collection[str], options: Options) -> Reading[Forecast]:
    reading, rows = open_table(data, TABLE_KIND, names, options.sheet)
    layout, entries = reading.layout, list[Cells]()
    for row in rows:
        entries += _entries(layout, row)
        limits.check(Fault.TOO_MANY_FORECASTS, len(entries))
    reading.blanks = len(rows) * (len(layout.across) or 1) - len(entries)
    days = day_parser(_day_cells(layout, rows), options.date_order)
    amounts = (cell for entry in entries for cell in (entry.quantity, entry.spread) if cell)
    numbers = number_parser(amounts, options.decimal_mark)
    for entry in entries:
        with collecting(reading.problems):
            reading.entries.append(_forecast(entry, days, numbers))
    return reading


def _entries(layout: Layout, row: Row) -> Iterator[Cells]:
    cells = layout.cells(row)
    naming, day, spread = layout.naming(cells), cells.get("day"), cells.get("spread")
    if "quantity" in cells:
        yield Cells(naming, day, cells["quantity"], spread)
    for quantity in layout.cells_across(row):
        heading = layout.headings[quantity.column]
        if layout.shape == "days_across":
            yield Cells(naming, heading, quantity, spread)
        else:
            yield Cells(naming._replace(product=(heading,)), day, quantity, spread)


def _day_cells(layout: Layout, rows: list[Row]) -> list[Cell]:
    """A day without a quantity still shows how the file writes its days."""
    if layout.shape == "days_across":
        return layout.cells_across(layout.headings)
    return [cell for row in rows if (cell := row.get(layout.columns["day"]))]


def _forecast(cells: Cells, days: Parser[date], numbers: Parser[float]) -> Forecast:
    if not cells.naming.product:
        raise Problem(Fault.NO_PRODUCT, cells.quantity)
    if not cells.day:
        raise Problem(Fault.NO_DAY, cells.quantity)
    day, quantity = days.parse(cells.day), quantity_in(cells.quantity, numbers)
    spread = quantity_in(cells.spread, numbers) if cells.spread else None
    return Forecast(cells.naming, day, quantity, spread, cells.quantity)
