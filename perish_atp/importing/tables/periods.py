"""Works out which days each date of a forecast file stands for: itself, a week or a month."""

import re
from calendar import MONDAY, monthrange
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from .cells import Cell, Fault, Month, Problem, Value
from .headings import FORECASTS
from .layout import Layout
from .parsing import day_parser, day_readings
from .period_labels import (
    Numbered,
    mentioned,
    numbered,
    range_ends,
    stated,
    without_prefix,
    year_in,
)

PER_YEAR = {"week": 52, "month": 12}
LOOK_AHEAD = timedelta(90)  # A forecast that names no year is likelier to lie ahead than behind.
MAX_RANGE_DAYS = 31
MIN_EVENLY_SPACED = 3


class Span(NamedTuple):
    first: date
    days: int


class Calendar(NamedTuple):
    """What only the caller knows."""

    today: date
    # The first day of a year's week in Odoo's pivots, which number weeks by the user's language.
    odoo_week: Callable[[int, int], date] | None = None


class Periods:
    def __init__(
        self,
        cells: list[Cell],
        layout: Layout,
        calendar: Calendar,
        order: str | None,
        chosen: str | None,
    ) -> None:
        """`cells` are all the dates of the file. `order` and `chosen` are the user's choices."""
        self._layout, self._chosen = layout, chosen
        self._odoo_week = calendar.odoo_week if layout.pivot == "odoo" else None
        self._anchor = _middle_of_named_year(layout.titles) or calendar.today + LOOK_AHEAD
        self._stated = stated(layout.day_heading)
        self._declared = chosen or self._stated
        self._labels = {
            value: label
            for value in dict.fromkeys(cell.value for cell in cells)
            if (label := numbered(value, self._declared))
        }
        self._years = {kind: self._likely_years(kind) for kind in PER_YEAR}
        self._are_months = self._declared == "month" or _run_of_months(list(self._labels.values()))
        dated = {cell.value: cell for cell in cells if not self._label(cell)}
        self._days = day_parser(dated.values(), order, self._day_readings)
        self._own = {value: self._own_period(value) for value in dated}
        plain = [cell for value, cell in dated.items() if not self._own[value]]
        days = self._readable(plain)
        # What the spacing of the dates suggests, where no heading says what they are.
        self.suggested = None if self._stated or self._is_odoo_export() else _spacing(days)
        # Of the dates that do not name their own period.
        self.period = self._declared or self._likely_period(days)
        self.is_year_guessed = False
        kinds = {label.kind for label in map(self._label, cells) if label}
        kinds |= {self._own[value] or self.period for value in dated}
        # What the dialog offers. It is left open if the file mixes periods or is unclear.
        self.preset = kinds.pop() if len(kinds) == 1 and len(days) == len(plain) else None

    def parse(self, cell: Cell, year: Cell | None = None) -> Span:
        if label := self._label(cell):
            return self._numbered_span(label, cell, year)
        day, rest = self._days.parse(cell), without_prefix(cell.value)[1]
        if range_ends(rest):
            return next(span for span in _ranges(rest).values() if span.first == day)
        self.is_year_guessed |= not day_readings(rest)
        return _span_of(day, self._own[cell.value] or self.period)

    def _label(self, cell: Cell) -> Numbered | None:
        if isinstance(cell.value, Month) and self._chosen in (None, "month"):
            return Numbered("month", cell.value.month, cell.value.year)
        return self._labels.get(cell.value)

    def _own_period(self, value: Value) -> str | None:
        period, rest = without_prefix(value)
        return "week" if range_ends(rest) else period

    def _day_readings(self, value: Value) -> dict[str, date]:
        period, rest = without_prefix(value)
        if range_ends(rest):
            return {order: span.first for order, span in _ranges(rest).items()}
        readings = day_readings(rest)
        if readings or (period or self._declared) not in ("week", "week_ending"):
            return readings
        # A week's date may lack its year. The nearest comes last, and so stays.
        dates = (day_readings(f"{rest} {self._anchor.year + shift}") for shift in (-1, 0, 1))
        pairs = [pair for found in dates for pair in found.items()]
        return dict(sorted(pairs, key=lambda pair: -abs(pair[1] - self._anchor)))

    def _readable(self, cells: list[Cell]) -> list[date]:
        days = []
        for cell in cells:
            with suppress(Problem):
                days.append(self._days.parse(cell))
        return days

    def _is_odoo_export(self) -> bool:
        """Odoo's exports of forecasts are by the day, whichever days have one."""
        names = (cell.text for cell in self._layout.headings.values())
        return self._layout.pivot == "odoo" or any(name.startswith("product_id") for name in names)

    def _likely_period(self, days: list[date]) -> str:
        if not self.suggested:
            return "day"
        layout = self._layout
        for cell in (*layout.titles, *layout.headings.values()):
            for period in mentioned(cell):
                if period.startswith(self.suggested):
                    return period
        heading = layout.day_heading
        if heading and FORECASTS.role_of(heading) == "day":  # Some goods sell on Mondays only.
            return "day"
        # A Saturday or a Sunday may start its week or end it.
        is_clear = self.suggested == "month" or days[0].weekday() == MONDAY
        return self.suggested if is_clear and len(set(days)) >= MIN_EVENLY_SPACED else "day"

    def _numbered_span(self, label: Numbered, cell: Cell, year_cell: Cell | None) -> Span:
        if label.may_be_day and not self._are_months:
            raise Problem(Fault.MONTH_OR_DAY, cell)
        year = label.year
        if not year and year_cell and not (year := year_in(year_cell.text)):
            raise Problem(Fault.BAD_PERIOD, year_cell)
        self.is_year_guessed |= not year
        try:
            year = year or self._years[label.kind][label.number]
            if label.kind == "month":
                return _span_of(date(year, label.number, 1), "month")
            if self._odoo_week:
                return Span(self._odoo_week(year, label.number), 7)
            return Span(date.fromisocalendar(year, label.number, 1), 7)
        except (KeyError, ValueError):
            raise Problem(Fault.BAD_PERIOD, cell) from None

    def _likely_years(self, kind: str) -> dict[int, int]:
        """Numbers without a year are one run, which starts after their widest gap."""
        size, labels = PER_YEAR[kind], self._labels.values()
        numbers = [one.number for one in labels if one.kind == kind and not one.year]
        if not (numbers := [number for number in numbers if 0 < number <= size + 1]):
            return {}
        rising = sorted(set(numbers))
        gaps = {after: after - before for before, after in pairwise([rising[-1] - size, *rising])}
        # A whole year has no gap, and starts where the file does.
        start = numbers[0] if len(rising) >= size else max(numbers, key=gaps.__getitem__)
        end = max(number + size * (number < start) for number in numbers)
        middle = (start + end - 1) / 2 / size
        year = round(self._anchor.year + self._anchor.timetuple().tm_yday / 365 - middle)
        return {number: year + (number < start) for number in numbers}


def _span_of(day: date, period: str) -> Span:
    if period == "month":
        return Span(day.replace(day=1), monthrange(day.year, day.month)[1])
    if period == "week_ending":
        return Span(day - timedelta(6), 7)
    return Span(day, 7 if period == "week" else 1)


def _ranges(value: Value) -> dict[str, Span]:
    firsts, lasts = map(day_readings, range_ends(value) or ("", ""))
    spans = {
        order: Span(first, (lasts[order] - first).days + 1)
        for order, first in firsts.items()
        if order in lasts
    }
    return {order: span for order, span in spans.items() if 0 < span.days <= MAX_RANGE_DAYS}


def _spacing(days: list[date]) -> str | None:
    gaps = [(after - before).days for before, after in pairwise(sorted(set(days)))]
    if not gaps:
        return None
    if all(day.day == 1 for day in days) or all((day + timedelta(1)).day == 1 for day in days):
        return "month"
    return "week" if min(gaps) == 7 and not any(gap % 7 for gap in gaps) else None


def _run_of_months(labels: list[Numbered]) -> bool:
    """Mar-27 is a month beside Apr-27, and a day beside Mar-28."""
    months = sorted({12 * one.year + one.number for one in labels if one.year})
    gaps = [after - before for before, after in pairwise(months)]
    return bool(gaps) and max(gaps) < PER_YEAR["month"] / 2


def _middle_of_named_year(titles: tuple[Cell, ...]) -> date | None:
    """The year of a title such as "Plan 2027". One with other numbers may be a date of printing."""
    years = {found[1] for cell in titles if (found := re.fullmatch(r"\D*(20\d\d)\D*", cell.text))}
    return date(int(years.pop()), 7, 2) if len(years) == 1 else None
