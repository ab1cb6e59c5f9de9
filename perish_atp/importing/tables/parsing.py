"""Reads days and numbers. Where a cell could mean two things, the rest of the file decides.

Each cell has a reading under each convention that fits it: 03/04/2027 under both day-first and
month-first, 13/04/2027 under the first alone. A file keeps to the conventions that fit all its
cells. A cell that still has two readings is a problem, never a guess.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Generic, TypeVar

from babel.dates import get_day_names, get_month_names

from . import limits
from .cells import Cell, Fault, Moment, Problem, Value, fold

Meaning = TypeVar("Meaning", date, float)

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = {"point": (".", ","), "comma": (",", ".")}  # Each with its thousands separator.
YEARS = range(2000, 2100)
SHORT_YEARS = range(20, 100)
EXCEL_EPOCH = date(1899, 12, 30)
LANGUAGES = ("en", "de", "fr", "es", "it", "nl", "pt", "sv", "da", "pl", "tr")
FILLERS = {"st", "nd", "rd", "th", "er", "of", "de", "年", "月", "日"}
TIME = re.compile(
    r"(t|,? )\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt)?([+-]\d\d:?(\d\d)?)?$"
)
MAX_LENGTH = 60


@dataclass(frozen=True)
class Parser(Generic[Meaning]):
    readings: dict[Value, dict[str, Meaning]]
    conventions: set[str]
    bad: Fault
    unclear: Fault

    def parse(self, cell: Cell) -> Meaning:
        readings = self.readings[cell.value]
        meanings = {meaning for name, meaning in readings.items() if name in self.conventions}
        if len(meanings) == 1:
            return meanings.pop()
        raise Problem(self.unclear if meanings else self.bad, cell, tuple(sorted(meanings)))


def day_parser(
    cells: Iterable[Cell], order: str | None, read: Callable[[Value], dict[str, date]] | None = None
) -> Parser[date]:
    found = _infer_conventions(cells, read or day_readings, order)
    return Parser(*found, Fault.BAD_DAY, Fault.UNCLEAR_DAY)


def number_parser(cells: Iterable[Cell], mark: str | None) -> Parser[float]:
    return Parser(
        *_infer_conventions(cells, number_readings, mark), Fault.BAD_NUMBER, Fault.UNCLEAR_NUMBER
    )


def quantity_in(cell: Cell, numbers: Parser[float]) -> float:
    return in_range(numbers.parse(cell), cell)


def in_range(quantity: float, cell: Cell) -> float:
    if not 0 <= quantity < limits.QUANTITY:
        raise Problem(Fault.OUT_OF_RANGE, cell)
    return quantity


def _infer_conventions(
    cells: Iterable[Cell], read: Callable[[Value], dict[str, Meaning]], chosen: str | None
) -> tuple[dict[Value, dict[str, Meaning]], set[str]]:
    readings = {value: read(value) for value in {cell.value for cell in cells}}
    if chosen:
        return readings, {chosen}
    fitting = [set(found) for found in readings.values() if found] or [set()]
    # If the cells contradict each other, every convention stays possible.
    return readings, set.intersection(*fitting) or set.union(*fitting)


def number_readings(value: Value) -> dict[str, float]:
    if not isinstance(value, str):
        return dict.fromkeys(DECIMAL_MARKS, value) if isinstance(value, float) else {}
    text, readings = fold(value).replace("−", "-"), {}
    for name, (mark, group) in DECIMAL_MARKS.items():
        # In India, groups above the thousands have two digits.
        grouped = rf"[1-9]\d{{0,2}}([{group} ']\d{{2,3}})*[{group} ']\d{{3}}"
        pattern = rf"[+-]?(({grouped}|\d+)([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d+)?"
        if len(text) <= MAX_LENGTH and re.fullmatch(pattern, text):
            readings[name] = float(re.sub(f"[{group} ']", "", text).replace(mark, "."))
    return readings


def day_readings(value: Value) -> dict[str, date]:
    if isinstance(value, date):
        day = date(value.year, value.month, value.day)
        return dict.fromkeys(DATE_ORDERS, day) if day.year in YEARS else {}
    text = f"{value:.15g}" if isinstance(value, float) else TIME.sub("", fold(value))
    if len(text) > MAX_LENGTH:
        return {}
    if serial := re.fullmatch(r"(\d{5})([.,]\d+)?", text):
        return day_readings(EXCEL_EPOCH + timedelta(int(serial[1])))
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return _unambiguous(*compact.groups())
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\W\d]+", text)
    months, weekdays = calendar_words()
    others = [word for word in words if word not in weekdays and word not in FILLERS]
    if len(numbers) == 3 and not others:
        return _unambiguous(*numbers) if len(numbers[0]) == 4 else _in_each_order(numbers)
    # "mar" is a weekday too, but a weekday comes before the month.
    named = [months[word] for word in words if word in months]
    if len(numbers) == 2 and named and len(others) <= 1 and set(others) <= months.keys():
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return _unambiguous(year, str(named[-1]), day)
    return {}


def clock_in(value: Value) -> time | None:
    """The time of day that goes with a date."""
    if isinstance(value, date):
        return value.clock if isinstance(value, Moment) else None
    text = f"{value:.15g}" if isinstance(value, float) else fold(value)
    if serial := re.fullmatch(r"\d{5}[.,](\d+)", text):
        return (datetime.min + timedelta(seconds=round(float(f".{serial[1]}") * 86400))).time()
    if found := re.search(r"(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)?$", text):
        hour = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
        with suppress(ValueError):
            return time(hour, int(found[2]), int(found[3] or 0))
    return None


def _unambiguous(year: str, month: str, day: str) -> dict[str, date]:
    found = _day(year, month, day)
    return dict.fromkeys(DATE_ORDERS, found) if found else {}


def _in_each_order(numbers: list[str]) -> dict[str, date]:
    days = {order: _day(*(numbers[order.index(part)] for part in "ymd")) for order in DATE_ORDERS}
    return {order: day for order, day in days.items() if day}


def _day(year: str, month: str, day: str) -> date | None:
    full_year = int(year) + (2000 if int(year) in SHORT_YEARS else 0)
    with suppress(ValueError, OverflowError):
        return date(full_year, int(month), int(day)) if full_year in YEARS else None
    return None


@cache
def calendar_words() -> tuple[dict[str, int], set[str]]:
    """The months' numbers by their names, and the names of the weekdays."""
    months = {"sept": 9, "mrz": 3}
    # The last four are Danish, which each version of Babel abbreviates in its own way.
    weekdays = {"tues", "thur", "thurs", "feira", "tir", "tirs", "tor", "tors"}
    for language in LANGUAGES:
        for width in ("wide", "abbreviated"):
            for number, name in get_month_names(width, locale=language).items():
                months.setdefault(fold(name).rstrip("."), number)
            for name in get_day_names(width, locale=language).values():
                weekdays.add(fold(name).rstrip(".").partition("-")[0])
    return months, weekdays
