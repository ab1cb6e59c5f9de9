"""The ways in which a cell or a heading names a week or a month."""

import re
from typing import NamedTuple

from .cells import Cell, Value, fold
from .headings import FORECASTS
from .parsing import SHORT_YEARS, YEARS, calendar_words, day_readings

WEEK = "(?:iso |calendar )?week|wk|kalenderwoche|woche|kw|cw|semana|semaine|settimana|sem"
STARTS = (
    r"w[/.]?[cb]\.?|(?:week|wk)s? (?:commencing|comm\.?|beginning|starting|start|of|van)"
    "|semana del?|semaine du|woche (?:ab|vom)|settimana dal"
)
ENDS = r"w[/.]e\.?|(?:week|wk)s? end(?:ing|ed)?|semana hasta(?: el)?|woche bis"
MENTIONS = {
    "week_ending": ENDS,
    "week": f"{STARTS}|{WEEK}|weeks|weekly|semanas|semanal|wöchentlich|hebdomadaires?",
    "month": "months?|monthly|mes|meses|mensual|monat|monatlich|mois|mensuel(?:le)?s?|mese|maand",
}
BY_ROLE = {"week_start": "week", "week_end": "week_ending", "week": "week", "month": "month"}

YEAR_BEFORE = r"(?:(?P<before>\d{4})[ /.-]*)?"
YEAR_AFTER = r"(?:(?P<gap>[ ,/.'(-]*(?:del? |of )?)(?<!\d)(?P<after>\d{4}|\d\d)\)?)?"
WEEK_NUMBER = re.compile(
    rf"{YEAR_BEFORE}(?:{WEEK}|w|s)[ .#-]*(?:no\.? ?)?(?P<name>\d\d?){YEAR_AFTER}"
)
MONTH_NAME = re.compile(rf"{YEAR_BEFORE}(?P<name>[^\W\d]+)\.?{YEAR_AFTER}")
WITH_YEAR = re.compile(r"(20\d\d)(?:[/. -]|-?m)(\d\d?)|(\d\d?)[/. -](20\d\d)")
BARE = re.compile(r"(20\d\d(?=\d\d))?(\d\d?)(?:[.,]0+)?")
RANGE = re.compile(r"(.+?) (?:-|to|al?|bis|au) (.+)|(\d\d?)\.?-(\d\d?\.? (?:de )?[^\W\d]+.*)")


class Numbered(NamedTuple):
    """A week or a month, by its number in the year."""

    kind: str
    number: int
    year: int | None
    may_be_day: bool = False  # Mar-27.


def numbered(value: Value, period: str | None = None) -> Numbered | None:
    """`period` tells what bare numbers count: 9, 202709, or 2027-09, which is otherwise a month."""
    if not isinstance(value, str | float):
        return None
    text = fold(value) if isinstance(value, str) else f"{value:.15g}"
    kind = "week" if period in ("week", "week_ending") else "month"
    if found := WEEK_NUMBER.fullmatch(text):
        return _with_year("week", int(found["name"]), found)
    if (found := MONTH_NAME.fullmatch(text)) and (month := calendar_words()[0].get(found["name"])):
        return _with_year("month", month, found)
    if isinstance(value, str) and (found := WITH_YEAR.fullmatch(text)):
        return Numbered(kind, int(found[2] or found[3]), int(found[1] or found[4]))
    if period not in (None, "day") and (found := BARE.fullmatch(text)):
        return Numbered(kind, int(found[2]), int(found[1]) if found[1] else None)
    return None


def without_prefix(value: Value) -> tuple[str | None, Value]:
    """Splits "w/c 1 March 2027" into its period and its date."""
    if isinstance(value, str):
        for period, words in (("week_ending", ENDS), ("week", f"{STARTS}|{WEEK}")):
            if found := re.fullmatch(rf"(?:{words})(?![^\W\d])[: ]*(.+)", fold(value)):
                return period, found[1]
    return None, value


def range_ends(value: Value) -> tuple[str, str] | None:
    """The ends of "01/03/2027 - 07/03/2027", as Excel groups days, or of "1-7 March 2027"."""
    if not isinstance(value, str) or not (found := RANGE.fullmatch(fold(value))):
        return None
    first, last = found[1] or found[3], found[2] or found[4]
    if first.isdigit():
        first += last.lstrip("0123456789")
    elif not day_readings(first):
        first += f" {last[-4:]}"
    return (first, last) if day_readings(first) and day_readings(last) else None


def period_of(value: Value, period: str | None = None) -> str | None:
    """What the value names, if it looks like a day, a week or a month."""
    if label := numbered(value, period):
        return label.kind
    prefix, rest = without_prefix(value)
    if range_ends(rest) or ((prefix or period) and day_readings(f"{rest} {YEARS[0]}")):
        return "week"
    return (prefix or "day") if day_readings(rest) else None


def mentioned(cell: Cell) -> list[str]:
    """The periods that a title or a heading speaks of."""
    text = re.sub(r"[()\[\]]", "", fold(cell.text))
    return [name for name, words in MENTIONS.items() if re.search(rf"\b(?:{words})(?!\w)", text)]


def stated(heading: Cell | None) -> str | None:
    """The period of the dates under a heading such as "Week commencing" or "Date (w/c)"."""
    role = heading and FORECASTS.role_of(heading)
    if not heading or role not in ("day", "period", *BY_ROLE):
        return None
    return next(iter(mentioned(heading)), None) or BY_ROLE.get(role or "")


def year_in(text: str) -> int | None:
    if not (found := re.fullmatch(r"(\d\d|\d{4})(?:[.,]0+)?", text, re.ASCII)):
        return None
    year = int(found[1]) + (2000 if int(found[1]) in SHORT_YEARS else 0)
    return year if year in YEARS else None


def _with_year(kind: str, number: int, found: re.Match) -> Numbered | None:
    if not (text := found["before"] or found["after"]):
        return Numbered(kind, number, None)
    if not (year := year_in(text)) or (found["before"] and found["after"]):
        return None
    may_be_day = kind == "month" and len(text) == 2 and int(text) <= 31 and "'" not in found["gap"]
    return Numbered(kind, number, year, may_be_day)
