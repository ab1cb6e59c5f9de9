"""Reads a file of forecasts into days, quantities and the names that go with them."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from . import limits
from .cells import Cell, Fault, Problem, Row
from .forecast_layouts import layouts
from .headings import FORECASTS
from .layout import Layout, Naming
from .parsing import Parser, number_parser, quantity_in
from .periods import Calendar, Periods
from .reading import Options, Reading, TableKind, collecting, open_table

TABLE_KIND = TableKind(FORECASTS, layouts, Fault.NO_FORECAST_HEADINGS)


class Cells(NamedTuple):
    """The unparsed cells of one forecast."""

    naming: Naming
    day: Cell | None
    quantity: Cell
    spread: Cell | None
    year: Cell | None = None


class Forecast(NamedTuple):
    naming: Naming
    day: date
    quantity: float
    spread: float | None
    source: Cell  # The quantity's cell.
    days: int = 1  # More for a week or a month, which starts on `day`.


def read_forecasts(
    data: bytes, names: Collection[str], options: Options, calendar: Calendar | None = None
) -> Reading[Forecast]:
    reading, rows = open_table(data, TABLE_KIND, names, options.sheet)
    reading.periods = periods = Periods(
        _day_cells(reading.layout, rows),
        reading.layout,
        calendar or Calendar(date.today()),
        options.date_order,
        options.period,
    )
    reading.layout = layout = _without_subtotals(reading.layout, periods)
    entries = list[Cells]()
    for row in rows:
        entries += _entries(layout, row)
        limits.check(Fault.TOO_MANY_FORECASTS, len(entries))
    reading.blanks = len(rows) * (len(layout.across) or 1) - len(entries)
    amounts = (cell for entry in entries for cell in (entry.quantity, entry.spread) if cell)
    numbers = number_parser(amounts, options.decimal_mark)
    for entry in entries:
        with collecting(reading.problems):
            reading.entries.append(_forecast(entry, periods, numbers))
    limits.check(Fault.TOO_MANY_FORECASTS, sum(forecast.days for forecast in reading.entries))
    return reading


def _without_subtotals(layout: Layout, periods: Periods) -> Layout:
    """A column for a week or a month, beside columns for its days or weeks, is their sum."""
    if layout.shape != "days_across" or "year" in layout.columns:
        return layout
    spans = {}
    for column in layout.across:
        with suppress(Problem):
            spans[column] = periods.parse(layout.headings[column])
    sums = {
        column
        for column, outer in spans.items()
        if outer.days > 1
        and any(
            inner.days < outer.days
            and 0 <= (inner.first - outer.first).days <= outer.days - inner.days
            for inner in spans.values()
        )
    }
    return replace(layout, across=tuple(column for column in layout.across if column not in sums))


def _entries(layout: Layout, row: Row) -> Iterator[Cells]:
    cells = layout.cells(row)
    naming, day, spread = layout.naming(cells), cells.get("day"), cells.get("spread")
    year = cells.get("year")
    if "quantity" in cells:
        yield Cells(naming, day, cells["quantity"], spread, year)
    for quantity in layout.cells_across(row):
        heading = layout.headings[quantity.column]
        if layout.shape == "days_across":
            yield Cells(naming, heading, quantity, spread, year)
        else:
            yield Cells(naming._replace(product=(heading,)), day, quantity, spread, year)


def _day_cells(layout: Layout, rows: list[Row]) -> list[Cell]:
    """A day without a quantity still shows how the file writes its days."""
    if layout.shape == "days_across":
        return layout.cells_across(layout.headings)
    return [cell for row in rows if (cell := row.get(layout.columns["day"]))]


def _forecast(cells: Cells, periods: Periods, numbers: Parser[float]) -> Forecast:
    if not cells.naming.product:
        raise Problem(Fault.NO_PRODUCT, cells.quantity)
    if not cells.day:
        raise Problem(Fault.NO_DAY, cells.quantity)
    span, quantity = periods.parse(cells.day, cells.year), quantity_in(cells.quantity, numbers)
    spread = quantity_in(cells.spread, numbers) if cells.spread else None
    return Forecast(cells.naming, span.first, quantity, spread, cells.quantity, span.days)
