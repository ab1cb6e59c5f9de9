"""Cells, and what can be wrong with them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

Value = str | float | date
INVISIBLE = dict.fromkeys([*map(ord, "\x00\x1a\u00ad\u200b\u200e\u200f\u2060\ufeff")])
INDENT = " " * 5
MAX_TEXT_LENGTH = 255  # Longer than any name, day or number. The rest of a remark is dropped.


class Month(date):
    """A date that its cell shows without the day."""


class Moment(date):
    """A date whose cell has a time of day too."""

    clock: time


class Indented(str):
    """A label that Odoo's pivot export has indented."""

    depth: int


class Cell(NamedTuple):
    row: int  # As a spreadsheet counts them, from 1.
    column: int
    value: Value

    @property
    def text(self) -> str:
        if isinstance(self.value, float):
            return f"{self.value:.15g}"
        return str(self.value)


Row = dict[int, Cell]  # A row's filled cells, by column from 0.


class Fault(Enum):
    # Of the whole file.
    TOO_MANY_BYTES = auto()
    TOO_LARGE_UNPACKED = auto()
    TOO_MANY_ROWS = auto()
    TOO_MANY_COLUMNS = auto()
    TOO_MANY_CELLS = auto()
    TOO_MANY_FORECASTS = auto()
    TOO_MANY_LOTS = auto()
    BLOATED = auto()
    NOT_A_TABLE = auto()
    OPEN_QUOTE = auto()
    NO_SUCH_SHEET = auto()
    NO_FORECAST_HEADINGS = auto()
    NO_LOT_HEADINGS = auto()
    REPEATED_HEADING = auto()
    # Of a cell's format.
    STRAY_CELL = auto()
    NO_PRODUCT = auto()
    NO_LOT = auto()
    BAD_LOT = auto()
    NO_DAY = auto()
    BAD_DAY = auto()
    UNCLEAR_DAY = auto()
    BAD_PERIOD = auto()
    MONTH_OR_DAY = auto()
    BAD_NUMBER = auto()
    UNCLEAR_NUMBER = auto()
    OUT_OF_RANGE = auto()
    # Of a cell's meaning.
    UNKNOWN_PRODUCT = auto()
    UNCLEAR_PRODUCT = auto()
    OTHER_COMPANY = auto()
    UNKNOWN_SUBTYPE = auto()
    UNKNOWN_WAREHOUSE = auto()
    UNKNOWN_LOCATION = auto()
    UNKNOWN_UNIT = auto()
    UNCLEAR_NAME = auto()
    REPEATED = auto()
    LOST_ZEROS = auto()
    NO_HARVEST = auto()
    FUTURE_HARVEST = auto()
    EARLY_EXPIRY = auto()
    OTHER_LABEL = auto()
    SCATTERED = auto()
    ELSEWHERE = auto()
    SERIAL = auto()


@dataclass
class Problem(Exception):
    """A fault in a file or a cell. `advice` words it, in the user's language."""

    fault: Fault
    cell: Cell | None = None
    choices: tuple[Value, ...] = ()  # What the cell could mean, or should be.


def filled(number: int, values: Sequence[object]) -> Row:
    cleaned = (
        (column, _clean(value))
        for column, value in enumerate(values)
        if value is not None and value != ""
    )
    return {column: Cell(number, column, value) for column, value in cleaned if value != ""}


def row_number(row: Row) -> int:
    return next(iter(row.values())).row


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """A name without its case, its stray spaces and its typographic quotes and dashes."""
    plain = unicodedata.normalize("NFKC", name).translate(INVISIBLE).casefold()
    return " ".join(plain.translate(str.maketrans("‘’“”–—", "''\"\"--")).split())


def _clean(value: object) -> Value:
    if isinstance(value, date):
        return _moment(value) if isinstance(value, datetime) else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = " ".join(str(value).strip()[:MAX_TEXT_LENGTH].translate(INVISIBLE).split())
    # Two ways in which exports keep a spreadsheet from reading text as a number or a formula.
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    if text and isinstance(value, str) and value.startswith(INDENT):
        label = Indented(text)
        label.depth = len(value) - len(value.lstrip(" "))
        return label
    return text[1:] if re.match(r"'[\d=+@-]", text) else text


def _moment(value: datetime) -> date:
    if value.time() == time.min or value.year == date.max.year:
        return value.date()
    value += timedelta(milliseconds=500)  # A workbook holds a time as a fraction of a day.
    moment = Moment(value.year, value.month, value.day)
    moment.clock = value.time().replace(microsecond=0)
    return moment
