"""Reads a file of lots into their numbers, days, quantities and the names that go with them."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, time

from . import limits
from .cells import Cell, Fault, Problem, Row, fold
from .headings import LOTS, PRODUCT_ROLES, says_counted
from .layout import Layout, Naming
from .parsing import Parser, clock_in, day_parser, number_parser, number_readings, quantity_in
from .reading import Options, Reading, TableKind, collecting, open_table

DAY_ROLES = ("harvest", "expiry")
TYPED_ROLES = ("lot", *DAY_ROLES, "quantity")
ODOO_HEADINGS = ("lot/serial number", "número de lote/serie", "lot_id", "name")
LOT_REFERENCE = {"internal reference", "referencia interna", "ref"}
MAX_NUMBER_LENGTH = 100
EXACT_IN_EXCEL = 1e15
ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)


@dataclass
class LotRow:
    naming: Naming
    cells: dict[str, Cell]  # By role.
    number: str = ""
    harvest: date | None = None
    expiry: date | None = None
    quantity: float | None = None
    is_valid: bool = True  # If not, its names are still looked up, to report all problems at once.
    expiry_time: time | None = None


def read_lots(data: bytes, names: Collection[str], options: Options) -> Reading[LotRow]:
    kind = TableKind(LOTS, _layouts, Fault.NO_LOT_HEADINGS)
    reading, rows = open_table(data, kind, names, options.sheet)
    layout = reading.layout
    is_export = is_odoo_export(layout)
    merged = (_merged(layout.cells(row), is_export) for row in rows)
    lots = [cells for cells in merged if cells.keys() & TYPED_ROLES]
    limits.check(Fault.TOO_MANY_LOTS, len(lots))
    reading.blanks = len(rows) - len(lots)
    days = day_parser(_in_columns(lots, *DAY_ROLES), options.date_order)
    numbers = number_parser(_in_columns(lots, "quantity"), options.decimal_mark)
    for cells in lots:
        row = LotRow(layout.naming(cells), cells)
        problems = _fill(row, days, numbers)
        row.is_valid = not problems
        reading.problems += problems
        reading.entries.append(row)
    return reading


def is_odoo_export(layout: Layout) -> bool:
    heading = layout.headings[layout.columns["lot"]]
    return layout.pivot == "odoo" or fold(heading.text).startswith(ODOO_HEADINGS)


def _layouts(top: list[Row]) -> Iterator[Layout]:
    for headings in top:
        columns = LOTS.columns(headings)
        texts = {fold(cell.text): column for column, cell in headings.items()}
        # An import-compatible export of lots has the fields' own names.
        is_technical = any(text.startswith("product_id") for text in texts)
        if is_technical and "name" in texts and "lot" not in columns:
            columns["lot"] = texts["name"]
            columns.pop("name", None)
        if "lot" not in columns or not columns.keys() & PRODUCT_ROLES:
            continue
        counted = (column for column, cell in headings.items() if says_counted(cell))
        if (column := next(counted, None)) is not None and column != columns["quantity"]:
            columns["counted"] = column
        if columns.keys() & {"product", "name"} and is_odoo_export(
            Layout("long", headings, columns)
        ):
            # A lot has an internal reference of its own, which follows its number in Odoo's list.
            own = {texts[text] for text in LOT_REFERENCE & texts.keys()}
            own = {column for column in own if is_technical or column > columns["lot"]}
            others = {column: cell for column, cell in headings.items() if column not in own}
            columns.pop("reference", None)
            if "reference" in (roles := LOTS.columns(others)):
                columns["reference"] = roles["reference"]
        yield Layout("long", headings, columns)


def _merged(cells: dict[str, Cell], is_export: bool) -> dict[str, Cell]:
    """An own expiry leads, and so does a count. Odoo exports 0 for what is not yet counted."""
    if own := cells.get("own_expiry"):
        cells["expiry"] = own
    counted = cells.get("counted")
    if counted and not (is_export and 0 in number_readings(counted.value).values()):
        cells["quantity"] = counted
    return cells


def _in_columns(lots: list[dict[str, Cell]], *roles: str) -> list[Cell]:
    return [cells[role] for cells in lots for role in roles if role in cells]


def _fill(row: LotRow, days: Parser[date], numbers: Parser[float]) -> list[Problem]:
    cells, problems = row.cells, list[Problem]()
    first = next(cells[role] for role in TYPED_ROLES if role in cells)
    if not row.naming.product:
        problems.append(Problem(Fault.NO_PRODUCT, first))
    with collecting(problems):
        if "lot" not in cells:
            raise Problem(Fault.NO_LOT, first)
        row.number = _number(cells["lot"])
    with collecting(problems):
        row.harvest = days.parse(cells["harvest"]) if "harvest" in cells else None
    with collecting(problems):
        row.expiry = days.parse(cells["expiry"]) if "expiry" in cells else None
        row.expiry_time = clock_in(cells["expiry"].value) if row.expiry else None
    with collecting(problems):
        row.quantity = quantity_in(cells["quantity"], numbers) if "quantity" in cells else None
    return problems


def _number(cell: Cell) -> str:
    """A spreadsheet turns 3-12 into a date, 26.10 into 26.1, and a long code into 1.23E+17."""
    if isinstance(value := cell.value, str):
        is_whole = value.isprintable() and "\ufffd" not in value and len(value) <= MAX_NUMBER_LENGTH
        is_intact = is_whole and not ROUNDED.fullmatch(value) and not _is_error(value)
    else:
        is_intact = isinstance(value, float) and value.is_integer() and abs(value) < EXACT_IN_EXCEL
    if not is_intact:
        raise Problem(Fault.BAD_LOT, cell)
    return cell.text


def _is_error(text: str) -> bool:
    """What is left of a formula that failed, or that was saved without its result."""
    return text.startswith("=") or bool(re.fullmatch(r"#(N/A|[A-Z/0]+[!?]|#+)", text))
